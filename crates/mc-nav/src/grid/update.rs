//! Catching up with a world.

use std::sync::PoisonError;
use std::time::{Duration, Instant};

use glam::IVec3;
use mc_chunks::{Change, ChunkKey, Contents, ReadBuffer, SampleBox, World};
use rayon::prelude::*;

use super::Touch;
use crate::graph::{Found, Id, split, split_by_tile, widened};
use crate::hierarchy::Hierarchy;
use crate::landmarks::Landmarks;
use crate::{Error, NavGrid};

/// How many changes are remembered for searches and agents that have fallen behind.
const HISTORY: usize = 1024;
/// How many boxes are scanned at a time, and from how many on that is done in parallel.
const BATCH: usize = 256;
const PARALLEL_FROM: usize = 16;

impl NavGrid {
    /// Catches up with the world's edits, loads and unloads, touching only the nodes near them.
    ///
    /// After an error the graph is sound but behind, and the next call carries on.
    pub fn update(&mut self, world: &World) -> Result<(), Error> {
        self.read_changes(world)?;
        self.advance(world, usize::MAX)
    }

    /// The per-frame form of [`update`](Self::update). It catches up with every edit, and then with loads and unloads
    /// a chunk at a time, for about `budget` at most. A chunk that it has not reached counts as it was before.
    pub fn poll(&mut self, world: &World, budget: Duration) -> Result<(), Error> {
        let start = Instant::now();
        self.read_changes(world)?;
        loop {
            self.advance(world, 1)?;
            if self.streamed.is_empty() || start.elapsed() >= budget {
                return Ok(());
            }
        }
    }

    /// Queues the boxes that the world's edits affect, and the chunks that have come or gone.
    fn read_changes(&mut self, world: &World) -> Result<(), Error> {
        if (self.graph.chunk_size, self.graph.bounds, self.graph.rules.cell_size)
            != (world.chunk_size(), world.bounds(), world.cell_size())
        {
            *self = Self {
                landmarks: self.landmarks.as_ref().map(|_| Landmarks::default()),
                hierarchy: self.hierarchy.as_ref().map(|_| Hierarchy::default()),
                ..Self::empty(world, self.profile.clone())?
            };
        }
        self.parallel = world.is_parallel();
        let (across, below, above) = self.graph.rules.influence();
        let Some(changes) =
            world.changes_since(std::mem::replace(&mut self.seen, world.revision()))
        else {
            let mut keys: Vec<ChunkKey> = world
                .loaded_chunks()
                .chain(self.graph.loaded.iter().copied().map(ChunkKey::new))
                .collect();
            keys.sort_unstable();
            keys.dedup();
            self.streamed = keys.into();
            return Ok(());
        };
        for change in changes {
            match change {
                Change::Loaded(key) | Change::Unloaded(key) => self.streamed.push_back(key),
                // Seen from the samples, the nodes' reach upwards is a reach downwards.
                Change::Samples(area) => self.pending.push(widened(area, across, above, below)),
                _ => {}
            }
        }
        Ok(())
    }

    /// Deals with the queued boxes, and with the first so many `chunks`.
    fn advance(&mut self, world: &World, chunks: usize) -> Result<(), Error> {
        let (mut touches, mut born) = (self.take_streamed(world, chunks), Vec::new());
        let outcome = self.rescan(world, &mut touches, &mut born);
        if !touches.is_empty() {
            self.relink(&mut touches, &born);
        }
        outcome
    }

    /// Queues the boxes of some chunks that have come or gone, and gives the nodes that depend on them.
    fn take_streamed(&mut self, world: &World, count: usize) -> Vec<Touch> {
        let mut keys: Vec<ChunkKey> =
            self.streamed.drain(..count.min(self.streamed.len())).collect();
        self.streamed.shrink_to(2 * self.streamed.len().max(BATCH));
        keys.sort_unstable();
        keys.dedup();
        let mut touches = Vec::new();
        for key in keys {
            let (coords, area) = (key.coords(), world.chunk_box(key));
            let flipped = if world.is_loaded(key) {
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
                    .filter(|_| self.graph.loaded.contains(&chunk))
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
        if let Some(hierarchy) = &mut self.hierarchy {
            hierarchy.mend(&self.graph, touches.iter().map(|touch| touch.0), self.parallel);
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
}

/// The part of `area`, in the chunk at `coords`, that can have nodes.
fn worth_scanning(world: &World, coords: IVec3, area: SampleBox) -> Option<SampleBox> {
    let key = ChunkKey::new(coords);
    match world.chunk_contents(key)? {
        Contents::Air => None,
        Contents::Mixed => Some(area),
        Contents::Solid => {
            let top = world.chunk_box(key).max().y.min(world.bounds().max().y);
            let is_covered = top < world.bounds().max().y
                && world.chunk_contents(ChunkKey::new(coords + IVec3::Y)) == Some(Contents::Solid);
            (area.max().y == top && !is_covered)
                .then(|| SampleBox::new(area.min().with_y(top), area.max()))
        }
    }
}
