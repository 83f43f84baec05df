//! Finding jumps, drops and climbs. `docs/links.md` defines them.
//!
//! Each `brink` of the navmesh looks straight out for `landings`. Upright `profile`s of the `scenery` say where
//! the floors' own edges are, and so which moves the limits allow. A `sweep` of the body along its `flight` then
//! takes out the lanes that touch anything, and `walking` those that gain nothing.
//!
//! Links depend only on the tiles as they now are, so a brink that has looked at a changed tile simply looks again.

mod brink;
mod flight;
mod frame;
mod landings;
mod lanes;
mod limits;
mod profile;
mod rehearsal;
mod scenery;
mod scout;
mod sweep;
mod view;
mod walking;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::{Bridge, Entrance, NavMesh, TileKey, TileSpan};
use crate::geometry::{Rect, rect_around};
pub(crate) use flight::Flight;
use limits::Limits;
pub(crate) use rehearsal::{Rehearsal, Rehearsed};
pub(super) use scenery::Sceneries;
pub(crate) use scenery::{Loaded, Scenery};
pub(super) use scout::Report;
use scout::Scout;
pub use view::FoundLink;

/// Fewer regions than this are not worth another thread.
const BATCH: usize = 128;

impl NavMesh {
    /// What has become of the found links, now that these tiles have changed.
    pub(super) fn find_links(&self, changed: &[TileKey], parallel: bool) -> Vec<Report> {
        if !self.settings().finds_links() {
            return Vec::new();
        }
        let (regions, changed) =
            (self.regions_in_view_of(changed), changed.iter().copied().collect());
        if parallel && regions.len() > 2 * BATCH {
            regions
                .par_chunks(BATCH)
                .flat_map_iter(|regions| self.review(regions, &changed))
                .collect()
        } else {
            self.review(&regions, &changed)
        }
    }

    fn limits(&self) -> Limits {
        Limits::of(self.settings(), self.sceneries.grain)
    }

    /// Those whose links may depend on these tiles.
    fn regions_in_view_of(&self, keys: &[TileKey]) -> Vec<u32> {
        let (influence, mut regions) = (self.limits().influence(), Vec::new());
        for &key in keys {
            self.for_each_region_near(rect_around(self.builder.rect(key), influence), |region| {
                regions.push(region)
            });
        }
        regions.sort_unstable();
        regions.dedup();
        regions
    }

    fn review(&self, regions: &[u32], changed: &FxHashSet<TileKey>) -> Vec<Report> {
        let is_changed = |span: TileSpan| span.keys().any(|key| changed.contains(&key));
        let mut scout = Scout::new(self, self.limits());
        regions.iter().filter_map(|&region| scout.review(region, is_changed)).collect()
    }

    /// Takes out those that start or end in a region.
    pub(super) fn remove_found_links(&mut self, region: u32) {
        self.outlooks.remove(&region);
        let bridges = self.slots[region as usize].entrances.iter().map(|entrance| entrance.bridge);
        for bridge in bridges.filter(|bridge| bridge.finding.is_some()).collect::<Vec<_>>() {
            self.note_link(&bridge);
            self.remove_bridge(&bridge);
        }
    }

    /// Replaces those that were found from some of a region's brinks.
    pub(super) fn accept(&mut self, Report { region, outlooks, is_renewed, bridges: new }: Report) {
        if outlooks.is_empty() {
            self.outlooks.remove(&region);
        } else {
            self.outlooks.insert(region, outlooks.into());
        }
        let is_stale = |entrance: &&Entrance| {
            entrance.bridge.finding.is_some_and(|finding| {
                usize::from(finding.end) == entrance.end
                    && is_renewed.get(finding.brink as usize) != Some(&false)
            })
        };
        let mut old: Vec<Bridge> = self.slots[region as usize]
            .entrances
            .iter()
            .filter(is_stale)
            .map(|entrance| entrance.bridge)
            .collect();
        for bridge in &old {
            if !new.contains(bridge) {
                self.note_link(bridge);
                self.remove_bridge(bridge);
            }
        }
        for bridge in new {
            if !old.contains(&bridge) {
                self.note_link(&bridge);
                self.add_bridge(bridge);
                old.push(bridge);
            }
        }
    }

    fn note_link(&mut self, bridge: &Bridge) {
        for region in bridge.regions {
            self.history.note_link(self.slots[region as usize].tile);
        }
    }

    /// Visits the regions whose boxes touch `rect`, in an order that depends only on the tiles.
    fn for_each_region_near(&self, rect: Rect, mut visit: impl FnMut(u32)) {
        for tile in self.builder.span(rect).keys().filter_map(|key| self.tiles.get(&key)) {
            tile.grid.for_each_near(rect, |index| visit(tile.regions[index]));
        }
    }
}
