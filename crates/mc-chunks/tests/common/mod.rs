//! Helpers that the test files share.
#![allow(dead_code, unreachable_pub, reason = "each test file uses a part")]

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use mc_chunks::glam::DVec3;
use mc_chunks::mc_field::Grid;
use mc_chunks::mc_mesh::Mesh;
use mc_chunks::{
    Brush, ChunkKey, ChunkMeshes, Edit, MemoryStore, MeshEvent, Shape, Store, StoreError, Terrain,
    World, WorldSettings,
};

/// Level ground at y = 0.5, in chunks of 8³.
pub fn plain() -> World {
    World::with_settings(Terrain::flat(0.5), small_chunks()).unwrap()
}

pub fn small_chunks() -> WorldSettings {
    WorldSettings::new().chunk_size([8; 3])
}

pub fn is_solid(world: &World, at: [i32; 3]) -> bool {
    world.sample(at).unwrap().0 < 0.0
}

pub fn hashes(world: &World, keys: impl Iterator<Item = ChunkKey>) -> BTreeMap<ChunkKey, u64> {
    keys.map(|key| (key, world.chunk_hash(key).unwrap())).collect()
}

/// Edits that use every variant of their stored form.
pub fn every_edit() -> Vec<Edit> {
    let grid = Grid::new([2, 1, 1], vec![-1.5, 0.25]).unwrap().with_materials(vec![3, 4]).unwrap();
    let ball = || Brush::sphere([1.5, 0.0, -2.25], 4.1);
    vec![
        ball().dig().into(),
        ball().fill(2).falloff(1.5).gradual(0.3).into(),
        ball().smooth().strength(0.5).into(),
        Brush::new(Shape::cuboid([9.0, 0.0, 0.0], [3.0; 3]))
            .flatten([0.0; 3], [0.1, 1.0, 0.0])
            .into(),
        Brush::sphere([0.0, -6.0, 0.0], 7.0).paint(6).falloff(3.0).into(),
        Edit::paste([0, 9, 0], &grid).unwrap(),
        Edit::paste_solid([7, 9, 0], &grid).unwrap(),
        Edit::remove_solid([0, -9, 0], &grid).unwrap(),
    ]
}

/// What a renderer holds if it does as the events say.
#[derive(Default, PartialEq, Debug)]
pub struct Screen(pub BTreeMap<ChunkKey, Mesh>);

impl Screen {
    /// Applies the events, checks that each makes sense, and gives their chunks.
    pub fn show<'a>(&mut self, events: impl Iterator<Item = MeshEvent<'a>>) -> Vec<ChunkKey> {
        let show = |event| match event {
            MeshEvent::Added(chunk) => {
                assert!(self.0.insert(chunk.key(), chunk.mesh().clone()).is_none());
                chunk.key()
            }
            MeshEvent::Changed(chunk) => {
                assert!(self.0.insert(chunk.key(), chunk.mesh().clone()).unwrap() != *chunk.mesh());
                chunk.key()
            }
            MeshEvent::Removed(key) => self.0.remove(&key).map(|_| key).unwrap(),
            other => panic!("{other:?}"),
        };
        events.map(show).collect()
    }

    pub fn rebuilt(world: &World) -> Self {
        let mut screen = Self::default();
        screen.show(ChunkMeshes::new().update(world));
        screen
    }
}

/// Every triangle of every chunk mesh, in metres, with its vertices' materials.
pub fn triangles(world: &World) -> Vec<([DVec3; 3], [u8; 3])> {
    let mut meshes = ChunkMeshes::new();
    meshes.update(world).count();
    let mut all = Vec::new();
    for chunk in meshes.iter() {
        let point = |index: u32| {
            chunk.translation()
                + DVec3::from(chunk.mesh().positions()[index as usize].map(f64::from))
        };
        all.extend(chunk.mesh().triangles().iter().map(|triangle| {
            (triangle.map(point), triangle.map(|index| chunk.mesh().materials()[index as usize]))
        }));
    }
    all
}

/// Repeats `done` until it says so. The limit only turns a hang into a failure.
#[track_caller]
pub fn eventually(mut done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !done() {
        assert!(start.elapsed() < Duration::from_secs(120), "it never finished");
        std::thread::sleep(Duration::from_micros(200));
    }
}

/// A store that fails or stalls on request.
#[derive(Default)]
pub struct Unreliable {
    pub inner: MemoryStore,
    pub failing: AtomicBool,
    pub waiting: AtomicUsize,
    gate: Mutex<()>,
}

impl Unreliable {
    /// Loads and commits wait until the guard is dropped.
    pub fn stall(&self) -> MutexGuard<'_, ()> {
        self.gate.lock().unwrap()
    }

    fn admit(&self) -> Result<(), StoreError> {
        self.waiting.fetch_add(1, SeqCst);
        drop(self.gate.lock());
        self.waiting.fetch_sub(1, SeqCst);
        if self.failing.load(SeqCst) { Err("the disk is full".into()) } else { Ok(()) }
    }
}

impl Store for Unreliable {
    fn keys(&self) -> Result<Vec<ChunkKey>, StoreError> {
        self.inner.keys()
    }

    fn load(&self, key: ChunkKey) -> Result<Option<Vec<u8>>, StoreError> {
        let bytes = self.inner.load(key);
        self.admit().and(bytes)
    }

    fn commit(&self, chunks: Vec<(ChunkKey, Vec<u8>)>) -> Result<(), StoreError> {
        self.admit()?;
        self.inner.commit(chunks)
    }
}
