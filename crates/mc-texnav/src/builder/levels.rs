//! Building the tiles of a level.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use glam::{DVec3, Vec3Swizzles};
use rayon::prelude::*;

use super::body::Body;
use super::{Scene, Source};
use crate::error::{Error, check_count, check_point};
use crate::geometry::rect_around;
use crate::level::{Level, Shell};
use crate::navmesh::{
    NavMesh, NavMeshSettings, Scenery, TILE_ADVICE, Tile, TileBuilder, TileKey, TileSpan,
    check_room, check_tile_count,
};
use crate::rules::Rules;

/// The most triangles in all tiles together, each counted in every tile that it is near.
const MAX_PIECES: usize = 1 << 26;

struct LevelScene<'a> {
    level: &'a Level,
    groups: Vec<u8>,
    shells: OnceLock<Vec<Option<Shell>>>,
}

impl Scene for LevelScene<'_> {
    fn shell(&self, number: u32) -> Option<Shell> {
        self.shells.get_or_init(|| self.level.shells())[number as usize]
    }
}

impl<'a> LevelScene<'a> {
    fn new(level: &'a Level, builder: &TileBuilder) -> Self {
        Self { level, groups: level.groups(&builder.rules), shells: OnceLock::new() }
    }

    fn build(&self, builder: &TileBuilder, key: TileKey, members: &[u32], parallel: bool) -> Tile {
        let sources = members.iter().map(|&number| {
            let triangle = &self.level.triangles[number as usize];
            Source {
                corners: triangle.upper_side(),
                group: self.groups[triangle.texture as usize],
                number,
            }
        });
        let sources: Vec<Source> = sources.collect();
        let corners = sources.iter().map(|source| source.corners);
        let scenery = builder
            .settings
            .finds_links()
            .then(|| Scenery::new(builder.rect(key), corners, None))
            .flatten();
        builder.build_scene(key, &sources, self, scenery, parallel)
    }
}

impl NavMesh {
    /// Builds every tile of `level`.
    ///
    /// # Errors
    ///
    /// If the rules or the settings are not valid, if the level is past a limit on its size or too large for
    /// the memory at hand, or if nothing in it is walkable for any size.
    pub fn build(level: &Level, rules: Rules, settings: NavMeshSettings) -> Result<Self, Error> {
        let mut mesh = Self::new(rules, settings)?;
        mesh.insert_tiles(mesh.builder.build_all(level)?)?;
        if mesh.each_size().all(|mesh| mesh.slots.is_empty()) {
            let gradient = Body::new(mesh.settings()).gradient;
            let normals = level
                .triangles
                .iter()
                .map(|triangle| triangle.upper_side())
                .map(|[a, b, c]| (b - a).cross(c - a));
            return Err(Error::NothingWalkable {
                triangles: level.triangles.len(),
                floors: normals.filter(|normal| normal.xz().length() < gradient * normal.y).count(),
                size: level.extent().map_or(DVec3::ZERO, |[low, high]| high - low),
            });
        }
        Ok(mesh)
    }
}

impl TileBuilder {
    /// The tiles that change if the level changes within the box between two corners.
    pub fn tiles_near(
        &self,
        a: impl Into<DVec3>,
        b: impl Into<DVec3>,
    ) -> Result<Vec<TileKey>, Error> {
        let corners = [check_point("a corner", a.into())?, check_point("a corner", b.into())?];
        let span = self.span(rect_around(corners.map(DVec3::xz), self.margin()));
        check_tile_count(span.count())?;
        Ok(span.keys().collect())
    }

    /// Builds one tile from `level`, which need hold only what is [near](Self::tiles_near) it. A
    /// solid that it holds only part of is not closed, and so has floor inside.
    pub fn build(&self, key: TileKey, level: &Level) -> Result<Tile, Error> {
        let near = (0..)
            .zip(self.spans(level, self.margin()))
            .filter_map(|(number, span)| span.contains(key).then_some(number));
        Ok(LevelScene::new(level, self).build(self, key, &near.collect::<Vec<_>>(), false))
    }

    /// Builds every tile that `level` reaches.
    fn build_all(&self, level: &Level) -> Result<Vec<Tile>, Error> {
        let (members, scene) =
            (self.sort_into_tiles(level, self.margin())?, LevelScene::new(level, self));
        let build = |(&key, members): (&TileKey, &Vec<u32>)| {
            scene.build(self, key, members, !self.settings.is_serial)
        };
        let all: Vec<_> = members.iter().collect();
        check_room(all.len(), all.len(), |tile| vec![build(all[tile])])?;
        Ok(if self.settings.is_serial {
            all.into_iter().map(build).collect()
        } else {
            all.into_par_iter().map(build).collect()
        })
    }

    /// The numbers of the triangles within `margin` of each tile.
    pub(crate) fn sort_into_tiles(
        &self,
        level: &Level,
        margin: f64,
    ) -> Result<BTreeMap<TileKey, Vec<u32>>, Error> {
        let spans: Vec<TileSpan> = self.spans(level, margin).collect();
        check_tile_count(spans.iter().map(|span| span.count()).fold(0.0, f64::max))?;
        let pieces = spans.iter().map(|span| span.count()).sum();
        check_count("pieces of triangles in its tiles", pieces, MAX_PIECES, TILE_ADVICE)?;
        let mut members = BTreeMap::<TileKey, Vec<u32>>::new();
        for (number, span) in (0..).zip(spans) {
            span.keys().for_each(|key| members.entry(key).or_default().push(number));
            check_tile_count(members.len() as f64)?;
        }
        Ok(members)
    }

    /// The tiles within `margin` of each triangle.
    fn spans(&self, level: &Level, margin: f64) -> impl Iterator<Item = TileSpan> {
        level
            .triangles
            .iter()
            .map(move |triangle| self.span(rect_around(triangle.corners.map(DVec3::xz), margin)))
    }
}
