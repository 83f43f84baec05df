//! The follower that keeps a graph of where one kind of agent can go.

mod update;

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{PoisonError, RwLock};

use glam::{DVec3, IVec3};
use mc_chunks::{ChunkKey, ReadBuffer, Revision, SampleBox, World};
use mc_field::internal::checked_setting;

use crate::connectivity::Connectivity;
use crate::error::check_point;
use crate::graph::{Graph, Id, Linker};
use crate::hierarchy::Hierarchy;
use crate::landmarks::Landmarks;
use crate::{Error, Profile};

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
pub struct Link {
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
    pub(crate) hierarchy: Option<Hierarchy>,
    seen: Revision,
    /// Chunks that have come or gone and are still to be dealt with, oldest first.
    streamed: VecDeque<ChunkKey>,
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

    /// The graph of only these boxes of the chunks that are loaded.
    pub(crate) fn within(
        world: &World,
        profile: Profile,
        areas: impl Iterator<Item = SampleBox>,
    ) -> Result<Self, Error> {
        let mut grid = Self::empty(world, profile)?;
        grid.graph.loaded.extend(world.loaded_chunks().map(|key| key.coords()));
        (grid.seen, grid.pending) = (world.revision(), areas.collect());
        grid.update(world)?;
        Ok(grid)
    }

    fn empty(world: &World, profile: Profile) -> Result<Self, Error> {
        static GRAPHS: AtomicU64 = AtomicU64::new(1);
        Ok(Self {
            graph: Graph::new(
                profile.rules(world.cell_size())?,
                world.chunk_size(),
                world.bounds(),
            ),
            profile,
            connectivity: RwLock::default(),
            landmarks: None,
            hierarchy: None,
            seen: Revision::default(),
            streamed: VecDeque::new(),
            pending: Vec::new(),
            version: Version { graph: GRAPHS.fetch_add(1, Ordering::Relaxed), count: 0 },
            history: VecDeque::new(),
            parallel: true,
            buffer: ReadBuffer::new(),
            linker: Linker::default(),
        })
    }

    /// Whether it shows `world` as it is now.
    pub fn is_current(&self, world: &World) -> bool {
        self.seen == world.revision() && self.pending.is_empty() && self.streamed.is_empty()
    }

    /// Turns on sixteen landmarks, at 64 bytes a node, which make long searches
    /// many times faster and leave routes optimal. Call it once the world is loaded.
    ///
    /// [`update`](Self::update) repairs them. They lose some of their edge as ground is cut off or
    /// the loaded area moves; calling this again chooses new ones.
    pub fn build_landmarks(&mut self) {
        self.landmarks = Some(Landmarks::new(&self.graph));
        self.forget_history();
    }

    /// Turns the landmarks off and frees their memory.
    pub fn drop_landmarks(&mut self) {
        self.landmarks = None;
        self.forget_history();
    }

    /// Turns on the hierarchy, which makes long searches tens of times faster for about 3 bytes a node.
    /// Their routes are then within 3% of the optimum, unless the search is
    /// [`optimal`](crate::SearchSettings::optimal).
    ///
    /// [`update`](Self::update) keeps it just as if it had been built afresh.
    ///
    /// ```
    /// # use mc_nav::{*, mc_chunks::{Terrain, World}};
    /// # let mut world = World::new(Terrain::flat(0.5));
    /// # world.load([[0, -2, 0], [300, 2, 40]])?;
    /// let mut nav = NavGrid::new(&world, Profile::new())?;
    /// nav.build_hierarchy();
    /// let path = nav.find_path([0.0, 0.5, 9.0], [300.0, 0.5, 9.0])?;
    /// assert!(path.is_found() && path.cost() <= 1.03 * 300.0);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn build_hierarchy(&mut self) {
        self.hierarchy = Some(Hierarchy::new(&self.graph, self.parallel));
        self.forget_history();
    }

    /// Turns the hierarchy off and frees its memory.
    pub fn drop_hierarchy(&mut self) {
        self.hierarchy = None;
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
    pub fn links(&self, sample: impl Into<IVec3>) -> impl Iterator<Item = Link> {
        let (mut moves, mut count) = ([None; 8], 0);
        if let Some(id) = self.graph.find(sample.into()) {
            self.graph
                .for_each_move::<false>(id, |step| (moves[count], count) = (Some(step), count + 1));
        }
        moves.into_iter().flatten().map(|step| Link {
            to: self.describe(step.to),
            cost: f64::from(step.cost) * self.graph.rules.metres_per_unit,
        })
    }

    /// The node nearest to `point` within `radius` metres, which is at most 128 cells.
    pub fn nearest(&self, point: impl Into<DVec3>, radius: f64) -> Result<Option<Node>, Error> {
        let (point, radius) =
            (check_point("the point", point.into())?, self.snap_radius(Some(radius))?);
        Ok(self.graph.nearest(point, radius).map(|id| self.describe(id)))
    }

    /// A checked radius in metres, two cells by default.
    pub(crate) fn snap_radius(&self, radius: Option<f64>) -> Result<f64, Error> {
        let cell_size = self.graph.rules.cell_size;
        Ok(checked_setting(
            "the snap radius",
            radius.unwrap_or(2.0 * cell_size),
            0.0..=MAX_SNAP * cell_size,
        )?)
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
