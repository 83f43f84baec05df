//! Finding the links of tiles before they go in, on another thread or in slices.
//!
//! The tiles are put into a copy of the part of the navmesh around them. It numbers their regions just as the navmesh
//! will, so what is found there holds for the navmesh, provided that no other tile goes in first.

use rustc_hash::FxHashSet;

use super::Report;
use crate::geometry::rect_around;
use crate::navmesh::{NavMesh, Tile, TileKey};

/// The regions that one step reviews, in about a tenth of a millisecond on rough ground.
const SLICE: usize = 8;

#[derive(Debug)]
pub(crate) struct Rehearsal {
    stage: NavMesh,
    result: Rehearsed,
    changed: FxHashSet<TileKey>,
    /// For each size, the regions that are still to be reviewed. It is empty until the tiles are on the stage.
    remaining: Vec<std::vec::IntoIter<u32>>,
}

/// Tiles, and for each size what they do to its links.
#[derive(Debug, Default)]
pub(crate) struct Rehearsed {
    tiles: Vec<Tile>,
    reports: Vec<Vec<Report>>,
}

impl Rehearsal {
    pub(crate) fn new(mesh: &NavMesh, tiles: Vec<Tile>) -> Self {
        let others = mesh.others.iter().map(|size| size.excerpt(&tiles)).collect();
        Self {
            stage: NavMesh { others, ..mesh.excerpt(&tiles) },
            result: Rehearsed { tiles, reports: Vec::new() },
            changed: FxHashSet::default(),
            remaining: Vec::new(),
        }
    }

    /// Does a little of the work. After the last, it gives the result.
    pub(crate) fn step(&mut self) -> Option<Rehearsed> {
        let Self { stage, result, changed, remaining } = self;
        if remaining.is_empty() {
            stage.keep_changes(&mut result.tiles);
            changed.extend(result.tiles.iter().map(Tile::key));
            stage.place_with(result.tiles.clone(), |size, keys| {
                remaining.push(size.regions_in_view_of(keys).into_iter());
                result.reports.push(Vec::new());
                Vec::new()
            });
            return None;
        }
        let Some(size) = remaining.iter().position(|regions| regions.len() > 0) else {
            return Some(std::mem::take(result));
        };
        let regions: Vec<u32> = remaining[size].by_ref().take(SLICE).collect();
        result.reports[size].extend(stage.each_size().nth(size)?.review(&regions, changed));
        None
    }
}

impl NavMesh {
    /// Puts in tiles that have been rehearsed on it as it now is.
    pub(crate) fn perform(&mut self, Rehearsed { tiles, reports }: Rehearsed) {
        if !tiles.is_empty() {
            let mut reports = reports.into_iter();
            self.place_with(tiles, |_, _| reports.next().unwrap_or_default());
        }
    }

    /// One size, with every region but with only the tiles that can matter to the links around these.
    fn excerpt(&self, tiles: &[Tile]) -> Self {
        // A world's first tiles bring its grain, which can widen this. There is nothing else to see then.
        let (builder, influence) = (&self.builder, self.limits().influence());
        let widen = |keys: &FxHashSet<TileKey>, reach: f64| -> FxHashSet<TileKey> {
            keys.iter()
                .flat_map(|&key| builder.span(rect_around(builder.rect(key), reach)).keys())
                .collect()
        };
        let viewers = widen(&tiles.iter().map(Tile::key).collect(), influence);
        // The box round a corner's fan is a little wider than the fan.
        let viewed = widen(&viewers, 1.1 * influence);
        let regions =
            viewers.iter().filter_map(|key| self.tiles.get(key)).flat_map(|tile| &tile.regions);
        Self {
            tiles: viewed
                .iter()
                .filter_map(|key| Some((*key, self.tiles.get(key)?.clone())))
                .collect(),
            slots: self.slots.clone(),
            free: self.free.clone(),
            region_count: self.region_count,
            group_sizes: self.group_sizes.clone(),
            sceneries: self.sceneries.excerpt(&viewed),
            outlooks: regions
                .filter_map(|region| Some((*region, self.outlooks.get(region)?.clone())))
                .collect(),
            ..Self::empty(builder.clone())
        }
    }
}
