//! Which tiles are out of date, and which are being built.

use std::collections::{BTreeSet, VecDeque};

use mc_chunks::internal::Jobs;
use rustc_hash::FxHashSet;

use super::backstage::Backstage;
use super::job::Job;
use crate::error::Error;
use crate::navmesh::{NavMesh, Tile, TileKey, TileSpan};

/// About a frame's worth of tiles for one thread. More would delay an edit's.
const IN_FLIGHT_PER_THREAD: usize = 128;

/// What came of building some tiles.
#[derive(Debug)]
pub(super) struct Built {
    pub(super) keys: Vec<TileKey>,
    pub(super) tiles: Result<Vec<Tile>, Error>,
}

/// A tile is never built twice at once, so a result is never older than what it replaces.
#[derive(Debug, Default)]
pub(super) struct Schedule {
    /// Tiles whose chunks have come or gone, and the order of that, which may name others too.
    streamed: FxHashSet<TileKey>,
    order: VecDeque<TileKey>,
    edited: BTreeSet<TileKey>,
    in_flight: FxHashSet<TileKey>,
    /// Those in flight that go in together: the ones still to come, and the others' results.
    batch: FxHashSet<TileKey>,
    held: Vec<Built>,
    /// Jobs for the calling thread, if the world allows no other.
    local: VecDeque<Job>,
    jobs: Jobs<Built>,
    /// Its tiles are still in flight.
    backstage: Backstage,
    /// Tiles that have stopped being in flight since they were last taken.
    landed: Vec<TileKey>,
}

impl Schedule {
    pub(super) fn mark_streamed(&mut self, key: TileKey) {
        if self.streamed.insert(key) {
            self.order.push_back(key);
        }
    }

    pub(super) fn mark_edited(&mut self, keys: impl IntoIterator<Item = TileKey>) {
        self.edited.extend(keys);
    }

    pub(super) fn is_idle(&self) -> bool {
        self.streamed.is_empty() && self.edited.is_empty() && self.in_flight.is_empty()
    }

    /// Whether a tile is out of date.
    pub(super) fn is_pending(&self, key: TileKey) -> bool {
        self.edited.contains(&key) || self.in_flight.contains(&key) || self.streamed.contains(&key)
    }

    /// The tiles that have been put in since the last call, and show every chunk that has come or gone.
    pub(super) fn take_landed(&mut self) -> Vec<TileKey> {
        let mut landed = std::mem::take(&mut self.landed);
        landed.retain(|key| !self.streamed.contains(key) && !self.in_flight.contains(key));
        landed
    }

    /// Every tile that is out of date, in order. What is under way is dropped, since waiting on the
    /// pool from inside it could hang.
    pub(super) fn take_all(&mut self) -> Vec<TileKey> {
        let Self { streamed, mut edited, in_flight, .. } = std::mem::take(self);
        edited.extend(streamed.into_iter().chain(in_flight));
        edited.into_iter().collect()
    }

    /// The edited tiles, if they can all be started now. One batch runs at a time and is never
    /// cancelled, so a tile that is edited every frame is still rebuilt.
    pub(super) fn take_edited(&mut self) -> Vec<TileKey> {
        if !self.batch.is_empty() || self.edited.iter().any(|key| self.in_flight.contains(key)) {
            return Vec::new();
        }
        self.batch.extend(&self.edited);
        std::mem::take(&mut self.edited).into_iter().collect()
    }

    /// The next streamed tile and those in the `block` from it on, if there is room and no edit is waiting.
    pub(super) fn take_streamed(&mut self, block: i32, parallel: bool) -> Vec<TileKey> {
        while self.order.pop_front_if(|key| !self.streamed.contains(key)).is_some() {}
        let room = if parallel { IN_FLIGHT_PER_THREAD * rayon::current_num_threads() } else { 1 };
        let may_start =
            self.in_flight.len() < room && (self.edited.is_empty() || !self.batch.is_empty());
        let first = self
            .order
            .iter()
            .take_while(|_| may_start)
            .find(|key| self.streamed.contains(key) && !self.in_flight.contains(key));
        let near = first.into_iter().flat_map(|&first| TileSpan::block(first, block).keys());
        near.filter(|key| !self.in_flight.contains(key) && self.streamed.remove(key)).collect()
    }

    pub(super) fn start(&mut self, job: Result<Job, Error>, keys: Vec<TileKey>, parallel: bool) {
        self.in_flight.extend(&keys);
        match job {
            Err(error) => self.jobs.spawn(false, || Built { keys, tiles: Err(error) }),
            Ok(job) if !parallel => self.local.push_back(job),
            Ok(job) => self.jobs.spawn(true, move || Built { keys, tiles: job.run() }),
        }
    }

    /// Takes one result or one step, here if need be, and puts in the tiles that are then ready. Says whether
    /// there was anything to do.
    pub(super) fn advance(&mut self, mesh: &mut NavMesh, parallel: bool) -> Result<bool, Error> {
        let run = |job: Job| Built { tiles: job.run(), keys: job.keys() };
        let Some(built) = self.jobs.take().or_else(|| self.local.pop_front().map(run)) else {
            let placed = self.backstage.advance(mesh, parallel);
            placed.iter().flatten().for_each(|key| _ = self.in_flight.remove(key));
            self.landed.extend(placed.iter().flatten());
            return Ok(placed.is_some());
        };
        let is_edited = built.keys.iter().filter(|key| self.batch.remove(key)).count() > 0;
        let ready = if is_edited {
            self.held.push(built);
            if self.batch.is_empty() { std::mem::take(&mut self.held) } else { Vec::new() }
        } else {
            vec![built]
        };
        let (tiles, result) = self.unpack(ready);
        if mesh.settings().finds_links() {
            self.in_flight.extend(tiles.iter().map(Tile::key));
            self.backstage.queue(tiles, is_edited);
        } else {
            mesh.update_tiles(tiles, false);
        }
        result.map(|()| true)
    }

    /// Gives the tiles that were built, and the first failure. Those that failed are out of date again.
    pub(super) fn unpack(&mut self, built: Vec<Built>) -> (Vec<Tile>, Result<(), Error>) {
        let (mut all, mut result) = (Vec::new(), Ok(()));
        for Built { keys, tiles } in built {
            keys.iter().for_each(|key| _ = self.in_flight.remove(key));
            match tiles {
                Ok(tiles) => {
                    all.extend(tiles);
                    self.landed.extend(keys);
                }
                Err(error) => {
                    keys.into_iter().for_each(|key| self.mark_streamed(key));
                    result = result.and(Err(error));
                }
            }
        }
        (all, result)
    }
}
