//! Marching cubes as the textbooks give it: one cell at a time, three fresh vertices a triangle.
//! It is the tests' oracle and the benchmarks' baseline.

use mc_mesh::GridView;

/// Replaces `out` with the triangles around the samples below `iso`.
pub fn march(grid: GridView<'_>, iso: f32, out: &mut Vec<[[f32; 3]; 3]>) {
    let ([nx, ny, nz], samples) = (grid.dims(), grid.samples());
    out.clear();
    for z in 0..nz - 1 {
        for y in 0..ny - 1 {
            for x in 0..nx - 1 {
                let corner =
                    |number: usize| [x + (number & 1), y + (number >> 1 & 1), z + (number >> 2)];
                let (mut values, mut case) = ([0.0; 8], 0);
                for (number, value) in values.iter_mut().enumerate() {
                    let [x, y, z] = corner(number);
                    *value = samples[x + nx * (y + ny * z)];
                    case |= u8::from(*value < iso) << number;
                }
                let vertex = |[low, high]: [u8; 2]| {
                    let (low, high) = (usize::from(low), usize::from(high));
                    let [x, y, z] = corner(low);
                    let mut position = [x as f32, y as f32, z as f32];
                    position[(high - low) / 2] +=
                        (iso - values[low]) / (values[high] - values[low]);
                    position
                };
                for [a, b, c] in mc_mesh::internal::cell_triangles(case) {
                    out.push([vertex(a), vertex(b), vertex(c)]);
                }
            }
        }
    }
}
