//! Random histories against one dense grid, which knows nothing of chunks.

mod common;

use std::collections::BTreeMap;
use std::sync::Arc;

use common::Screen;
use mc_chunks::glam::{DVec3, IVec3};
use mc_chunks::mc_field::{Block, Caves, Grid, MaterialRule, Noise, Region};
use mc_chunks::mc_mesh::{Mesh, MeshSettings, Mesher};
use mc_chunks::{
    Brush, ChunkKey, ChunkMeshes, Edit, EditReport, MemoryStore, ReadBuffer, SampleBox, Shape,
    Terrain, World, WorldSettings,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const SIZE: IVec3 = IVec3::new(26, 30, 22);

#[derive(Clone, Debug)]
enum Op {
    Dig([f64; 3], f64),
    Fill([f64; 3], f64, u8),
    Paint([f64; 3], f64, u8),
    Smooth([f64; 3], f64),
    Set([i32; 3], f32, u8),
    Copy([i32; 3], [i32; 3]),
    Undo,
    Redo,
    Unload([i32; 3], [i32; 3]),
    Load([i32; 3], [i32; 3]),
    Save,
    Reopen,
}

fn ops() -> impl Strategy<Value = Vec<Op>> {
    let (point, sample) = ([-2.0..28.0, 0.0..30.0, -2.0..24.0], [0..SIZE.x, 0..SIZE.y, 0..SIZE.z]);
    let op = prop_oneof![
        3 => (point.clone(), 0.5..9.0).prop_map(|(at, radius)| Op::Dig(at, radius)),
        3 => (point.clone(), 0.5..9.0, 0..4_u8).prop_map(|(at, radius, material)| Op::Fill(at, radius, material)),
        1 => (point.clone(), 0.5..6.0, 0..4_u8).prop_map(|(at, radius, material)| Op::Paint(at, radius, material)),
        1 => (point, 0.5..6.0).prop_map(|(at, radius)| Op::Smooth(at, radius)),
        3 => (sample.clone(), -2..3, 0..4_u8).prop_map(|(at, value, material)| Op::Set(at, value as f32, material)),
        1 => (sample.clone(), sample.clone()).prop_map(|(from, to)| Op::Copy(from, to)),
        3 => Just(Op::Undo),
        1 => Just(Op::Redo),
        2 => (sample.clone(), sample.clone()).prop_map(|(a, b)| Op::Unload(a, b)),
        2 => (sample.clone(), sample).prop_map(|(a, b)| Op::Load(a, b)),
        1 => prop_oneof![Just(Op::Save), Just(Op::Reopen)],
    ];
    prop::collection::vec(op, 1..30)
}

/// To eleven significant bits, by arithmetic and not by bit tricks.
fn rounded(value: f32) -> f32 {
    let magnitude = f64::from(value.abs()).max(2_f64.powi(-14));
    let unit = 2_f64.powi(magnitude.log2().floor() as i32 - 10);
    if value == 0.0 { 0.0 } else { (((magnitude / unit).round() * unit) as f32).copysign(value) }
}

/// The world's bounds and a layer of padding around them, as one array.
#[derive(Clone, PartialEq)]
struct Model {
    bounds: SampleBox,
    samples: BTreeMap<[i32; 3], (f32, u8)>,
}

impl Model {
    fn new(terrain: &Terrain, bounds: SampleBox) -> Self {
        let (region, mut block) =
            (Region::new(bounds.min() - 1, bounds.grown(1).dims()).unwrap(), Block::new());
        let grid = block.sample(terrain, region).unwrap();
        let samples = grid
            .samples()
            .iter()
            .map(|&value| rounded(value))
            .zip(grid.materials().unwrap().iter().copied());
        Self { bounds, samples: region.points().map(IVec3::into).zip(samples).collect() }
    }

    fn change(&mut self, rule: impl Fn(IVec3, (f32, u8)) -> (f32, u8)) {
        for (&at, sample) in self.samples.iter_mut().filter(|(at, _)| self.bounds.contains(**at)) {
            let (value, material) = rule(at.into(), *sample);
            *sample = (rounded(value), material);
        }
    }

    fn grid(&self, area: SampleBox) -> Grid {
        let (values, materials) = area.points().map(|at| self.samples[&at.to_array()]).unzip();
        Grid::new(area.dims(), values).unwrap().with_materials(materials).unwrap()
    }

    fn meshes(&self, world: &World) -> BTreeMap<ChunkKey, Mesh> {
        let keys = SampleBox::new(
            world.chunk_of(self.bounds.min()).coords(),
            world.chunk_of(self.bounds.max() - 1).coords(),
        );
        let mut mesher = Mesher::new();
        let mesh = |key| {
            let (own, mut mesh) = (world.chunk_box(key), Mesh::new());
            let corners =
                SampleBox::new(own.min(), own.max() + 1).intersection(self.bounds).unwrap();
            mesher
                .mesh(&self.grid(corners.grown(1)), &MeshSettings::new().padding(1), &mut mesh)
                .unwrap();
            (key, mesh)
        };
        keys.points().map(ChunkKey::new).map(mesh).collect()
    }

    fn amounts(&self) -> [i64; 256] {
        let mut amounts = [0; 256];
        self.samples.values().for_each(|&(value, material)| {
            amounts[usize::from(material)] += i64::from(value < 0.0)
        });
        amounts
    }

    /// Applies an editing `op` to the model, and gives the edit that does the same to a world.
    fn edit(&mut self, op: &Op, world: &World) -> Edit {
        let origin = self.bounds.min();
        let ball = |center: [f64; 3], radius: f64| {
            let center = origin.as_dvec3() + DVec3::from(center);
            (Brush::new(Shape::sphere(center, radius)), move |at: IVec3| {
                (at.as_dvec3().distance(center) - radius) as f32
            })
        };
        let old = self.clone();
        match *op {
            Op::Dig(center, radius) => {
                let (brush, distance) = ball(center, radius);
                self.change(|at, (value, material)| {
                    (if distance(at) < 2.0 { value.max(-distance(at)) } else { value }, material)
                });
                brush.dig().into()
            }
            Op::Fill(center, radius, new) => {
                let (brush, distance) = ball(center, radius);
                self.change(|at, (value, material)| {
                    let material = if value >= 0.0 && distance(at) < 0.0 { new } else { material };
                    (if distance(at) < 2.0 { value.min(distance(at)) } else { value }, material)
                });
                brush.fill(new).into()
            }
            Op::Paint(center, radius, new) => {
                let (brush, distance) = ball(center, radius);
                self.change(|at, (value, material)| {
                    (value, if value < 0.0 && distance(at) < 0.0 { new } else { material })
                });
                brush.paint(new).into()
            }
            Op::Smooth(center, radius) => {
                let (brush, distance) = ball(center, radius);
                self.change(|at, (value, material)| {
                    let beside = [-IVec3::Y, -IVec3::X, IVec3::X, -IVec3::Z, IVec3::Z, IVec3::Y]
                        .map(|step| old.samples[&(at + step).to_array()]);
                    let mean = if distance(at) < 0.0 {
                        (2.0 * value + beside.iter().map(|sample| sample.0).sum::<f32>()) / 8.0
                    } else {
                        value
                    };
                    (
                        mean,
                        beside
                            .iter()
                            .find(|sample| value >= 0.0 && mean < 0.0 && sample.0 < 0.0)
                            .map_or(material, |sample| sample.1),
                    )
                });
                brush.smooth().into()
            }
            Op::Set(target, value, material) => {
                let target = origin + IVec3::from(target);
                self.change(|at, sample| if at == target { (value, material) } else { sample });
                Edit::paste(
                    target,
                    &Grid::new([1; 3], vec![value])
                        .unwrap()
                        .with_materials(vec![material])
                        .unwrap(),
                )
                .unwrap()
            }
            Op::Copy(from, to) => {
                let (from, to) = (origin + IVec3::from(from), origin + IVec3::from(to));
                let source = SampleBox::new(from, from + 6).intersection(self.bounds).unwrap();
                self.change(|at, sample| {
                    if source.contains(at - to + from) {
                        old.samples[&(at - to + from).to_array()]
                    } else {
                        sample
                    }
                });
                Edit::paste(to, &world.copy(source).unwrap()).unwrap()
            }
            _ => unreachable!(),
        }
    }
}

fn check_report(report: &EditReport, before: &Model, after: &Model, world: &World) {
    let changed = before.samples.iter().filter(|(at, sample)| after.samples[*at] != **sample);
    assert_eq!(
        report.samples(),
        changed.map(|(&at, _)| SampleBox::new(at, at)).reduce(SampleBox::union)
    );
    let (old, new) = (before.meshes(world), after.meshes(world));
    assert_eq!(
        report.chunks(),
        old.keys().copied().filter(|key| old[key] != new[key]).collect::<Vec<_>>()
    );
    let mut amounts = before.amounts();
    report.removed().for_each(|(material, amount)| amounts[usize::from(material)] -= amount as i64);
    report.added().for_each(|(material, amount)| amounts[usize::from(material)] += amount as i64);
    assert_eq!(amounts, after.amounts());
}

fn check_near_surface(world: &World, model: &Model, area: SampleBox) {
    let mut buffer = ReadBuffer::new();
    let grid = world.read_near_surface(area, &mut buffer).unwrap();
    let read = grid.samples().iter().copied().zip(grid.materials().unwrap().iter().copied());
    for (at, sample) in area.points().zip(read) {
        let expected = model.samples[&at.to_array()];
        if sample != expected {
            let near = SampleBox::new(at, at).grown(2).intersection(area).unwrap();
            let mut signs = near.points().map(|at| model.samples[&at.to_array()].0 < 0.0);
            assert!(signs.all(|is_solid| is_solid == (sample.0 < 0.0)), "{at} is wrong");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 50, ..Default::default() })]

    #[test]
    fn any_history_gives_the_models_samples_meshes_and_reports(
        ops in ops(), seed: u32, parallel: bool,
        origin in prop::sample::select(vec![[0, -16, 0], [-13, -15, -9], [10_000_001, -14, -9_999_995]]),
        chunk_size in prop::sample::select(vec![[8, 8, 8], [4, 5, 7], [16, 4, 16], [32, 32, 32]]),
    ) {
        let terrain = Terrain::flat(0.0)
            .add_overhangs(Noise::fbm(seed).period(14.0), 7.0)
            .add_caves(Caves::new(seed).period(16.0).radius(2.0).depth(0.0..=4.0))
            .add_rule(MaterialRule::new(1).veins(Noise::perlin(seed).period(5.0), 0.1));
        let origin = IVec3::from(origin);
        let (bounds, store) = (SampleBox::new(origin, origin + SIZE - 1), Arc::new(MemoryStore::new()));
        let open = || {
            let mut world = World::with_store(terrain.clone(), WorldSettings::new().chunk_size(chunk_size).bounds(bounds), store.clone()).unwrap();
            world.set_parallel(parallel);
            world
        };
        let (mut world, mut model, mut done, mut undone) = (open(), Model::new(&terrain, bounds), Vec::new(), Vec::new());
        let (mut meshes, mut screen) = (ChunkMeshes::new(), Screen::default());
        world.load(bounds).unwrap();

        for op in &ops {
            let (before, area) = (model.clone(), |a, b| SampleBox::new(origin + IVec3::from(a), origin + IVec3::from(b)));
            match *op {
                Op::Unload(a, b) => world.unload(area(a, b)),
                Op::Load(a, b) => world.load(area(a, b)).unwrap(),
                Op::Save => world.save().unwrap(),
                Op::Reopen => {
                    world.save().unwrap();
                    (world, done, undone) = (open(), Vec::new(), Vec::new());
                    world.load(area([0; 3], [12; 3])).unwrap();
                }
                Op::Undo | Op::Redo => {
                    let (report, from, to) = if matches!(op, Op::Undo) { (world.undo(), &mut done, &mut undone) } else { (world.redo(), &mut undone, &mut done) };
                    prop_assert_eq!(report.as_ref().unwrap().is_some(), !from.is_empty());
                    if let Some(other) = from.pop() {
                        to.push(std::mem::replace(&mut model, other));
                        check_report(&report.unwrap().unwrap(), &before, &model, &world);
                    }
                }
                _ => {
                    let edit = model.edit(op, &world);
                    check_report(&world.apply(edit).unwrap(), &before, &model, &world);
                    if model != before {
                        done.push(before);
                        undone.clear();
                    }
                }
            }
            prop_assert!(world.copy(bounds).unwrap() == model.grid(bounds), "the samples differ after {op:?}");
            check_near_surface(&world, &model, area([3, 2, 5], [20, 27, 12]));
            screen.show(meshes.update(&world));
            let mut expected = model.meshes(&world);
            expected.retain(|&key, mesh| !mesh.is_empty() && world.is_loaded(key));
            prop_assert!(screen.0 == expected, "the meshes differ after {op:?}");
        }

        // Joined, the chunks are open only where the dense grid's own mesh is: at the bounds.
        world.load(bounds).unwrap();
        screen.show(meshes.update(&world));
        let (mut joined, mut whole) = (Mesh::new(), Mesh::new());
        meshes.iter().for_each(|chunk| joined.append(chunk.mesh(), (chunk.origin() - origin).as_vec3()).unwrap());
        joined.weld().unwrap();
        Mesher::new().mesh(&model.grid(bounds.grown(1)), &MeshSettings::new().padding(1), &mut whole).unwrap();
        let report = joined.check();
        prop_assert!(report.is_manifold() && report.is_oriented() && report.coincident_vertices + report.degenerate_triangles == 0);
        prop_assert_eq!((report.open_edges, joined.indices().len()), (whole.check().open_edges, whole.indices().len()));
        prop_assert!(world.mesh_box(bounds, &MeshSettings::new()).unwrap() == whole);
        prop_assert!(world.mesh_box(bounds, &MeshSettings::new().closed(true)).unwrap().check().is_watertight());
    }
}
