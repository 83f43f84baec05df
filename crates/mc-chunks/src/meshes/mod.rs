//! A follower that keeps a mesh for every loaded chunk.

mod chunk_mesh;
#[cfg(feature = "gpu")]
mod gpu;
pub(crate) mod making;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;
use std::time::{Duration, Instant};

use mc_mesh::Normals;
use rustc_hash::FxHashMap;

use crate::jobs::{self, Jobs, RETRY_AFTER};
use crate::{Change, ChunkKey, Error, Revision, SampleBox, World};
pub use chunk_mesh::ChunkMesh;
pub(crate) use making::is_plainly_empty;
use making::{Batch, Maker, Meshed, around};

/// What a renderer must do to stay current. One call gives at most one of the first three for a chunk.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum MeshEvent<'a, K = ChunkKey> {
    /// A chunk has a mesh and had none.
    Added(&'a ChunkMesh<K>),
    /// A chunk's mesh is different.
    Changed(&'a ChunkMesh<K>),
    /// A chunk was unloaded, or has no surface any more.
    Removed(K),
    /// A chunk could not be meshed. It keeps its old mesh and will be tried again. Clone the error to
    /// pass it on.
    Failed(K, &'a Arc<Error>),
}

impl<'a, K: Copy> MeshEvent<'a, K> {
    /// The chunk that it is about.
    pub fn key(&self) -> K {
        match *self {
            Self::Added(chunk) | Self::Changed(chunk) => chunk.key(),
            Self::Removed(key) | Self::Failed(key, _) => key,
        }
    }

    pub(crate) fn of(key: K, had_mesh: bool, mesh: Option<&'a ChunkMesh<K>>) -> Option<Self> {
        match mesh {
            Some(mesh) if had_mesh => Some(Self::Changed(mesh)),
            Some(mesh) => Some(Self::Added(mesh)),
            None => had_mesh.then_some(Self::Removed(key)),
        }
    }
}

/// The meshes of a world's loaded chunks, kept current by [`update`](Self::update) or
/// [`poll`](Self::poll). The two can be mixed.
#[derive(Debug, Default)]
pub struct ChunkMeshes {
    maker: Maker,
    seen: Revision,
    entries: FxHashMap<ChunkKey, Entry>,
    /// Chunks waiting for their first mesh, in the order they were loaded, and edited ones.
    fresh: VecDeque<ChunkKey>,
    edited: BTreeSet<ChunkKey>,
    retries: VecDeque<(Instant, ChunkKey)>,
    first_jobs: Jobs<Batch>,
    edit_jobs: Jobs<Batch>,
    /// The chunks to report, each with whether it had a mesh when the caller last heard.
    touched: BTreeMap<ChunkKey, bool>,
    failures: Vec<(ChunkKey, Arc<Error>)>,
}

#[derive(Debug, Default)]
struct Entry {
    meshed: Option<Meshed>,
    /// The revision count that the mesh shows. A result from before it is dropped.
    shows: u64,
    /// The count at which the mesh was last found to be out of date, until one that new arrives.
    stale_since: Option<u64>,
    /// A box around the edits that have made it so.
    edits: Option<SampleBox>,
}

impl Entry {
    fn mesh(&self) -> Option<&ChunkMesh> {
        self.meshed.as_ref().map(|meshed| &meshed.chunk)
    }
}

impl ChunkMeshes {
    /// A follower with no meshes yet, which makes gradient normals.
    pub fn new() -> Self {
        Self::default()
    }

    /// A follower with no meshes yet, which makes these normals.
    pub fn with_normals(normals: Normals) -> Self {
        let mut meshes = Self::default();
        meshes.maker.normals = normals;
        meshes
    }

    /// A chunk's mesh, if it is loaded and has a surface.
    pub fn get(&self, key: ChunkKey) -> Option<&ChunkMesh> {
        self.entries.get(&key)?.mesh()
    }

    /// Every mesh, in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = &ChunkMesh> {
        self.entries.values().filter_map(Entry::mesh)
    }

    /// Whether every mesh shows `world` as it is now.
    pub fn is_current(&self, world: &World) -> bool {
        let queued = self.fresh.len() + self.edited.len() + self.retries.len();
        self.seen == world.revision()
            && queued == 0
            && self.first_jobs.is_idle()
            && self.edit_jobs.is_idle()
    }

    /// Brings every mesh up to date before it returns, and says what changed.
    pub fn update<'a>(
        &'a mut self,
        world: &World,
    ) -> impl Iterator<Item = MeshEvent<'a>> + use<'a> {
        self.catch_up(world);
        self.patch_edited(world);
        let mut keys: Vec<ChunkKey> =
            self.fresh.drain(..).chain(std::mem::take(&mut self.edited)).collect();
        keys.extend(self.retries.drain(..).map(|(_, key)| key));
        if !self.first_jobs.is_idle() || !self.edit_jobs.is_idle() {
            // Their chunks are redone here, since waiting on the pool from inside it could hang.
            (self.first_jobs, self.edit_jobs) = Default::default();
            keys.extend(self.entries.keys());
        }
        keys.retain(|&key| self.is_stale(key));
        keys.sort_unstable();
        keys.dedup();
        let meshes =
            self.maker.make(&world.sources, &|key| world.source(key), &keys, world.parallel);
        self.install((self.seen, meshes));
        self.events()
    }

    /// The per-frame form of [`update`](Self::update): starts meshing in the background and takes
    /// what has finished, for about `budget` at most. It never waits.
    ///
    /// Edited chunks go first, and those of one edit arrive together, so no crack shows between them.
    pub fn poll<'a>(
        &'a mut self,
        world: &World,
        budget: Duration,
    ) -> impl Iterator<Item = MeshEvent<'a>> + use<'a> {
        let start = Instant::now();
        self.catch_up(world);
        while let Some((_, key)) = self.retries.pop_front_if(|(due, _)| *due <= start) {
            self.fresh.push_back(key);
        }
        if let Some(batch) = self.edit_jobs.take() {
            self.install(batch);
        }
        if !world.parallel && self.edit_jobs.is_idle() {
            self.patch_edited(world);
        }
        // One batch at a time, never cancelled, so a chunk edited every frame still gets meshes.
        if self.edit_jobs.is_idle() && !self.edited.is_empty() {
            let keys = std::mem::take(&mut self.edited)
                .into_iter()
                .filter(|&key| self.is_stale(key))
                .collect();
            self.edit_jobs.spawn(world.parallel, self.maker.background(world, keys));
        }
        if !world.parallel
            && let Some(batch) = self.edit_jobs.take()
        {
            self.install(batch);
        }

        let (mut unexamined, mut ready) = (self.fresh.len(), Vec::new());
        jobs::within(budget, start, || {
            let finished = self.first_jobs.take().map(|batch| self.install(batch)).is_some();
            let examine = unexamined > 0 && self.first_jobs.has_room(world.parallel);
            if examine && let Some(key) = self.fresh.pop_front() {
                unexamined -= 1;
                self.examine(world, key, &mut ready);
            }
            if ready.len() == self.maker.chunks_per_job() {
                self.first_jobs.spawn(
                    world.parallel,
                    self.maker.background(world, std::mem::take(&mut ready)),
                );
            }
            finished || examine
        });
        if !ready.is_empty() {
            self.first_jobs.spawn(world.parallel, self.maker.background(world, ready));
        }
        self.events()
    }

    /// Patches the meshes of the edited chunks that allow it, and leaves the others in `edited`.
    fn patch_edited(&mut self, world: &World) {
        self.edited.retain(|key| {
            let Some(entry) = self.entries.get_mut(key) else { return false };
            let patched = (entry.meshed.as_mut().zip(entry.edits))
                .and_then(|(meshed, edits)| self.maker.patch(world, meshed, edits));
            let Some(is_changed) = patched else { return true };
            entry.meshed.take_if(|meshed| meshed.chunk.mesh.is_empty());
            (entry.shows, entry.stale_since, entry.edits) = (self.seen.count, None, None);
            if is_changed {
                self.touched.entry(*key).or_insert(true);
            }
            false
        });
    }

    /// Adds a chunk that needs its first mesh to `ready`, if now is the time to make it.
    fn examine(&mut self, world: &World, key: ChunkKey, ready: &mut Vec<ChunkKey>) {
        if !self.is_stale(key) {
            return;
        }
        if is_plainly_empty(&|key| world.source(key), key) {
            self.install((self.seen, vec![(key, Ok(None))]));
        } else if around(key).any(|key| world.streaming.is_coming(key)) {
            // Meshing now would generate the neighbour's border twice.
            self.fresh.push_back(key);
        } else {
            ready.push(key);
        }
    }

    fn is_stale(&self, key: ChunkKey) -> bool {
        self.entries.get(&key).is_some_and(|entry| entry.stale_since.is_some())
    }

    /// Reads what the world has done since the last call.
    fn catch_up(&mut self, world: &World) {
        self.touched.clear();
        self.failures.clear();
        let seen = std::mem::replace(&mut self.seen, world.revision());
        let Some(changes) = world.changes_since(seen) else {
            let gone: Vec<ChunkKey> =
                self.entries.keys().copied().filter(|&key| !world.is_loaded(key)).collect();
            gone.into_iter().for_each(|key| self.remove(key));
            self.fresh.clear();
            for key in world.nearest_first(world.loaded_chunks()) {
                self.add(key);
            }
            return;
        };
        let mut latest = None;
        for change in changes {
            match change {
                Change::Loaded(key) => self.add(key),
                Change::Unloaded(key) => self.remove(key),
                Change::Surface(key) => {
                    if let Some(entry) = self.entries.get_mut(&key) {
                        entry.stale_since = Some(self.seen.count);
                        latest
                            .into_iter()
                            .for_each(|area| SampleBox::extend(&mut entry.edits, area));
                        self.edited.insert(key);
                    }
                }
                Change::Samples(area) => latest = Some(area),
                Change::Crossings(_) => {}
            }
        }
    }

    fn add(&mut self, key: ChunkKey) {
        let entry = self.entries.entry(key).or_default();
        (entry.shows, entry.stale_since) = (self.seen.count, Some(self.seen.count));
        entry.meshed.iter_mut().for_each(|meshed| meshed.footprint = None);
        self.fresh.push_back(key);
    }

    fn remove(&mut self, key: ChunkKey) {
        if self.entries.remove(&key).is_some_and(|entry| entry.meshed.is_some()) {
            self.touched.entry(key).or_insert(true);
        }
    }

    fn install(&mut self, (revision, results): Batch) {
        for (key, result) in results {
            let entry = self
                .entries
                .get_mut(&key)
                .filter(|entry| revision.world == self.seen.world && revision.count >= entry.shows);
            match (entry, result) {
                (None, _) => {}
                (Some(entry), Ok(meshed)) => {
                    entry.shows = revision.count;
                    if entry.stale_since.take_if(|since| *since <= revision.count).is_some() {
                        entry.edits = None;
                    }
                    if entry.mesh() != meshed.as_ref().map(|meshed| &meshed.chunk) {
                        self.touched.entry(key).or_insert(entry.meshed.is_some());
                    }
                    entry.meshed = meshed;
                }
                (Some(_), Err(error)) => {
                    self.failures.push((key, error.into()));
                    self.retries.push_back((Instant::now() + RETRY_AFTER, key));
                }
            }
        }
    }

    fn events(&self) -> impl Iterator<Item = MeshEvent<'_>> {
        let changes = self
            .touched
            .iter()
            .filter_map(|(&key, &had_mesh)| MeshEvent::of(key, had_mesh, self.get(key)));
        changes.chain(self.failures.iter().map(|(key, error)| MeshEvent::Failed(*key, error)))
    }
}
