//! Tests that choose the SIMD level, which the public API does not allow.

use super::*;

/// Every level that this processor runs.
fn levels() -> Vec<Level> {
    let best = Level::new();
    let mut levels = vec![Level::baseline(), best];
    #[cfg(target_arch = "x86_64")]
    levels.extend(
        [best.as_sse4_2().map(Level::Sse4_2), best.as_avx2().map(Level::Avx2)]
            .into_iter()
            .flatten(),
    );
    levels
}

#[test]
fn every_simd_level_gives_the_same_bits() {
    let region = Region::new([-20, 9_999_990, -3], [37, 70, 5]).unwrap();
    for fractal in [Noise::fbm, Noise::ridged, Noise::billow] {
        for basis in [Basis::Perlin, Basis::SixPlanes, Basis::Exponential(1.02)] {
            let plain = fractal(5).period(7.3).basis(basis);
            let warped = plain.clone().warp(6.0, 11.0);
            for noise in [plain.clone().planar(), plain, warped.clone().planar(), warped] {
                let bits = |level| {
                    let mut out = vec![0.0; region.len()];
                    noise.write_at_level(level, region, &mut Scratch::default(), &mut out);
                    out.into_iter().map(f32::to_bits).collect::<Vec<_>>()
                };
                let expected = bits(Level::baseline());
                for level in levels() {
                    assert!(bits(level) == expected, "{level:?} differs for {noise:?}");
                }
            }
        }
    }
}
