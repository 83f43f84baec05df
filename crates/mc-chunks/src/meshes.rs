//! A follower that keeps a mesh for every loaded chunk.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::{Duration, Instant};

use glam::{DVec3, IVec3};
use mc_mesh::{Mesh, MeshSettings, Normals};
use rustc_hash::FxHashMap;

use crate::chunk::Data;
use crate::jobs::{self, Jobs, RETRY_AFTER};
use crate::reading::{Source, Sources, with_buffer};
use crate::{Change, ChunkKey, Error, Fill, Revision, SampleBox, World};

/// One chunk's surface.
#[derive(Clone, Debug, PartialEq)]
pub struct ChunkMesh {
    key: ChunkKey,
    origin: IVec3,
    cell_size: f64,
    mesh: Mesh,
}

impl ChunkMesh {
    /// The chunk.
    pub fn key(&self) -> ChunkKey {
        self.key
    }

    /// The sample that the mesh's positions are measured from.
    pub fn origin(&self) -> IVec3 {
        self.origin
    }

    /// Where to put the mesh: its [`origin`](Self::origin) in metres.
    pub fn translation(&self) -> DVec3 {
        self.origin.as_dvec3() * self.cell_size
    }

    /// The triangles, in metres from the origin, with a material for each vertex. Never empty.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }
}

/// What a renderer must do to stay current. One call gives at most one of the first three for a chunk.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum MeshEvent<'a> {
    /// A chunk has a mesh and had none.
    Added(&'a ChunkMesh),
    /// A chunk's mesh is different.
    Changed(&'a ChunkMesh),
    /// A chunk was unloaded, or has no surface any more.
    Removed(ChunkKey),
    /// A chunk could not be meshed. It keeps its old mesh and will be tried again.
    Failed(ChunkKey, &'a Error),
}

/// The meshes of a world's loaded chunks, kept current by [`update`](Self::update) or
/// [`poll`](Self::poll). The two can be mixed.
#[derive(Debug, Default)]
pub struct ChunkMeshes {
    normals: Normals,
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
    failures: Vec<(ChunkKey, Error)>,
}

#[derive(Debug, Default)]
struct Entry {
    mesh: Option<ChunkMesh>,
    /// The revision count that the mesh shows. A result from before it is dropped.
    shows: u64,
    /// The count at which the mesh was last found to be out of date, until one that new arrives.
    stale_since: Option<u64>,
}

/// Meshes made from the world as it was at one revision.
type Batch = (Revision, Vec<(ChunkKey, Result<Option<ChunkMesh>, Error>)>);

impl ChunkMeshes {
    /// A follower with no meshes yet, which makes gradient normals.
    pub fn new() -> Self {
        Self::default()
    }

    /// A follower with no meshes yet, which makes these normals.
    pub fn with_normals(normals: Normals) -> Self {
        Self { normals, ..Self::default() }
    }

    /// A chunk's mesh, if it is loaded and has a surface.
    pub fn get(&self, key: ChunkKey) -> Option<&ChunkMesh> {
        self.entries.get(&key)?.mesh.as_ref()
    }

    /// Every mesh, in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = &ChunkMesh> {
        self.entries.values().filter_map(|entry| entry.mesh.as_ref())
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
        let normals = self.normals;
        let meshes = jobs::map_all(world.parallel, &keys, |&key| {
            (key, mesh_chunk(&world.sources, &|key| world.source(key), key, normals))
        });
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
        // One batch at a time, never cancelled, so a chunk edited every frame still gets meshes.
        if self.edit_jobs.is_idle() && !self.edited.is_empty() {
            let keys = std::mem::take(&mut self.edited)
                .into_iter()
                .filter(|&key| self.is_stale(key))
                .collect();
            self.edit_jobs.spawn(world.parallel, background(world, keys, self.normals));
        }
        if !world.parallel
            && let Some(batch) = self.edit_jobs.take()
        {
            self.install(batch);
        }

        let mut unexamined = self.fresh.len();
        jobs::within(budget, start, || {
            let finished = self.first_jobs.take().map(|batch| self.install(batch)).is_some();
            let examine = unexamined > 0 && self.first_jobs.has_room(world.parallel);
            if examine && let Some(key) = self.fresh.pop_front() {
                unexamined -= 1;
                self.start_first_mesh(world, key);
            }
            finished || examine
        });
        self.events()
    }

    fn start_first_mesh(&mut self, world: &World, key: ChunkKey) {
        if !self.is_stale(key) {
            return;
        }
        if is_plainly_empty(&|key| world.source(key), key) {
            self.install((self.seen, vec![(key, Ok(None))]));
        } else if around(key).any(|key| world.streaming.is_coming(key)) {
            // Meshing now would generate the neighbour's border twice.
            self.fresh.push_back(key);
        } else {
            self.first_jobs.spawn(world.parallel, background(world, vec![key], self.normals));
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
            let gone: Vec<ChunkKey> = self
                .entries
                .keys()
                .copied()
                .filter(|&key| world.chunk_fill(key).is_none())
                .collect();
            gone.into_iter().for_each(|key| self.remove(key));
            self.fresh.clear();
            for key in world.nearest_first(world.loaded_chunks()) {
                self.add(key);
            }
            return;
        };
        for change in changes {
            match change {
                Change::Loaded(key) => self.add(key),
                Change::Unloaded(key) => self.remove(key),
                Change::Surface(key) => {
                    if let Some(entry) = self.entries.get_mut(&key) {
                        entry.stale_since = Some(self.seen.count);
                        self.edited.insert(key);
                    }
                }
                Change::Samples(_) => {}
            }
        }
    }

    fn add(&mut self, key: ChunkKey) {
        let entry = self.entries.entry(key).or_default();
        (entry.shows, entry.stale_since) = (self.seen.count, Some(self.seen.count));
        self.fresh.push_back(key);
    }

    fn remove(&mut self, key: ChunkKey) {
        if self.entries.remove(&key).is_some_and(|entry| entry.mesh.is_some()) {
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
                (Some(entry), Ok(mesh)) => {
                    entry.shows = revision.count;
                    entry.stale_since.take_if(|since| *since <= revision.count);
                    if entry.mesh != mesh {
                        self.touched.entry(key).or_insert(entry.mesh.is_some());
                        entry.mesh = mesh;
                    }
                }
                (Some(_), Err(error)) => {
                    self.failures.push((key, error));
                    self.retries.push_back((Instant::now() + RETRY_AFTER, key));
                }
            }
        }
    }

    fn events(&self) -> impl Iterator<Item = MeshEvent<'_>> {
        let changes = self.touched.iter().filter_map(|(&key, &had_mesh)| match self.get(key) {
            Some(mesh) if had_mesh => Some(MeshEvent::Changed(mesh)),
            Some(mesh) => Some(MeshEvent::Added(mesh)),
            None => had_mesh.then_some(MeshEvent::Removed(key)),
        });
        changes.chain(self.failures.iter().map(|(key, error)| MeshEvent::Failed(*key, error)))
    }
}

/// A chunk and its 26 neighbours.
fn around(key: ChunkKey) -> impl Iterator<Item = ChunkKey> {
    SampleBox::point(key.coords()).grown(1).points().map(ChunkKey::new)
}

/// Whether the chunks that hold the corners of `key`'s cells are all air or all solid.
pub(crate) fn is_plainly_empty<'a>(find: &impl Fn(ChunkKey) -> Source<'a>, key: ChunkKey) -> bool {
    let own = find(key).fill;
    matches!(own, Some(Fill::Air | Fill::Solid))
        && SampleBox::new(key.coords(), key.coords() + 1)
            .points()
            .all(|coords| find(ChunkKey::new(coords)).fill == own)
}

/// A job that meshes `keys` from a snapshot of the chunks around them.
fn background(
    world: &World,
    keys: Vec<ChunkKey>,
    normals: Normals,
) -> impl FnOnce() -> Batch + Send + use<> {
    let known = keys
        .iter()
        .copied()
        .flat_map(around)
        .filter_map(|key| Some((key, world.chunks.get(&key)?)));
    let snapshot: FxHashMap<ChunkKey, (Data, Option<Fill>)> =
        known.map(|(key, chunk)| (key, (chunk.data.clone(), chunk.fill))).collect();
    let (sources, revision, parallel) = (world.sources.clone(), world.revision(), world.parallel);
    move || {
        let find = |key| {
            snapshot
                .get(&key)
                .map_or(Source::UNTOUCHED, |(data, fill)| Source { data, fill: *fill })
        };
        (
            revision,
            jobs::map_all(parallel, &keys, |&key| {
                (key, jobs::guarded(|| mesh_chunk(&sources, &find, key, normals)))
            }),
        )
    }
}

fn mesh_chunk<'a>(
    sources: &Sources,
    find: &impl Fn(ChunkKey) -> Source<'a>,
    key: ChunkKey,
    normals: Normals,
) -> Result<Option<ChunkMesh>, Error> {
    let layout = &sources.layout;
    let Some(corners) = layout.corners_of(key).filter(|_| !is_plainly_empty(find, key)) else {
        return Ok(None);
    };
    // Without a surface in them, the padding around the corners is never needed.
    let first = sources.fill_of(find(key), layout.samples_of(key))?;
    if first != Fill::Mixed
        && layout.parts(corners).all(|(key, part)| sources.is_all(find(key), part, first))
    {
        return Ok(None);
    }
    with_buffer(|buffer| {
        sources.read_near_surface(find, corners.grown(1), buffer)?;
        buffer.mesh_padded(
            MeshSettings::new().normals(normals).cell_size([layout.cell_size as f32; 3]),
        )?;
        let made = || ChunkMesh {
            key,
            origin: corners.min(),
            cell_size: layout.cell_size,
            mesh: buffer.mesh.clone(),
        };
        Ok((!buffer.mesh.is_empty()).then(made))
    })
}
