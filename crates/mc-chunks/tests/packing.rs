//! A world of a `Terrain` keeps only the samples near its surface, and patches its meshes. Neither may show.

use std::time::Duration;

use mc_chunks::glam::{DVec3, IVec3};
use mc_chunks::mc_field::{Block, Error, Field, Noise};
use mc_chunks::{
    Brush, ChunkMeshes, DetailMeshes, DetailSettings, Edit, MeshEvent, Normals, ReadBuffer,
    SampleBox, Shape, Terrain, World, WorldSettings,
};

/// The same samples from a field that the world knows nothing of, and so keeps whole.
struct Whole(Terrain);

impl Field for Whole {
    fn fill(&self, block: &mut Block) -> Result<(), Error> {
        self.0.fill(block)
    }
}

struct Random(u64);

impl Random {
    fn below(&mut self, limit: f64) -> f64 {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 11) as f64 / (1_u64 << 53) as f64 * limit
    }

    fn point(&mut self, area: SampleBox) -> DVec3 {
        area.min().as_dvec3() + DVec3::from(area.dims().map(|side| self.below(side as f64 - 1.0)))
    }

    /// Any kind of edit, mostly at the surface and else deep in rock or high in the air.
    fn edit(&mut self, world: &World) -> Edit {
        let cell = world.cell_size();
        let anywhere = self.point(world.bounds()) * cell;
        let ground =
            world.ground_below(anywhere, f64::INFINITY).unwrap().filter(|_| self.below(1.0) < 0.8);
        let (at, radius) =
            (ground.map_or(anywhere, |hit| hit.point), (0.6 + self.below(6.0)) * cell);
        let shape = match self.below(3.0) as u32 {
            0 => Shape::capsule(
                at,
                at + DVec3::new(self.below(20.0), -3.0, self.below(9.0)) * cell,
                radius / 2.0,
            ),
            _ => Shape::sphere(at, radius),
        };
        let (brush, material) = (Brush::new(shape), self.below(256.0) as u8);
        let brush = match self.below(8.0) as u32 {
            0 | 1 => brush.dig(),
            2 | 3 => brush.fill(material),
            4 => brush.smooth(),
            5 => brush.flatten(at, [0.2, 1.0, -0.1]),
            6 => brush.paint(material),
            _ => {
                let from = self.point(world.bounds()).as_ivec3();
                let area =
                    SampleBox::new(from, from + IVec3::new(18, 4, 2)).intersection(world.bounds());
                return Edit::paste((at / cell).as_ivec3(), &world.copy(area.unwrap()).unwrap())
                    .unwrap();
            }
        };
        match self.below(4.0) as u32 {
            0 => brush.strength(0.6).falloff(2.0 * cell).into(),
            1 => brush.gradual(0.4 * cell).into(),
            _ => brush.into(),
        }
    }
}

fn terrain(seed: u32) -> Terrain {
    match seed % 4 {
        0 => Terrain::hills(seed),
        1 => Terrain::caves(seed),
        2 => Terrain::flat(-0.5).natural_materials(seed, 0.0, 9.0),
        // Its values change much faster in some places than in others.
        _ => Terrain::flat(0.0).add_overhangs(Noise::ridged(seed).period(23.0), 30.0),
    }
}

fn settings(seed: u32) -> WorldSettings {
    let first = IVec3::new(-37 + 1_000_003 * (seed % 3) as i32, -40, 5);
    let chunk = [[32; 3], [100, 20, 9], [17, 33, 40], [32; 3], [64, 16, 64]][seed as usize % 5];
    let bounds = SampleBox::new(first, first + IVec3::new(109, 69, 49));
    WorldSettings::new()
        .chunk_size(chunk)
        .cell_size([1.0, 0.3][seed as usize % 7 % 2])
        .bounds(bounds)
}

fn loaded(mut world: World) -> World {
    world.set_parallel(false);
    world.load(world.bounds()).unwrap();
    world
}

fn assert_alike(packed: &World, whole: &World, random: &mut Random) {
    let (bounds, cell) = (whole.bounds(), whole.cell_size());
    assert!(packed.copy(bounds).unwrap() == whole.copy(bounds).unwrap());
    for key in whole.loaded_chunks() {
        assert_eq!(packed.chunk_contents(key), whole.chunk_contents(key));
    }
    for _ in 0..200 {
        let (from, to) = (random.point(bounds), random.point(bounds));
        let answers = |world: &World| {
            let ray = world.raycast(from * cell, to - from, f64::INFINITY).unwrap();
            (ray, world.sample(from.as_ivec3()).unwrap(), world.is_solid_at(to * cell).unwrap())
        };
        assert_eq!(answers(packed), answers(whole));
    }

    let (exact, mut buffer) = (whole.copy(bounds).unwrap(), ReadBuffer::new());
    let quick = packed.read_near_surface(bounds, &mut buffer).unwrap();
    let local = SampleBox::new(IVec3::ZERO, bounds.max() - bounds.min());
    let index = |at: IVec3| at.to_array().map(|c| c as usize);
    let is_solid = |at: IVec3| exact.view().get(index(at)).unwrap() < 0.0;
    for at in local.points().step_by(7) {
        let [ours, theirs] = [quick, exact.view()]
            .map(|grid| (grid.get(index(at)).unwrap(), grid.material(index(at))));
        let mut near = SampleBox::new(at, at).grown(2).intersection(local).unwrap().points();
        assert!(
            ours == theirs || near.all(|other| is_solid(other) == (ours.0 < 0.0)),
            "{at} is wrong"
        );
    }
}

#[test]
fn a_packed_world_answers_as_one_that_keeps_every_sample() {
    for seed in 0..10 {
        let mut packed = loaded(World::with_settings(terrain(seed), settings(seed)).unwrap());
        let mut whole = loaded(World::with_settings(Whole(terrain(seed)), settings(seed)).unwrap());
        let mut random = Random(seed.into());
        assert_alike(&packed, &whole, &mut random);
        for step in 0..60 {
            let edit = random.edit(&whole);
            assert_eq!(
                packed.apply(edit.clone()).unwrap(),
                whole.apply(edit).unwrap(),
                "seed {seed}, step {step}"
            );
            if step % 9 == 8 {
                assert_eq!(packed.undo().unwrap(), whole.undo().unwrap());
            }
        }
        assert_alike(&packed, &whole, &mut random);

        // Unloaded with its edits unsaved, and then saved.
        for is_saved in [false, true] {
            is_saved.then(|| packed.save().unwrap());
            packed.unload(packed.bounds());
            packed.load(packed.bounds()).unwrap();
            assert_alike(&packed, &whole, &mut random);
        }
    }
}

#[test]
fn distant_meshes_show_a_packed_worlds_edits_as_any_others() {
    for seed in [0, 3] {
        let mut worlds = [
            loaded(World::with_settings(terrain(seed), settings(seed)).unwrap()),
            loaded(World::with_settings(terrain(seed), settings(seed)).unwrap()),
        ];
        let mut random = Random(seed.into());
        for _ in 0..40 {
            let edit = random.edit(&worlds[0]);
            worlds.iter_mut().for_each(|world| drop(world.apply(edit.clone()).unwrap()));
        }
        // A chunk that comes back from the store is whole.
        worlds[1].save().unwrap();
        worlds[1].unload(worlds[1].bounds());
        worlds[1].load(worlds[1].bounds()).unwrap();
        let [packed, whole] = worlds.map(|mut world| {
            let corner = world.bounds().min().as_dvec3() * world.cell_size();
            world.add_viewer(corner, 8.0).unwrap();
            let mut meshes = DetailMeshes::new(DetailSettings::new()).unwrap();
            meshes.update(&world).count();
            let mut all: Vec<_> = meshes.iter().cloned().collect();
            all.sort_by_key(|mesh| mesh.key());
            all
        });
        assert!(packed.len() > 2 && packed == whole);
    }
}

#[test]
fn patched_meshes_are_those_of_a_rebuild_and_only_changes_are_reported() {
    for seed in 0..10 {
        let normals =
            [Normals::Gradient, Normals::None, Normals::Gradient, Normals::Flat][seed as usize / 3];
        let mut world = loaded(World::with_settings(terrain(seed), settings(seed)).unwrap());
        let (mut meshes, mut random) = (ChunkMeshes::with_normals(normals), Random(seed.into()));
        meshes.update(&world).count();
        for step in 0..30 {
            let before: Vec<_> = meshes.iter().cloned().collect();
            for _ in 0..1 + step % 3 {
                world.apply(random.edit(&world)).unwrap();
            }
            if step % 5 == 0 {
                world.undo().unwrap();
            }
            let key_of = |event: MeshEvent<'_>| event.key();
            let reported: Vec<_> = match step % 2 {
                0 => meshes.update(&world).map(key_of).collect(),
                _ => meshes.poll(&world, Duration::MAX).map(key_of).collect(),
            };
            let mut rebuilt = ChunkMeshes::with_normals(normals);
            rebuilt.update(&world).count();
            for key in world.loaded_chunks() {
                assert!(meshes.get(key) == rebuilt.get(key), "seed {seed}, step {step}");
                let has_changed = before.iter().find(|mesh| mesh.key() == key) != rebuilt.get(key);
                assert_eq!(reported.contains(&key), has_changed, "seed {seed}, step {step}");
            }
        }
    }
}

/// Worlds that are edited over a network depend on every bit. These are the hashes that the first release gives.
#[test]
fn brushes_and_presets_keep_their_bits() {
    let hashes = [0, 1, 2, 3].map(|seed| {
        let mut world = loaded(World::with_settings(terrain(seed), settings(seed)).unwrap());
        let mut random = Random(seed.into());
        for _ in 0..150 {
            world.apply(random.edit(&world)).unwrap();
        }
        world.loaded_chunks().fold(0, |all, key| all ^ world.chunk_hash(key).unwrap())
    });
    assert_eq!(
        hashes,
        [14202773220710060203, 9288911399015302792, 11719493362055183707, 10610422826336330812]
    );
}
