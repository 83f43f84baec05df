//! Loading and unloading chunks around viewers.

mod ball;
mod requests;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, VecDeque};
use std::time::{Duration, Instant};

use glam::DVec3;
use mc_field::internal::{check_setting, memory};
use rustc_hash::FxHashSet;

use crate::chunk::{Chunk, Data};
use crate::error::check_count;
use crate::jobs::{self, Jobs, RETRY_AFTER};
use crate::{Change, ChunkKey, Contents, Error, World};
use ball::Ball;

/// The most chunks in the box around one viewer or one request.
const MAX_CHUNKS: usize = 1 << 21;
/// How many chunks a blocking load does between reports.
const BATCH: usize = 128;
/// From this many samples on, a blocking load first finds out whether it will fit in memory.
const CHECKED_SAMPLES: f64 = 1e8;

/// Names a viewer of one world.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ViewerId {
    world: u64,
    number: u64,
}

/// How far streaming has got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// Chunks that this call has loaded.
    pub loaded: usize,
    /// Chunks in view that are still to load.
    pub remaining: usize,
}

#[derive(Default)]
pub(crate) struct Streaming {
    viewers: BTreeMap<ViewerId, Viewer>,
    viewers_added: u64,
    /// How many times chunks have been loaded or unloaded by request.
    pub(crate) requests: u64,
    /// Chunks in view and not loaded. Each is in `queue`, in `jobs` or in `retries`.
    coming: FxHashSet<ChunkKey>,
    /// By the bits of the squared distance to the nearest viewer, which order as it does.
    queue: BinaryHeap<Reverse<(u64, ChunkKey)>>,
    jobs: Jobs<Loaded>,
    retries: VecDeque<(Instant, ChunkKey)>,
    /// Chunks that have left some viewer's rim, and go unless another keeps them.
    leaving: Vec<ChunkKey>,
}

struct Viewer {
    now: Ball,
    /// Where it was when its chunks were last chosen.
    planned: Option<Ball>,
}

/// A chunk as it was after the edit with this revision.
type Loaded = (ChunkKey, Option<u64>, Result<(Data, Contents), Error>);

impl Streaming {
    /// Whether a chunk will be loaded soon.
    pub(crate) fn is_coming(&self, key: ChunkKey) -> bool {
        self.coming.contains(&key) && self.retries.iter().all(|&(_, failed)| failed != key)
    }

    /// Each viewer's position and view distance, in cells.
    pub(crate) fn viewers(&self) -> impl Iterator<Item = (DVec3, f64)> {
        self.viewers.values().map(|viewer| (viewer.now.center, viewer.now.radius))
    }

    fn plans(&self) -> impl Iterator<Item = Ball> {
        self.viewers.values().filter_map(|viewer| viewer.planned)
    }
}

impl World {
    /// Adds a viewer, and loads nothing yet. [`stream`](Self::stream) loads the chunks within
    /// `distance` of it, and unloads them once they are a chunk's width farther than that.
    pub fn add_viewer(
        &mut self,
        position: impl Into<DVec3>,
        distance: f64,
    ) -> Result<ViewerId, Error> {
        let now = self.ball(position.into(), distance)?;
        self.streaming.viewers_added += 1;
        let id = ViewerId { world: self.revision().world, number: self.streaming.viewers_added };
        self.streaming.viewers.insert(id, Viewer { now, planned: None });
        Ok(id)
    }

    /// Gives a viewer a new position and view distance.
    pub fn move_viewer(
        &mut self,
        id: ViewerId,
        position: impl Into<DVec3>,
        distance: f64,
    ) -> Result<(), Error> {
        let now = self.ball(position.into(), distance)?;
        self.streaming.viewers.get_mut(&id).ok_or(Error::UnknownViewer)?.now = now;
        Ok(())
    }

    /// Removes a viewer. The next calls of [`stream`](Self::stream) unload its chunks.
    pub fn remove_viewer(&mut self, id: ViewerId) -> Result<(), Error> {
        let viewer = self.streaming.viewers.remove(&id).ok_or(Error::UnknownViewer)?;
        if let Some(planned) = viewer.planned {
            let layout = &self.sources.layout;
            planned
                .with_rim(layout)
                .for_each_outside(None, layout, |key| self.streaming.leaving.push(key));
            self.reorder(Vec::new());
        }
        Ok(())
    }

    /// The per-frame call: starts loading the viewers' nearest missing chunks in the background,
    /// takes those that have finished, and unloads those left behind, for about `budget` at most.
    /// It never waits.
    ///
    /// An error is about one chunk, which is tried again a second later; the rest carry on.
    pub fn stream(&mut self, budget: Duration) -> Result<Progress, Error> {
        let start = Instant::now();
        self.plan(f64::from(self.layout().chunk_size.min_element()) / 4.0);
        while let Some((_, key)) = self.streaming.retries.pop_front_if(|(due, _)| *due <= start) {
            self.enqueue(key);
        }
        let (mut loaded, mut failure) = (0, None);
        jobs::within(budget, start, || {
            let left = self.streaming.leaving.pop().map(|key| self.release(key));
            let started =
                self.streaming.jobs.has_room(self.parallel).then(|| self.start_next()).flatten();
            let finished = self.streaming.jobs.take().map(|result| match self.receive(result) {
                Ok(installed) => loaded += usize::from(installed),
                Err(error) => failure = Some(error),
            });
            failure.is_none() && left.or(started).or(finished).is_some()
        });
        failure.map_or(Ok(Progress { loaded, remaining: self.streaming.coming.len() }), Err)
    }

    /// The form of [`stream`](Self::stream) for loading screens: returns when every viewer has
    /// all its chunks, and calls `report` along the way.
    pub fn stream_all(&mut self, mut report: impl FnMut(Progress)) -> Result<(), Error> {
        self.plan(0.0);
        while let Some(key) = self.streaming.leaving.pop() {
            self.release(key);
        }
        // Running jobs are not waited for, which could hang inside the pool. Their results are dropped.
        let keys = self.nearest_first(
            self.streaming.coming.iter().copied().filter(|&key| self.is_in_view(key)),
        );
        self.check_room(&keys)?;
        let mut progress = Progress { loaded: 0, remaining: keys.len() };
        report(progress);
        for batch in keys.chunks(BATCH) {
            self.load_now(batch, false)?;
            progress = Progress {
                loaded: progress.loaded + batch.len(),
                remaining: progress.remaining - batch.len(),
            };
            report(progress);
        }
        let Streaming { coming, queue, retries, .. } = &mut self.streaming;
        coming.clear();
        queue.clear();
        retries.clear();
        Ok(())
    }

    /// `keys` by their distance from the nearest viewer.
    pub(crate) fn nearest_first(&self, keys: impl Iterator<Item = ChunkKey>) -> Vec<ChunkKey> {
        let mut keys: Vec<ChunkKey> = keys.collect();
        keys.sort_by_cached_key(|&key| self.rank(key));
        keys
    }

    fn rank(&self, key: ChunkKey) -> (u64, ChunkKey) {
        let distances =
            self.streaming.plans().map(|ball| ball.distance_squared(key, self.layout()));
        (distances.fold(f64::INFINITY, f64::min).to_bits(), key)
    }

    fn ball(&self, center: DVec3, radius: f64) -> Result<Ball, Error> {
        check_setting("the distance", radius, 0.0..=f64::INFINITY)?;
        let ball = Ball {
            center: self.to_cells("the position", center)?,
            radius: (radius / self.cell_size()).min(1e19),
        };
        // Wherever it moves to, so that a viewer is never refused half way across a bounded world.
        let across = (2.0 * ball.radius + 1.0) * DVec3::ONE;
        let chunks = across.min(DVec3::from(self.bounds().dims().map(|side| side as f64)))
            / self.layout().chunk_size.as_dvec3();
        check_count("the distance", chunks.ceil().element_product(), "chunks", MAX_CHUNKS)?;
        Ok(ball)
    }

    fn is_in_view(&self, key: ChunkKey) -> bool {
        self.streaming.plans().any(|ball| ball.contains(key, self.layout()))
    }

    /// Finds the chunks that viewers have come near or left, for those that moved more than `slack`.
    fn plan(&mut self, slack: f64) {
        let (layout, Streaming { viewers, coming, leaving, .. }) =
            (&self.sources.layout, &mut self.streaming);
        let mut arrived = None;
        for Viewer { now, planned } in viewers.values_mut() {
            if planned.is_some_and(|old| {
                old.radius == now.radius && old.center.distance(now.center) <= slack
            }) {
                continue;
            }
            let arrived = arrived.get_or_insert_with(Vec::new);
            now.for_each_outside(*planned, layout, |key| {
                if self.chunks.get(&key).is_none_or(|chunk| chunk.contents.is_none())
                    && coming.insert(key)
                {
                    arrived.push(key);
                }
            });
            if let Some(old) = planned.replace(*now) {
                old.with_rim(layout)
                    .for_each_outside(Some(now.with_rim(layout)), layout, |key| leaving.push(key));
            }
        }
        if let Some(arrived) = arrived {
            self.reorder(arrived);
        }
    }

    /// Adds to the queue, and ranks all of it by where the viewers are now.
    fn reorder(&mut self, mut keys: Vec<ChunkKey>) {
        keys.extend(self.streaming.queue.drain().map(|Reverse((_, key))| key));
        keys.into_iter().for_each(|key| self.enqueue(key));
    }

    /// Queues a chunk that is `coming`, or forgets it if it is no longer in view.
    fn enqueue(&mut self, key: ChunkKey) {
        if self.is_in_view(key) {
            self.streaming.queue.push(Reverse(self.rank(key)));
        } else {
            self.streaming.coming.remove(&key);
        }
    }

    fn start_next(&mut self) -> Option<()> {
        let Reverse((_, key)) = self.streaming.queue.pop()?;
        if self.streaming.coming.contains(&key) {
            let (sources, data, edited) =
                (self.sources.clone(), self.source(key).data.clone(), self.last_edit(key));
            self.streaming.jobs.spawn(self.parallel, move || {
                (key, edited, jobs::guarded(|| sources.load(key, data)))
            });
        }
        Some(())
    }

    fn last_edit(&self, key: ChunkKey) -> Option<u64> {
        self.chunks.get(&key)?.edited
    }

    /// Takes a background job's result, and says whether that loaded a chunk.
    fn receive(&mut self, (key, edited, result): Loaded) -> Result<bool, Error> {
        if !self.streaming.coming.contains(&key) {
            return Ok(false);
        }
        if edited != self.last_edit(key) || !self.is_in_view(key) {
            self.enqueue(key);
            return Ok(false);
        }
        let loaded = result.inspect_err(|_| {
            self.streaming.retries.push_back((Instant::now() + RETRY_AFTER, key))
        })?;
        self.install(key, loaded, false);
        Ok(true)
    }

    /// Refuses chunks that are unlikely to fit in memory.
    fn check_room(&self, keys: &[ChunkKey]) -> Result<(), Error> {
        let samples = keys.len() as f64 * f64::from(self.chunk_size().element_product());
        if samples < CHECKED_SAMPLES || keys.len() < 2 * memory::LEAST_TRIED {
            return Ok(());
        }
        // A chunk that fails is reported when its turn comes.
        let bytes_of = |index: usize| {
            let loaded = self.sources.load(keys[index], self.source(keys[index]).data.clone());
            // The table of chunks is about half empty.
            2 * size_of::<(ChunkKey, Chunk)>() + loaded.map_or(0, |(data, _)| data.bytes())
        };
        memory::shortfall(keys.len(), bytes_of)
            .map_or(Ok(()), |bytes| Err(Error::OutOfMemory { chunks: keys.len(), bytes }))
    }

    /// Loads as many of `keys` as can be, and reports the first that cannot.
    fn load_now(&mut self, keys: &[ChunkKey], pinned: bool) -> Result<(), Error> {
        let results = jobs::map_all(self.parallel, keys, |&key| {
            self.sources.load(key, self.source(key).data.clone())
        });
        let mut outcome = Ok(());
        for (&key, result) in keys.iter().zip(results) {
            outcome = outcome.and(result.map(|loaded| self.install(key, loaded, pinned)));
        }
        outcome
    }

    fn install(&mut self, key: ChunkKey, (data, contents): (Data, Contents), pinned: bool) {
        let chunk = self.chunks.entry(key).or_default();
        (chunk.data, chunk.contents, chunk.pinned) = (data, Some(contents), pinned);
        chunk.settle();
        self.streaming.coming.remove(&key);
        self.log.push(Change::Loaded(key));
    }

    /// Unloads a chunk unless a request or a viewer keeps it.
    fn release(&mut self, key: ChunkKey) {
        let layout = &self.sources.layout;
        let Some(chunk) =
            self.chunks.get_mut(&key).filter(|chunk| chunk.contents.is_some() && !chunk.pinned)
        else {
            return;
        };
        if self.streaming.plans().any(|ball| ball.with_rim(layout).contains(key, layout)) {
            return;
        }
        chunk.contents = None;
        chunk.settle();
        if chunk.edited.is_none() {
            self.chunks.remove(&key);
        }
        self.log.push(Change::Unloaded(key));
    }
}
