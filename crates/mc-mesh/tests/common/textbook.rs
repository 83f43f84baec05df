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
                let corners: [[usize; 3]; 8] =
                    std::array::from_fn(|c| [x + (c & 1), y + (c >> 1 & 1), z + (c >> 2)]);
                let values = corners.map(|[x, y, z]| samples[x + nx * (y + ny * z)]);
                let case = (0..8).map(|corner| u8::from(values[corner] < iso) << corner).sum();
                let vertex = |edge: [u8; 2]| {
                    let [low, high] = edge.map(usize::from);
                    let t = (iso - values[low]) / (values[high] - values[low]);
                    [0, 1, 2].map(|axis| {
                        corners[low][axis] as f32
                            + t * (corners[high][axis] - corners[low][axis]) as f32
                    })
                };
                out.extend(mc_mesh::cell_triangles(case).map(|edges| edges.map(vertex)));
            }
        }
    }
}
