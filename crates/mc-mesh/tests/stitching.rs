//! Seams between a block and finer ones.

mod common;

use common::assert_sound;
use mc_mesh::glam::{DVec3, IVec3};
use mc_mesh::mc_field::{Block, Field, Region};
use mc_mesh::{Error, Mesh, MeshSettings, Mesher, Stitcher};

#[derive(Default)]
struct Tools(Block, Mesher, Stitcher);

impl Tools {
    /// A cube of `count` blocks a side, each two units wide: two fine cells, or one coarse one.
    fn mesh(&mut self, field: &impl Field, count: IVec3, is_fine: impl Fn(IVec3) -> bool) -> Mesh {
        let (mut all, mut mesh) = (Mesh::new(), Mesh::new());
        for block in
            Region::new(IVec3::ZERO, count.to_array().map(|side| side as usize)).unwrap().points()
        {
            let step = if is_fine(block) { 1 } else { 2 };
            let region = Region::new(2 * block - step, [(2 / step + 3) as usize; 3])
                .unwrap()
                .with_step(step as u32)
                .unwrap();
            let (grid, settings) = (
                self.0.sample(field, region).unwrap(),
                MeshSettings::new().padding(1).cell_size(step as f32),
            );
            self.1.mesh(grid, &settings, &mut mesh).unwrap();
            if step == 2 {
                self.2
                    .stitch(
                        field,
                        region,
                        grid,
                        |towards| is_fine(block + towards),
                        &settings,
                        &mut mesh,
                    )
                    .unwrap();
            }
            all.append(&mesh, (2 * block).as_vec3()).unwrap();
        }
        all.weld().unwrap();
        all
    }
}

#[test]
fn every_case_of_one_transition_face_is_closed_with_no_break_in_its_normals() {
    // The middle block has fine ones beyond its face at x = 4.
    let near = Region::new([2, 2, 2], [1, 2, 2]).unwrap().with_step(2).unwrap();
    let samples: Vec<IVec3> =
        Region::new([4, 2, 2], [1, 3, 3]).unwrap().points().chain(near.points()).collect();
    let mut tools = Tools::default();
    for case in 1..1_u32 << samples.len() {
        let field =
            |point: DVec3| match samples.iter().position(|&sample| sample == point.as_ivec3()) {
                Some(bit) if case >> bit & 1 == 1 => -1.0 - bit as f32,
                _ => 2.5,
            };
        assert_sound(&tools.mesh(&field, IVec3::splat(3), |block| block.x == 2));
    }
}

#[test]
fn random_samples_are_closed_among_any_mix_of_fine_and_coarse_blocks() {
    let hash = |seed: u32, at: IVec3| {
        (at.dot(IVec3::new(73, 1931, 40_009)) as u32 ^ seed << 20)
            .wrapping_mul(0x9e37_79b1)
            .rotate_left(15)
            .wrapping_mul(0x85eb_ca6b)
            >> 8
    };
    let mut tools = Tools::default();
    for seed in 0..300 {
        let inside =
            |point: DVec3| point.cmpgt(DVec3::ZERO).all() && point.cmplt(DVec3::splat(8.0)).all();
        // A third of the seeds have samples on the iso level.
        let levels = if seed % 3 == 0 { 3 } else { 1001 };
        let field = |point: DVec3| {
            if inside(point) {
                (hash(seed, point.as_ivec3()) % levels) as f32 - (levels / 2) as f32
            } else {
                1.0
            }
        };
        assert_sound(
            &tools.mesh(&field, IVec3::splat(4), |block| hash(seed + 999, block) % 8 <= seed % 4),
        );
    }
}

#[test]
fn a_block_that_cannot_be_stitched_is_refused() {
    let (field, mut block) = (|point: DVec3| point.y as f32 - 0.5, Block::new());
    for (step, padding) in [(3, 1), (2, 0)] {
        let region = Region::new([0; 3], [5; 3]).unwrap().with_step(step).unwrap();
        let result = Stitcher::new().stitch(
            &field,
            region,
            block.sample(&field, region).unwrap(),
            |_| true,
            &MeshSettings::new().padding(padding),
            &mut Mesh::new(),
        );
        assert!(matches!(result, Err(Error::Invalid { .. })));
    }
}
