//! The maps and queries of N. Sturtevant, "Benchmarks for Grid-Based Pathfinding" (2012), as voxel worlds.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use glam::DVec3;
use mc_chunks::{World, WorldSettings};
use mc_field::{Grid, GridField};
use mc_nav::Profile;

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

/// The text of a file, with its byte-order mark, if any, obeyed and removed.
fn read_text(path: &Path) -> Result<String> {
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    let wide = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    Ok(match &bytes[..] {
        [0xff, 0xfe, rest @ ..] => wide(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => wide(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => String::from_utf8_lossy(rest).into_owned(),
    })
}

/// The lines that are not blank, trimmed, with their numbers.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let separator = if text.contains('\n') { '\n' } else { '\r' };
    (1..).zip(text.split(separator).map(str::trim)).filter(|(_, line)| !line.is_empty())
}

impl GridMap {
    /// Reads a `.map` file.
    pub fn read(path: &Path) -> Result<Self> {
        let (text, name) = (read_text(path)?, path.display());
        let mut lines = lines(&text);
        let header: Vec<&str> = lines
            .by_ref()
            .map(|(_, line)| line)
            .take_while(|line| !line.eq_ignore_ascii_case("map"))
            .collect();
        let field = |key: &str| {
            let value = header.iter().find_map(|line| {
                line.to_ascii_lowercase().strip_prefix(key)?.trim().parse::<usize>().ok()
            });
            value.with_context(|| format!("{name}: the header has no `{key}` with a number"))
        };
        let (width, height, mut tiles) = (field("width")?, field("height")?, Vec::new());
        for (number, row) in lines {
            ensure!(
                row.len() == width,
                "{name}, line {number}: {} tiles, but the width is {width}",
                row.len()
            );
            tiles.extend(row.bytes());
        }
        ensure!(
            width > 0 && tiles.len() / width == height,
            "{name}: {} rows, but the height is {height}",
            tiles.len() / width.max(1)
        );
        Ok(Self { width, tiles })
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
        Profile::new().ban(b'S').ban(b'W')
    }
}

impl Scenario {
    /// Reads a `.scen` file.
    pub fn read_all(path: &Path) -> Result<Vec<Self>> {
        let text = read_text(path)?;
        let parse = |(number, line): (usize, &str)| {
            // From the end, because the map's name may have spaces in it.
            let numbers: Option<Vec<f64>> =
                line.split_whitespace().rev().take(5).map(|word| word.parse().ok()).collect();
            let Some(&[length, to_z, to_x, from_z, from_x]) =
                numbers.as_deref().filter(|_| line.split_whitespace().count() >= 9)
            else {
                bail!(
                    "{}, line {number}: expected nine columns that end in a start, a goal and a length",
                    path.display()
                );
            };
            Ok(Self {
                ends: (DVec3::new(from_x, 0.5, from_z), DVec3::new(to_x, 0.5, to_z)),
                length,
            })
        };
        lines(&text)
            .filter(|(_, line)| !line.to_ascii_lowercase().starts_with("version"))
            .map(parse)
            .collect()
    }
}
