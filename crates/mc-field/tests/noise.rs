//! The SIMD noise against the `noise` crate, and against itself.

use mc_field::glam::{DVec3, IVec3};
use mc_field::{Basis, Block, Field, Noise, NoiseField, Region};
use noise::{Billow, Fbm, MultiFractal, NoiseFn, Perlin, RidgedMulti};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn values(field: &impl Field, region: Region) -> Vec<f32> {
    Block::new().sample(field, region).unwrap().samples().to_vec()
}

fn assert_matches(ours: &Noise, region: Region, reference: impl Fn(DVec3) -> f64) {
    for (point, value) in region.points().zip(values(ours, region)) {
        let expected = reference(point.as_dvec3());
        assert!(
            (f64::from(value) - expected).abs() < 1e-5,
            "{value} is not {expected} at {point} for {ours:?}"
        );
    }
}

fn regions() -> impl Strategy<Value = Region> {
    let origin = prop_oneof![-300..300, 9_999_900..10_000_000];
    (
        [origin.clone(), origin.clone(), origin],
        [1..36_usize, 1..70_usize, 1..5_usize],
        prop_oneof![Just(1), 2..300_u32],
    )
        .prop_map(|(origin, dims, step)| {
            Region::new(origin, dims).unwrap().with_step(step).unwrap()
        })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn fractals_match_the_noise_crate_in_2d_and_3d(
        region in regions(), seed in 0..1_000_000_u32, period in 0.7..200.0, octaves in 1..7_usize,
        lacunarity in 1.5..3.0, persistence in 0.3..1.1,
    ) {
        macro_rules! compare {
            ($ours:ident, $theirs:ident) => {
                let ours = Noise::$ours(seed).period(period).offset([0.137; 3]).octaves(octaves as u32).lacunarity(lacunarity).persistence(persistence);
                let theirs = $theirs::<Perlin>::new(seed).set_octaves(octaves).set_lacunarity(lacunarity).set_persistence(persistence);
                assert_matches(&ours, region, |p| theirs.get((p / period + 0.137).to_array()));
                assert_matches(&ours.planar(), region, |p| theirs.get([p.x, p.z].map(|c| c / period + 0.137)));
            };
        }
        compare!(fbm, Fbm);
        compare!(billow, Billow);
        compare!(ridged, RidgedMulti);
    }

    #[test]
    fn a_point_has_the_same_bits_in_any_block_and_stays_within_the_bounds(
        region in regions(), seed: u32, period in 0.5..90.0, kind in 0..3_usize, basis in 0..3_usize, planar: bool, warped: bool,
    ) {
        let mut noise = [Noise::fbm, Noise::ridged, Noise::billow][kind](seed).period(period)
            .basis([Basis::Perlin, Basis::SixPlanes, Basis::Exponential(1.02)][basis]);
        noise = if planar { noise.planar() } else { noise };
        noise = if warped { noise.warp(9.0, 20.0) } else { noise };
        for (point, value) in region.points().zip(values(&noise, region)).step_by(7) {
            prop_assert_eq!(value.to_bits(), noise.value_at(point.as_dvec3()).unwrap().to_bits());
            prop_assert!(noise.bounds(region).contains(&value));
        }
    }
}

fn region() -> Region {
    Region::new([-20, -7, 3], [40, 24, 12]).unwrap()
}

#[test]
fn a_generator_of_the_noise_crate_is_a_field() {
    let wrapped = values(&NoiseField::new(Perlin::new(3), 9.0), region());
    let ours = values(&Noise::perlin(3).period(9.0), region());
    assert!(wrapped.iter().zip(ours).all(|(a, b)| (a - b).abs() < 1e-5));
    assert!(Block::new().sample(&NoiseField::new(Perlin::new(3), 0.0), region()).is_err());
}

#[test]
fn six_planes_is_the_mean_of_six_2d_samples() {
    let perlin = Perlin::new(8);
    assert_matches(&Noise::perlin(8).period(11.0).basis(Basis::SixPlanes), region(), |p| {
        let DVec3 { x, y, z } = p / 11.0;
        [[x, y], [y, z], [x, z], [y, x], [z, y], [z, x]]
            .map(|pair| perlin.get(pair))
            .iter()
            .sum::<f64>()
            / 6.0
    });
}

#[test]
fn a_warp_moves_each_coordinate_by_its_own_perlin_noise() {
    let (base, pushers) =
        (Perlin::new(4), [0, 1, 2].map(|axis| Perlin::new((4 ^ 0x5741_5250) + axis)));
    assert_matches(&Noise::perlin(4).period(30.0).warp(7.0, 16.0), region(), |p| {
        let push = [0, 1, 2]
            .map(|axis| pushers[axis].get((p / 16.0 + 0.25 * (axis + 1) as f64).to_array()));
        base.get(((p + DVec3::from(push) * 7.0) / 30.0).to_array())
    });
}

#[test]
fn exponential_noise_scales_each_lattice_gradient_by_a_power_of_its_ratio() {
    use noise::permutationtable::{NoiseHasher, PermutationTable};
    let (plain, table) = (Noise::perlin(6).period(1.0), PermutationTable::new(6));
    let exponential = plain.clone().basis(Basis::Exponential(1.02));
    for corner in Region::new([-3; 3], [6; 3]).unwrap().points() {
        // Beside a lattice point, only its own gradient counts.
        let near = corner.as_dvec3() + DVec3::new(1e-4, 3e-4, 7e-4);
        let length = exponential.value_at(near).unwrap() / plain.value_at(near).unwrap();
        let expected = 1.02_f32.powi(-(table.hash(&corner.to_array().map(|c| c as isize)) as i32));
        assert!((length / expected - 1.0).abs() < 0.01, "{length} is not {expected} at {corner}");
    }
    assert_eq!(
        values(&plain.clone().period(5.0).basis(Basis::Exponential(1.0)), region()),
        values(&plain.period(5.0), region())
    );
}

#[test]
fn extreme_settings_give_finite_values() {
    let far = Region::new(IVec3::splat(Region::MAX_COORDINATE - 20), [20; 3]).unwrap();
    let noise = Noise::ridged(u32::MAX)
        .period(1e-3)
        .octaves(16)
        .lacunarity(16.0)
        .persistence(4.0)
        .offset([1e9; 3]);
    for noise in [noise.clone(), noise.warp(1e6, 1e-3).basis(Basis::Exponential(2.0))] {
        assert!(values(&noise, far).iter().all(|value| noise.bounds(far).contains(value)));
    }
}

#[test]
fn a_bad_setting_is_named() {
    let noise = || Noise::fbm(1);
    let cases = [
        (noise().period(f64::NAN), "period is NaN"),
        (noise().period(0.0), "period is 0.0"),
        (noise().octaves(0), "octaves is 0.0"),
        (noise().octaves(u32::MAX), "octaves"),
        (noise().lacunarity(-1.0), "lacunarity"),
        (noise().persistence(0.0), "persistence"),
        (noise().offset([f64::INFINITY; 3]), "offset is inf"),
        (noise().warp(f32::NAN, 1.0), "distance is NaN"),
        (noise().basis(Basis::Exponential(0.5)), "ratio is 0.5"),
    ];
    for (noise, expected) in cases {
        let error = Block::new().sample(&noise, region()).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
        assert!(noise.bounds(region()).contains(&0.0));
    }
    assert!(noise().value_at([f64::NAN; 3]).is_err());
}

/// Saved worlds depend on every bit. These are the hashes that the first release gives.
#[test]
fn noises_keep_their_bits() {
    let hash_of = |basis: Basis| {
        let mut hash = 0_u64;
        for fractal in [Noise::fbm, Noise::ridged, Noise::billow] {
            for (seed, period) in (0..).zip([0.3, 1.0, 4.0, 7.3, 100.0, 1e9]) {
                let plain = fractal(seed).period(period).basis(basis);
                let warped = plain.clone().warp(6.0, 11.0);
                for noise in [plain.clone().planar(), plain, warped.clone().planar(), warped] {
                    for (origin, dims) in
                        [([-20, 9_999_990, -3], [37, 70, 3]), ([-8, -4, 0], [64, 9, 67])]
                    {
                        for value in values(&noise, Region::new(origin, dims).unwrap()) {
                            hash = (hash ^ u64::from(value.to_bits()))
                                .wrapping_mul(0x100_0000_01b3)
                                .rotate_left(5);
                        }
                    }
                }
            }
        }
        hash
    };
    let hashes = [Basis::Perlin, Basis::SixPlanes, Basis::Exponential(1.02)].map(hash_of);
    assert_eq!(hashes, [3428214810946661591, 6922277299189933816, 8902932101219017876]);
}
