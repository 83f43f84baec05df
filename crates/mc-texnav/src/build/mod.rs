//! Building one tile. Each stage is a file of its name.

mod blockers;
pub(crate) mod decompose;
mod erode;
mod floors;
mod groups;
mod growth;
mod sheets;
mod simplify;
mod visible;

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DVec2, DVec3, IVec2, Vec3Swizzles};
use rayon::prelude::*;

use crate::error::{check_count, check_point};
use crate::geometry::outline;
use crate::geometry::{Rect, rect_around};
use crate::rules::Compiled;
use crate::surface::Surface;
use crate::{Error, Level, NavMeshSettings};
pub(crate) use visible::TIE;

/// The most tiles that one call covers.
const MAX_TILES: usize = 1 << 18;
/// The most triangles in all tiles together, each counted in every tile that it is near.
const MAX_PIECES: usize = 1 << 26;
const TILE_ADVICE: &str = "check its scale, or use larger tiles";

/// Names a tile: a square of the plan, at every height. Tile `[1, -1]` starts at x = one tile's
/// size and ends at z = 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TileKey {
    z: i32,
    x: i32,
}

impl TileKey {
    /// The tile at these x and z coordinates, counted in tiles.
    pub fn new(coords: impl Into<IVec2>) -> Self {
        let IVec2 { x, y: z } = coords.into();
        Self { z, x }
    }

    /// Its x and z coordinates, counted in tiles.
    pub fn coords(self) -> IVec2 {
        IVec2::new(self.x, self.z)
    }
}

/// A convex polygon on one sheet and one group.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Polygon {
    pub(crate) points: Vec<DVec2>,
    pub(crate) sheet: u32,
    pub(crate) group: u8,
}

/// The regions of one tile, ready for [`NavMesh::insert_tiles`](crate::NavMesh::insert_tiles).
#[derive(Clone, Debug)]
pub struct Tile {
    pub(crate) builder: TileBuilder,
    pub(crate) key: TileKey,
    pub(crate) polygons: Vec<Polygon>,
    pub(crate) surface: Surface,
}

impl Tile {
    /// Which tile it is.
    pub fn key(&self) -> TileKey {
        self.key
    }
}

/// Builds the tiles of one [`NavMesh`](crate::NavMesh). It is cheap to clone and holds no borrow,
/// so tiles can be built on other threads while the navmesh answers queries.
#[derive(Clone, Debug)]
pub struct TileBuilder {
    pub(crate) rules: Arc<Compiled>,
    pub(crate) settings: NavMeshSettings,
}

/// A triangle in metres from its tile's corner, with its group.
type Source = ([DVec3; 3], u8);

impl TileBuilder {
    /// The tiles that change if the level changes within the box between two corners.
    pub fn tiles_near(
        &self,
        a: impl Into<DVec3>,
        b: impl Into<DVec3>,
    ) -> Result<Vec<TileKey>, Error> {
        let corners = [check_point("a corner", a.into())?, check_point("a corner", b.into())?];
        let span = self.span(rect_around(corners.map(DVec3::xz), self.margin()));
        check_tile_count(count(span))?;
        Ok(keys(span).collect())
    }

    /// Builds one tile from `level`, which need hold only what is [near](Self::tiles_near) it.
    pub fn build(&self, key: TileKey, level: &Level) -> Result<Tile, Error> {
        let members = (0..level.triangles.len() as u32).filter(|&index| {
            let [first, last] = self.span_of(level, index);
            key.coords().cmpge(first).all() && key.coords().cmple(last).all()
        });
        self.build_from(key, level, &self.rules.groups_of(level), &members.collect::<Vec<_>>())
    }

    /// Builds every tile that `level` reaches.
    pub(crate) fn build_all(&self, level: &Level) -> Result<Vec<Tile>, Error> {
        let spans =
            || (0..level.triangles.len() as u32).map(|index| (index, self.span_of(level, index)));
        check_tile_count(spans().map(|(_, span)| count(span)).fold(0.0, f64::max))?;
        let pieces = spans().map(|(_, span)| count(span)).sum();
        check_count("pieces of triangles in its tiles", pieces, MAX_PIECES, TILE_ADVICE)?;
        let mut members: BTreeMap<TileKey, Vec<u32>> = BTreeMap::new();
        for (index, span) in spans() {
            keys(span).for_each(|key| members.entry(key).or_default().push(index));
            check_tile_count(members.len() as f64)?;
        }
        let groups = self.rules.groups_of(level);
        let build =
            |(&key, members): (&TileKey, &Vec<u32>)| self.build_from(key, level, &groups, members);
        if self.settings.is_serial {
            members.iter().map(build).collect()
        } else {
            members.par_iter().map(build).collect()
        }
    }

    fn build_from(
        &self,
        key: TileKey,
        level: &Level,
        groups: &[u8],
        members: &[u32],
    ) -> Result<Tile, Error> {
        let (settings, corner) = (&self.settings, self.rect(key)[0]);
        let shift = DVec3::new(corner.x, 0.0, corner.y);
        let source = |&index: &u32| {
            let (corners, texture) = level.triangles[index as usize];
            (corners.map(|point| point - shift), groups[texture as usize])
        };
        let sources: Vec<Source> = members.iter().map(source).collect();
        let own = [DVec2::ZERO, DVec2::splat(self.size())];
        let window = rect_around(own, self.margin());

        let mut floors = floors::find(&sources, window, settings);
        floors::check_layers(&floors)?;
        let contacts = visible::clear(&mut floors, &sources, window, settings);
        let sheets = sheets::gather(&floors, &contacts);
        let heights =
            Surface::new(sheets::triangles(&floors, &sheets, |_| true, DVec3::ZERO), window);
        let grounds = erode::erode(&sheets, &heights, own, settings);

        let (mut polygons, mut is_used) = (Vec::new(), vec![false; sheets.len()]);
        for (number, (sheet, ground)) in sheets.iter().zip(grounds).enumerate() {
            for (group, patch) in groups::split(ground, sheet, &floors) {
                for contour in decompose::decompose(&patch, settings.decomposer) {
                    polygons.push(Polygon {
                        points: contour
                            .into_iter()
                            .map(|point| corner + outline::metres(point))
                            .collect(),
                        sheet: number as u32,
                        group,
                    });
                    is_used[number] = true;
                }
            }
        }
        let surface = Surface::new(
            sheets::triangles(&floors, &sheets, |number| is_used[number], shift),
            self.rect(key),
        );
        Ok(Tile { builder: self.clone(), key, polygons, surface })
    }

    fn size(&self) -> f64 {
        self.settings.tile_size.unwrap_or(64.0)
    }

    /// How far outside a tile geometry can still affect it. The window's own edge is eroded like
    /// any drop, and that must not reach the tile.
    fn margin(&self) -> f64 {
        self.settings.radius * erode::OVERSHOOT + 2.0 * floors::BEVEL_REACH
    }

    pub(crate) fn rect(&self, key: TileKey) -> Rect {
        [0.0, 1.0].map(|far| (key.coords().as_dvec2() + far) * self.size())
    }

    /// The first and last tile that `rect` touches.
    pub(crate) fn span(&self, rect: Rect) -> [IVec2; 2] {
        rect.map(|corner| (corner / self.size()).floor().as_ivec2())
    }

    fn span_of(&self, level: &Level, triangle: u32) -> [IVec2; 2] {
        self.span(rect_around(level.triangles[triangle as usize].0.map(DVec3::xz), self.margin()))
    }
}

pub(crate) fn keys([first, last]: [IVec2; 2]) -> impl Iterator<Item = TileKey> {
    (first.y..=last.y).flat_map(move |z| (first.x..=last.x).map(move |x| TileKey { z, x }))
}

pub(crate) fn count([first, last]: [IVec2; 2]) -> f64 {
    (last.as_dvec2() - first.as_dvec2() + 1.0).element_product()
}

pub(crate) fn check_tile_count(tiles: f64) -> Result<(), Error> {
    check_count("tiles", tiles, MAX_TILES, TILE_ADVICE)
}

/// How many of `level`'s triangles are level enough to stand on.
pub(crate) fn count_floors(level: &Level, settings: &NavMeshSettings) -> usize {
    level.triangles.iter().filter(|(corners, _)| floors::is_walkable(*corners, settings)).count()
}
