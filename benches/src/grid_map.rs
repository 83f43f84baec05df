//! The maps and queries of N. Sturtevant, "Benchmarks for Grid-Based Pathfinding" (2012), as voxel worlds.

use std::path::Path;

use anyhow::{Context, Result};
use glam::DVec3;
use mc_chunks::{World, WorldSettings};
use mc_field::internal::{files, text};
use mc_field::{Grid, GridField};
use mc_nav::Profile;

use crate::moving_ai;
use crate::workloads::{Random, loaded};

/// Samples from the floor to the top of a wall, which is too high to climb.
const WALL: usize = 4;

/// A map: a letter for each tile, row after row.
pub struct GridMap {
    width: usize,
    tiles: Vec<u8>,
}

/// One query of a `.scen` file.
pub struct Scenario {
    /// The start and the goal, on the world's floor.
    pub ends: (DVec3, DVec3),
    /// The published length of the shortest route.
    pub length: f64,
}

/// Parses a file's text, and names the file in any error.
fn read<T>(path: &Path, parse: impl Fn(&str) -> Result<T>) -> Result<T> {
    let parsed = files::read(path, 1 << 28)
        .map_err(Into::into)
        .and_then(|bytes| parse(&text::decode(&bytes)));
    parsed.with_context(|| path.display().to_string())
}

impl GridMap {
    /// Reads a `.map` file.
    pub fn read(path: &Path) -> Result<Self> {
        read(path, moving_ai::map).map(|(width, tiles)| Self { width, tiles })
    }

    /// Square rooms with a door in most walls, for when the public maps are not at hand.
    pub(crate) fn rooms(side: usize, room: usize) -> Self {
        let (mut tiles, mut random) = (vec![b'.'; side * side], Random::default());
        for (corner, along, across) in (0..side * side)
            .filter(|at| (at % side).is_multiple_of(room) && (at / side).is_multiple_of(room))
            .flat_map(|at| [(at, 1, side), (at, side, 1)])
        {
            let door = 1 + random.below(room + room / 4) + usize::from(corner < across) * room;
            (0..room)
                .filter(|&step| step != door)
                .for_each(|step| tiles[(corner + step * along).min(side * side - 1)] = b'@');
        }
        Self { width: side, tiles }
    }

    /// A loaded world with a floor at y = 0.5. Ground, swamp and water are floor whose material is
    /// the tile's letter; anything else is a wall.
    pub fn world(&self) -> Result<World> {
        let dims = [self.width, WALL + 3, self.tiles.len() / self.width];
        let tile = |[x, _, z]: [usize; 3]| self.tiles[x + self.width * z];
        let is_solid = |at: [usize; 3]| at[1] == 0 || at[1] <= WALL && !b".GSW".contains(&tile(at));
        let grid = Grid::from_fn(dims, |at| if is_solid(at) { -1_i16 } else { 1 })?
            .with_materials(Grid::from_fn(dims, tile)?.into_parts().0)?;
        let settings = WorldSettings::new()
            .chunk_size([32, 8, 32])
            .bounds([[0; 3], dims.map(|side| side as i32 - 1)]);
        loaded(World::with_settings(GridField::new(grid), settings)?)
    }

    /// The walker of the published lengths, who keeps to dry ground.
    pub fn walker() -> Profile {
        Profile::new().forbid(b'S').forbid(b'W')
    }
}

impl Scenario {
    /// Reads a `.scen` file.
    pub fn read_all(path: &Path) -> Result<Vec<Self>> {
        let scenario = |[from_x, from_z, to_x, to_z, length]: [f64; 5]| Self {
            ends: (DVec3::new(from_x, 0.5, from_z), DVec3::new(to_x, 0.5, to_z)),
            length,
        };
        Ok(read(path, moving_ai::scenarios)?.into_iter().map(scenario).collect())
    }
}
