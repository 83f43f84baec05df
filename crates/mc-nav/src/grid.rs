//! The follower that keeps a graph of where one kind of agent can go.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{PoisonError, RwLock};

use glam::{DVec3, IVec3};
use mc_chunks::{Change, ChunkKey, Fill, ReadBuffer, Revision, SampleBox, World};
use rayon::prelude::*;

use crate::connectivity::Connectivity;
use crate::error::{check_point, check_setting};
use crate::graph::{Found, Graph, Id, Linker, split, split_by_tile, widened};
use crate::landmarks::Landmarks;
use crate::{Error, Profile};

/// How many changes are remembered for searches and agents that have fallen behind.
const HISTORY: usize = 1024;
/// How many boxes are scanned at a time, and from how many on that is done in parallel.
const BATCH: usize = 256;
const PARALLEL_FROM: usize = 16;
/// The widest that a point may be snapped, in cells.
const MAX_SNAP: f64 = 128.0;

/// A place where an agent can stand.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// The solid sample under its feet.
    pub sample: IVec3,
    /// The point of the surface above that sample, in metres, to 1/256 of a cell.
    pub point: DVec3,
    /// The sample's material.
    pub material: u8,
}

/// A move that an agent can make.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Edge {
    /// Where it leads.
    pub to: Node,
    /// The distance between the two samples times the mean cost of their materials.
    pub cost: f64,
}

/// A moment in one graph's history. The default is earlier than any.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Version {
    graph: u64,
    count: u64,
}

/// The nodes whose moves an update changed, and whether any move became possible or cheaper.
pub(crate) type Touch = (SampleBox, bool);

/// Where agents of one [`Profile`] can go in a world's loaded chunks. Any number of grids can
/// follow one world, and any number of threads can query one grid.
#[derive(Debug)]
pub struct NavGrid {
    profile: Profile,
    pub(crate) graph: Graph,
    connectivity: RwLock<Connectivity>,
    pub(crate) landmarks: Option<Landmarks>,
    seen: Revision,
    /// Boxes whose nodes must be found again.
    pending: Vec<SampleBox>,
    pub(crate) version: Version,
    history: VecDeque<Touch>,
    pub(crate) parallel: bool,
    buffer: ReadBuffer,
    linker: Linker,
}

impl NavGrid {
    /// Builds the graph of the chunks that are loaded now.
    pub fn new(world: &World, profile: Profile) -> Result<Self, Error> {
        let mut grid = Self::empty(world, profile)?;
        grid.update(world)?;
        (grid.linker, grid.buffer) = Default::default();
        Ok(grid)
    }

    fn empty(world: &World, profile: Profile) -> Result<Self, Error> {
        static GRAPHS: AtomicU64 = AtomicU64::new(1);
        Ok(Self {
            graph: Graph::new(profile.rules(world.cell_size())?, chunk_size(world), world.bounds()),
            profile,
            connectivity: RwLock::default(),
            landmarks: None,
            seen: Revision::default(),
            pending: Vec::new(),
            version: Version { graph: GRAPHS.fetch_add(1, Ordering::Relaxed), count: 0 },
            history: VecDeque::new(),
            parallel: true,
            buffer: ReadBuffer::new(),
            linker: Linker::default(),
        })
    }

    /// Catches up with the world's edits, loads and unloads, touching only the nodes near them.
    ///
    /// After an error the graph is sound but behind, and the next call carries on.
    pub fn update(&mut self, world: &World) -> Result<(), Error> {
        if (self.graph.chunk_size, self.graph.bounds, self.graph.rules.cell_size)
            != (chunk_size(world), world.bounds(), world.cell_size())
        {
            *self = Self {
                landmarks: self.landmarks.as_ref().map(|_| Landmarks::default()),
                ..Self::empty(world, self.profile.clone())?
            };
        }
        self.parallel = world.is_parallel();
        let mut touches = self.read_changes(world);
        let mut born = Vec::new();
        let outcome = self.rescan(world, &mut touches, &mut born);
        if !touches.is_empty() {
            self.relink(&mut touches, &born);
        }
        outcome
    }

    /// Queues the boxes that the world's changes affect, and gives those of loads and unloads.
    fn read_changes(&mut self, world: &World) -> Vec<Touch> {
        let (across, below, above) = self.graph.rules.influence();
        let mut keys = Vec::new();
        match world.changes_since(std::mem::replace(&mut self.seen, world.revision())) {
            Some(changes) => changes.for_each(|change| match change {
                Change::Loaded(key) | Change::Unloaded(key) => keys.push(key),
                // Seen from the samples, the nodes' reach upwards is a reach downwards.
                Change::Samples(area) => self.pending.push(widened(area, across, above, below)),
                _ => {}
            }),
            None => keys.extend(
                world.loaded_chunks().chain(self.graph.loaded.iter().copied().map(ChunkKey::new)),
            ),
        }
        keys.sort_unstable();
        keys.dedup();
        let mut touches = Vec::new();
        for key in keys {
            let (coords, area) = (key.coords(), world.chunk_box(key));
            let flipped = if world.chunk_fill(key).is_some() {
                self.graph.loaded.insert(coords)
            } else {
                self.graph.loaded.remove(&coords)
            };
            self.pending.push(area);
            // Even if it has no nodes, those around it stop or start being a frontier.
            touches.extend(flipped.then(|| (self.graph.dependents(area), false)));
        }
        touches
    }

    fn rescan(
        &mut self,
        world: &World,
        touches: &mut Vec<Touch>,
        born: &mut Vec<Id>,
    ) -> Result<(), Error> {
        let (size, bounds) = (self.graph.chunk_size, self.graph.bounds);
        let by_chunk = self
            .pending
            .drain(..)
            .filter_map(|area| area.intersection(bounds))
            .flat_map(|area| split(area, size));
        let mut pieces: Vec<(IVec3, IVec3, SampleBox)> = by_chunk
            .flat_map(|(chunk, area)| {
                split_by_tile(area).map(move |(tile, area)| (tile, chunk, area))
            })
            .collect();
        // Sorting by tile also gives neighbouring nodes neighbouring numbers.
        pieces.sort_by_key(|(tile, chunk, _)| [tile.z, tile.x, tile.y, chunk.z, chunk.x, chunk.y]);
        pieces.dedup_by(|later, kept| {
            let is_same = (later.0, later.1) == (kept.0, kept.1);
            kept.2 = if is_same { kept.2.union(later.2) } else { kept.2 };
            is_same
        });

        let (mut outcome, flips) = (Ok(()), touches.len());
        for batch in pieces.chunks(BATCH) {
            let scan = |buffer: &mut ReadBuffer,
                        &(_, chunk, area): &(IVec3, IVec3, SampleBox)|
             -> Result<Vec<Found>, Error> {
                worth_scanning(world, chunk, area)
                    .map_or(Ok(Vec::new()), |area| self.graph.rules.scan(world, area, buffer))
            };
            let scanned: Vec<_> = if self.parallel && batch.len() >= PARALLEL_FROM {
                batch
                    .par_iter()
                    .with_min_len(PARALLEL_FROM / 2)
                    .map_init(ReadBuffer::new, scan)
                    .collect()
            } else {
                batch.iter().map(|piece| scan(&mut self.buffer, piece)).collect()
            };
            for (&(_, _, area), found) in batch.iter().zip(scanned) {
                match found.and_then(|found| self.graph.merge(area, &found, born)) {
                    Ok(merged) => {
                        let Some(near) =
                            merged.changed.map(|changed| self.graph.dependents(changed))
                        else {
                            continue;
                        };
                        // A chunk that has just come or gone is relinked whole anyway.
                        let whole =
                            self.graph.dependents(world.chunk_box(world.chunk_of(area.min())));
                        let order = |area: SampleBox| [area.min().z, area.min().y, area.min().x];
                        match touches[..flips]
                            .binary_search_by_key(&order(whole), |touch| order(touch.0))
                        {
                            Ok(index) => touches[index].1 |= merged.opened,
                            Err(_) => touches.push((near, merged.opened)),
                        }
                    }
                    Err(error) => {
                        self.pending.push(area);
                        outcome = outcome.and(Err(error));
                    }
                }
            }
        }
        outcome
    }

    fn relink(&mut self, touches: &mut [Touch], born: &[Id]) {
        self.linker.relink(&mut self.graph, touches);
        if let Some(landmarks) = &mut self.landmarks {
            let opened = self.linker.relinked.iter().filter(|&&(_, number)| touches[number].1);
            landmarks.repair(&self.graph, born, opened.map(|&(id, _)| id));
        }
        self.linker.relinked.clear();
        self.linker.relinked.shrink_to(1 << 12);
        let connectivity = self.connectivity.get_mut().unwrap_or_else(PoisonError::into_inner);
        for &mut touch in touches {
            connectivity.invalidate(&self.graph, touch.0);
            if self.history.len() == HISTORY {
                self.history.pop_front();
            }
            self.history.push_back(touch);
            self.version.count += 1;
        }
    }

    /// Turns on the accelerator: sixteen landmarks, at 64 bytes a node, which make long searches
    /// many times faster and leave routes optimal. Call it once the world is loaded.
    ///
    /// [`update`](Self::update) repairs them. They lose some of their edge as ground is cut off or
    /// the loaded area moves; calling this again chooses new ones.
    pub fn build_landmarks(&mut self) {
        self.landmarks = Some(Landmarks::new(&self.graph));
        self.forget_history();
    }

    /// Turns the accelerator off and frees its memory.
    pub fn drop_landmarks(&mut self) {
        self.landmarks = None;
        self.forget_history();
    }

    /// Makes searches that are under way start again.
    fn forget_history(&mut self) {
        self.history.clear();
        self.version.count += 1;
    }

    /// The profile that it was made with.
    pub fn profile(&self) -> &Profile {
        &self.profile
    }

    /// How many nodes there are.
    pub fn node_count(&self) -> usize {
        self.graph.len()
    }

    /// Every node, in no particular order.
    pub fn nodes(&self) -> impl Iterator<Item = Node> {
        self.graph.ids().map(|id| self.describe(id))
    }

    /// The node that stands on `sample`, if there is one.
    pub fn node(&self, sample: impl Into<IVec3>) -> Option<Node> {
        self.graph.find(sample.into()).map(|id| self.describe(id))
    }

    /// The moves out of the node that stands on `sample`: at most eight.
    pub fn edges(&self, sample: impl Into<IVec3>) -> impl Iterator<Item = Edge> {
        let (mut moves, mut count) = ([None; 8], 0);
        if let Some(id) = self.graph.find(sample.into()) {
            self.graph
                .for_each_move::<false>(id, |step| (moves[count], count) = (Some(step), count + 1));
        }
        moves.into_iter().flatten().map(|step| Edge {
            to: self.describe(step.to),
            cost: f64::from(step.cost) * self.graph.rules.metres_per_unit,
        })
    }

    /// The node nearest to `point` within `radius` metres, which is at most 128 cells.
    pub fn nearest_node(
        &self,
        point: impl Into<DVec3>,
        radius: f64,
    ) -> Result<Option<Node>, Error> {
        let (point, radius) =
            (check_point("the point", point.into())?, self.snap_radius(Some(radius))?);
        Ok(self.graph.nearest(point, radius).map(|id| self.describe(id)))
    }

    /// A checked radius in metres, two cells by default.
    pub(crate) fn snap_radius(&self, radius: Option<f64>) -> Result<f64, Error> {
        let cell_size = self.graph.rules.cell_size;
        check_setting(
            "the snap radius",
            radius.unwrap_or(2.0 * cell_size),
            0.0..=MAX_SNAP * cell_size,
        )
    }

    pub(crate) fn describe(&self, id: Id) -> Node {
        Node {
            sample: self.graph.sample(id),
            point: self.graph.point(id),
            material: self.graph.grounds[id as usize].material,
        }
    }

    /// What has changed since `seen`, or `None` if that is no longer known.
    pub(crate) fn touches_since(
        &self,
        seen: Version,
    ) -> Option<impl Iterator<Item = Touch> + Clone> {
        let missed = usize::try_from(self.version.count.checked_sub(seen.count)?).ok()?;
        let first =
            self.history.len().checked_sub(missed).filter(|_| seen.graph == self.version.graph)?;
        Some(self.history.range(first..).copied())
    }

    /// Asks a question of the connectivity, repairing it first if the graph has changed.
    pub(crate) fn connected<T>(&self, ask: impl FnOnce(&Connectivity) -> T) -> T {
        let read = || self.connectivity.read().unwrap_or_else(PoisonError::into_inner);
        if !read().is_current() {
            self.connectivity.write().unwrap_or_else(PoisonError::into_inner).repair(&self.graph);
        }
        ask(&read())
    }
}

fn chunk_size(world: &World) -> IVec3 {
    world.chunk_box(ChunkKey::new(IVec3::ZERO)).max() + 1
}

/// The part of `area`, in the chunk at `coords`, that can have nodes.
fn worth_scanning(world: &World, coords: IVec3, area: SampleBox) -> Option<SampleBox> {
    let key = ChunkKey::new(coords);
    match world.chunk_fill(key)? {
        Fill::Air => None,
        Fill::Mixed => Some(area),
        Fill::Solid => {
            let top = world.chunk_box(key).max().y.min(world.bounds().max().y);
            let is_covered = top < world.bounds().max().y
                && world.chunk_fill(ChunkKey::new(coords + IVec3::Y)) == Some(Fill::Solid);
            (area.max().y == top && !is_covered)
                .then(|| SampleBox::new(area.min().with_y(top), area.max()))
        }
    }
}
