//! Tests that choose the SIMD level or lower a limit, which the public API does not allow.

use mc_field::Grid;

use super::*;

/// Every level that this processor runs.
fn levels() -> Vec<Level> {
    let best = Level::new();
    #[cfg(target_arch = "x86_64")]
    let between = [best.as_sse4_2().map(Level::Sse4_2), best.as_avx2().map(Level::Avx2)];
    #[cfg(not(target_arch = "x86_64"))]
    let between = [None];
    between.into_iter().flatten().chain([Level::baseline(), best]).collect()
}

/// Smooth in its lower half and static in its upper, so that both sparse and full words occur.
fn mixed(dims: [usize; 3]) -> Grid {
    let mut state = 1_u32;
    let grid = Grid::from_fn(dims, |[x, y, z]| {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        let smooth = (x as f32 * 0.3).sin() + (y as f32 * 0.2).cos() + (z as f32 * 0.4).sin();
        if 2 * z < dims[2] { smooth } else { (state >> 29) as f32 - 4.0 }
    });
    grid.unwrap()
        .with_materials((0..dims.iter().product()).map(|index: usize| index as u8).collect())
        .unwrap()
}

fn bits(mesh: &Mesh) -> [&[u8]; 4] {
    use bytemuck::cast_slice;
    [
        cast_slice(mesh.positions()),
        cast_slice(mesh.normals()),
        mesh.materials(),
        cast_slice(mesh.indices()),
    ]
}

#[test]
fn every_simd_level_and_thread_count_gives_the_same_bits() {
    let pools = [1, 2, 5]
        .map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    let plain = MeshSettings::new();
    for dims in [[34, 34, 34], [131, 97, 9], [3, 5, 2000], [4, 4, 4]] {
        let (floats, mut expected, mut actual) = (mixed(dims), Mesh::new(), Mesh::new());
        let shorts = floats.view().map(|value| (value * 999.0) as i16);
        for settings in
            [plain.clone().closed(true), plain.clone().padding(usize::from(dims[0] > 3)).iso(0.25)]
        {
            for grid in [AnyGrid::from(&floats), AnyGrid::from(&shorts)] {
                let mut reference = Mesher { level: Level::baseline(), ..Mesher::new() };
                reference.mesh(grid, &settings.clone().parallel(false), &mut expected).unwrap();
                assert!(!expected.is_empty());
                for (level, pool) in levels()
                    .into_iter()
                    .flat_map(|level| pools.iter().map(move |pool| (level, pool)))
                {
                    let mut mesher = Mesher { level, parallel_from: 0, ..Mesher::new() };
                    pool.install(|| mesher.mesh(grid, &settings, &mut actual)).unwrap();
                    assert!(
                        bits(&actual) == bits(&expected),
                        "{level:?} on {pool:?} differs for {dims:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn a_mesh_past_the_index_limit_is_refused_and_one_at_it_is_not() {
    let (grid, mut mesh) = (mixed([20, 20, 20]), Mesh::new());
    for settings in [MeshSettings::new(), MeshSettings::new().closed(true)] {
        Mesher::new().mesh(&grid, &settings, &mut mesh).unwrap();
        let needed = mesh.indices().len();
        Mesher { max_count: needed, ..Mesher::new() }.mesh(&grid, &settings, &mut mesh).unwrap();

        let error = Mesher { max_count: needed - 1, ..Mesher::new() }
            .mesh(&grid, &settings, &mut mesh)
            .unwrap_err();
        assert!(error.to_string().contains("too many for u32"), "{error}");
        assert_eq!(mesh, Mesh::new());
    }
}
