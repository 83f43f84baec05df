//! The live rows' peers: Recast and `rerecast`, building tiles with our step and a border.

use std::collections::BTreeMap;

use anyhow::Result;
use glam::{IVec2, Vec2, Vec3, Vec3Swizzles};

use super::rerecast;
use crate::rows::recast_cpp::{Built, Cells, Recast, Tile};

/// As far apart as the points of our lattice, and as high as in Recast's demo.
pub(super) const CELLS: Cells = Cells { across: 0.5, upwards: 0.2 };
/// Recast's own rule: three cells more than the agent's radius.
pub(super) const BORDER_CELLS: u16 = 5;
pub(super) const BORDER: f32 = BORDER_CELLS as f32 * CELLS.across;

pub(super) const RECAST: &str = "Recast";
/// The cases of a row, of which the faster counts.
pub(super) const BUILDERS: &[&str] = &[RECAST, "rerecast"];

pub(super) enum Builder {
    Recast(Option<Recast>),
    Rerecast,
}

impl Builder {
    pub(super) fn named(name: &str) -> Self {
        if name == RECAST { Self::Recast(None) } else { Self::Rerecast }
    }

    /// The sums over `tiles`.
    pub(super) fn build(&mut self, tiles: &[Tile]) -> Result<Built> {
        let mut total = Built::default();
        for tile in tiles {
            let Built { time, regions, area } = match self {
                Self::Recast(Some(recast)) => recast.build_tile(tile)?,
                Self::Recast(recast) => {
                    recast.insert(Recast::for_tiles(CELLS)?).build_tile(tile)?
                }
                Self::Rerecast => rerecast::build_tile(tile)?,
            };
            total.time += time;
            total.regions += regions;
            total.area += area;
        }
        Ok(total)
    }
}

/// Shares triangles out among the tiles from `first` to `last`, and leaves out those that get none.
pub(super) fn cut(
    triangles: impl Iterator<Item = [Vec3; 3]>,
    side: f32,
    [first, last]: [IVec2; 2],
) -> Vec<Tile> {
    let mut tiles = BTreeMap::<[i32; 2], Vec<_>>::new();
    let tile_at = |point: Vec2| (point / side).floor().as_ivec2();
    for triangle @ [a, b, c] in triangles {
        let low = tile_at(a.min(b).min(c).xz() - BORDER).max(first);
        let high = tile_at(a.max(b).max(c).xz() + BORDER).min(last);
        for key in (low.y..=high.y).flat_map(|z| (low.x..=high.x).map(move |x| [x, z])) {
            tiles.entry(key).or_default().push(triangle);
        }
    }
    let tile =
        |(key, triangles)| Tile { corner: IVec2::from(key).as_vec2() * side, side, triangles };
    tiles.into_iter().map(tile).collect()
}
