//! The mesh is a closed, oriented manifold whatever the samples.

mod common;

use common::{assert_sound, mesh, soup, textbook};
use mc_mesh::glam::Vec3;
use mc_mesh::internal::cell_triangles;
use mc_mesh::{Grid, Mesh, MeshSettings, Mesher, Normals, Placement, Solid};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[test]
fn the_table_has_820_triangles_on_exactly_the_crossed_edges_and_no_diagonal_in_a_face() {
    assert_eq!((0..=255).map(|case| cell_triangles(case).len()).sum::<usize>(), 820);
    for case in 0..=255_u8 {
        let triangles: Vec<_> = cell_triangles(case).collect();
        assert!(triangles.len() <= 5);
        for edge in (0..8)
            .flat_map(|low| [1, 2, 4].map(|bit| [low, low | bit]))
            .filter(|[low, high]| low != high)
        {
            assert_eq!(
                triangles.as_flattened().contains(&edge),
                (case >> edge[0] ^ case >> edge[1]) & 1 == 1
            );
        }
        let sides: Vec<_> =
            triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).collect();
        for &[a, b] in &sides {
            let in_a_face = [1, 2, 4]
                .iter()
                .any(|bit| [a[1], b[0], b[1]].iter().all(|corner| corner & bit == a[0] & bit));
            assert_eq!(in_a_face, !sides.contains(&[b, a]), "case {case}");
        }
    }
}

#[test]
fn every_pair_of_neighbouring_cells_is_watertight_in_air_and_when_capped() {
    let (mut mesher, mut out) = (Mesher::new(), Mesh::new());
    for (dims, signs) in [[3, 2, 2], [2, 3, 2], [2, 2, 3]]
        .into_iter()
        .flat_map(|dims| (1..1 << 12).map(move |signs| (dims, signs)))
    {
        let values = (0..12).map(|bit| if signs >> bit & 1 == 1 { -1.0 - bit as f32 } else { 2.0 });
        let pair = Grid::new(dims, values.collect()).unwrap();
        mesher.mesh(&pair, &MeshSettings::new().closed(true), &mut out).unwrap();
        assert_sound(&out);
        mesher.mesh(&in_air(&pair), &MeshSettings::new(), &mut out).unwrap();
        assert_sound(&out);
    }
}

fn in_air(grid: &Grid) -> Grid {
    Grid::from_fn(grid.dims().map(|side| side + 2), |at| {
        grid.get(at.map(|c| c.wrapping_sub(1))).unwrap_or(1.0)
    })
    .unwrap()
}

fn grids_of(sample: impl Strategy<Value = f32> + Clone) -> impl Strategy<Value = Grid> {
    [2..13_usize, 2..13, 2..13].prop_flat_map(move |dims| {
        prop::collection::vec(sample.clone(), dims.iter().product::<usize>())
            .prop_map(move |samples| Grid::new(dims, samples).unwrap())
    })
}

fn smooth_grids() -> impl Strategy<Value = Grid> {
    ([4..140_usize, 4..90, 4..14], [0.1..0.9_f32, 0.1..0.9, 0.1..0.9], 0.0..6.0_f32).prop_map(
        |(dims, rate, phase)| {
            common::grid(dims, |p| (p * Vec3::from(rate) + phase).map(f32::sin).element_sum())
        },
    )
}

fn any_grid() -> impl Strategy<Value = Grid> {
    let extremes =
        vec![f32::MAX, f32::MIN, 1e-45, -1e-45, f32::MIN_POSITIVE, -1e-30, 0.0, -0.0, 1.0, -1e20];
    prop_oneof![
        grids_of(-1.0..1.0_f32),
        grids_of(prop::sample::select(vec![-1.0, 0.0, 1.0])),
        grids_of(prop::sample::select(vec![-1.0, 1.0])),
        grids_of(prop::sample::select(extremes)),
        smooth_grids(),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 120, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn random_tied_binary_extreme_and_smooth_grids_are_watertight(grid in any_grid(), midpoint: bool, above: bool) {
        let settings = MeshSettings::new().placement(if midpoint { Placement::Midpoint } else { Placement::Interpolated });
        assert_sound(&mesh(&in_air(&grid), &settings));
        let settings = settings.closed(true).solid(if above { Solid::Above } else { Solid::Below }).cell_sizes([0.3, 1.7, 1.0]);
        assert_sound(&mesh(&grid, &settings));
        prop_assert!(mesh(&grid, &settings.normals(Normals::Flat)).check().is_watertight());
    }

    #[test]
    fn the_triangles_are_the_textbooks_with_each_vertex_made_once(grid in prop_oneof![grids_of(-1.0..1.0_f32), smooth_grids()], iso in -0.5..0.5_f32) {
        let mut expected = Vec::new();
        textbook::march(grid.view(), iso, &mut expected);
        let mesh = mesh(&grid, &MeshSettings::new().iso(iso));
        prop_assert_eq!(mesh.triangles().len(), expected.len());
        prop_assert_eq!(mesh.check().coincident_vertices, 0);
        let mut used = vec![false; mesh.positions().len()];
        for (&index, &expected) in mesh.indices().iter().zip(expected.as_flattened()) {
            used[index as usize] = true;
            prop_assert!(Vec3::from(mesh.positions()[index as usize]).abs_diff_eq(expected.into(), 1e-3));
        }
        prop_assert!(used.iter().all(|&used| used));
    }

    #[test]
    fn padded_blocks_join_into_the_whole_mesh_bit_for_bit(grid in any_grid(), axis in 0..3_usize, share in 0.0..1.0, closed: bool) {
        let whole = in_air(&in_air(&grid));
        let whole = whole.clone().with_materials((0..whole.samples().len()).map(|index| (index * 7) as u8).collect()).unwrap();
        // With caps, the padding takes both layers of air, so that solid meets the edge.
        let (dims, padding) = (whole.dims(), 1 + usize::from(closed));
        let cells = dims[axis] - 1 - 2 * padding;
        prop_assume!(cells >= 2);
        let cut = 1 + (share * (cells - 1) as f64) as usize;
        let settings = MeshSettings::new().padding(padding);

        let mut joined = Mesh::new();
        for (first, last) in [(0, cut), (cut, cells)] {
            let (mut part_dims, mut offset, mut low, mut high) = (dims, [0; 3], [closed; 3], [closed; 3]);
            (part_dims[axis], offset[axis]) = (last - first + 1 + 2 * padding, first);
            (low[axis], high[axis]) = (closed && first == 0, closed && last == cells);
            let source = |at: [usize; 3]| [0, 1, 2].map(|a| at[a] + offset[a]);
            let materials = Grid::from_fn(part_dims, |at| whole.view().material(source(at)).unwrap()).unwrap().into_parts().0;
            let part = Grid::from_fn(part_dims, |at| whole.get(source(at)).unwrap()).unwrap().with_materials(materials).unwrap();
            joined.append(&mesh(&part, &settings.clone().closed_sides(low, high)), offset.map(|c| c as f32)).unwrap();
        }
        joined.weld().unwrap();
        assert_sound(&joined);
        prop_assert!(soup(&joined) == soup(&mesh(&whole, &settings.closed(closed))));
    }
}

#[test]
fn ties_leave_no_degenerate_triangle_even_at_the_far_end_of_the_longest_grid() {
    for dims in [[65536, 3, 3], [3, 65536, 3], [3, 3, 65536]] {
        let value = |[x, y, z]: [usize; 3]| {
            if x + y + z < 65500 { 1.0 } else { ((x * 7 + y * 5 + z * 11) % 13 % 3) as f32 - 1.0 }
        };
        let mesh = mesh(
            &Grid::from_fn(dims, value).unwrap(),
            &MeshSettings::new().closed(true).cell_size(0.7),
        );
        assert!(!mesh.is_empty());
        assert_sound(&mesh);
    }
}
