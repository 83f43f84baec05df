//! Built tiles that wait to have their links found, so that a poll need not find them all at once.

use std::collections::VecDeque;

use mc_chunks::internal::Jobs;

use crate::navmesh::{NavMesh, Rehearsal, Rehearsed, Tile, TileKey};

/// Waiting tiles are taken together up to this many, which go in within about a millisecond.
const MOST_TILES: usize = 32;

/// One rehearsal runs at a time, since each is of the navmesh as the last has left it.
#[derive(Debug, Default)]
pub(super) struct Backstage {
    /// Each entry goes in whole.
    waiting: VecDeque<Vec<Tile>>,
    /// Those of the rehearsal under way.
    keys: Vec<TileKey>,
    /// That rehearsal, if it is on the calling thread.
    local: Option<Rehearsal>,
    jobs: Jobs<Rehearsed>,
}

impl Backstage {
    pub(super) fn queue(&mut self, tiles: Vec<Tile>, is_urgent: bool) {
        if !tiles.is_empty() {
            self.waiting.insert(if is_urgent { 0 } else { self.waiting.len() }, tiles);
        }
    }

    /// Takes a step, if there is one to take. Gives the tiles that it has put in, which may be none.
    pub(super) fn advance(&mut self, mesh: &mut NavMesh, parallel: bool) -> Option<Vec<TileKey>> {
        if self.keys.is_empty() {
            return self.start(mesh, parallel).map(|()| Vec::new());
        }
        let rehearsed = match self.local.as_mut().map(Rehearsal::step) {
            Some(Some(rehearsed)) => rehearsed,
            Some(None) => return Some(Vec::new()),
            None => self.jobs.take()?,
        };
        // Its copy would make the navmesh copy each page that it writes to.
        self.local = None;
        mesh.perform(rehearsed);
        Some(std::mem::take(&mut self.keys))
    }

    fn start(&mut self, mesh: &NavMesh, parallel: bool) -> Option<()> {
        let mut tiles = self.waiting.pop_front()?;
        while let Some(more) =
            self.waiting.pop_front_if(|more| tiles.len() + more.len() <= MOST_TILES)
        {
            tiles.extend(more);
        }
        self.keys = tiles.iter().map(Tile::key).collect();
        let mut rehearsal = Rehearsal::new(mesh, tiles);
        if parallel {
            self.jobs.spawn(true, move || {
                loop {
                    if let Some(rehearsed) = rehearsal.step() {
                        return rehearsed;
                    }
                }
            });
        } else {
            self.local = Some(rehearsal);
        }
        Some(())
    }
}
