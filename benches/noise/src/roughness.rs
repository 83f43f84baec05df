//! A figure that two noises share if they have the same octaves, whatever their hashes and their scale.

/// The root mean square of the second differences along rows of `width`, over that of the first.
pub(crate) fn roughness(values: &[f32], width: usize) -> f64 {
    let (mut first, mut second) = (0.0, 0.0);
    for [a, b, c] in values.chunks(width).flat_map(<[f32]>::array_windows) {
        first += f64::from(b - a).powi(2);
        second += f64::from(a - 2.0 * b + c).powi(2);
    }
    (second / first).sqrt()
}
