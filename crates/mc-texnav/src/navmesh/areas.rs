//! Running totals of the ground that one filter allows, for choosing points evenly. They are mended a
//! tile at a time, and do not depend on the order in which tiles came.

use super::{Filter, NavMesh, TileKey};
use crate::geometry::area;

#[derive(Debug, Default)]
pub(crate) struct Areas {
    pub(super) version: u64,
    /// In the order of their keys.
    tiles: Vec<TileAreas>,
    /// The total up to the end of each.
    totals: Vec<f64>,
}

#[derive(Debug)]
struct TileAreas {
    key: TileKey,
    /// The total up to the end of each of its regions.
    totals: Box<[f64]>,
}

impl TileAreas {
    /// `None` if the filter allows none of the tile.
    fn of(mesh: &NavMesh, filter: &Filter, key: TileKey) -> Option<Self> {
        let slots =
            mesh.tiles.get(&key)?.regions.iter().map(|&region| &mesh.slots[region as usize]);
        let areas = slots
            .map(|slot| if filter.allows(slot.group) { area(&slot.points).max(0.0) } else { 0.0 });
        Some(Self { key, totals: running(areas).collect() })
            .filter(|tile| total(&tile.totals) > 0.0)
    }
}

fn running(areas: impl Iterator<Item = f64>) -> impl Iterator<Item = f64> {
    areas.scan(0.0, |total, area| {
        *total += area;
        Some(*total)
    })
}

fn total(totals: &[f64]) -> f64 {
    totals.last().copied().unwrap_or(0.0)
}

/// Which item has the point `wanted` of some running totals, and how far into it that is. An item
/// with no area has none.
fn find(totals: &[f64], wanted: f64) -> (usize, f64) {
    let index = totals.partition_point(|&sum| sum <= wanted && sum < total(totals));
    (index, wanted - total(&totals[..index]))
}

impl Areas {
    pub(super) fn update(&mut self, mesh: &NavMesh, filter: &Filter) {
        match mesh.history.since(self.version) {
            Some(changes) => {
                for &key in changes.flat_map(|change| &change.tiles) {
                    let first = self.tiles.partition_point(|tile| tile.key < key);
                    let is_there = self.tiles.get(first).is_some_and(|tile| tile.key == key);
                    self.tiles.splice(
                        first..first + usize::from(is_there),
                        TileAreas::of(mesh, filter, key),
                    );
                }
            }
            None => {
                self.tiles =
                    mesh.tiles().filter_map(|key| TileAreas::of(mesh, filter, key)).collect()
            }
        }
        self.totals.clear();
        self.totals.extend(running(self.tiles.iter().map(|tile| total(&tile.totals))));
        self.version = mesh.history.version;
    }

    /// The region that is `share` of the way through all the ground, and how many square metres into it that is.
    pub(crate) fn find(&self, mesh: &NavMesh, share: f64) -> Option<(u32, f64)> {
        let (tile, left) = find(&self.totals, share * total(&self.totals));
        let TileAreas { key, totals } = self.tiles.get(tile)?;
        let (region, left) = find(totals, left);
        Some((mesh.tiles[key].regions[region], left))
    }
}
