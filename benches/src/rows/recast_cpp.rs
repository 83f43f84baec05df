//! Recast and Detour themselves.

use std::time::Duration;

use anyhow::{Result, bail};
use glam::{DVec3, Vec2, Vec3, Vec3Swizzles};
use mc_texnav::{Level, Texture};

use super::process::{Peer, Source};
use crate::levels;

static RECAST: Source =
    Source::new(concat!(include_str!("recast_pipeline.h"), include_str!("recast.cpp")));
static DETOUR: Source = Source::new(include_str!("detour.cpp"));

/// The size of a voxel, in metres.
#[derive(Clone, Copy)]
pub(super) struct Cells {
    pub(super) across: f32,
    pub(super) upwards: f32,
}

/// What a build took and gave.
#[derive(Default)]
pub(super) struct Built {
    pub(super) time: Duration,
    pub(super) regions: usize,
    /// In plan.
    pub(super) area: f64,
}

/// A square of a larger navmesh, with the triangles that touch it or its border.
pub(super) struct Tile {
    pub(super) corner: Vec2,
    pub(super) side: f32,
    pub(super) triangles: Vec<[Vec3; 3]>,
}

pub(super) struct Recast(Peer);

impl Recast {
    /// Starts the peer and hands it `level`, the only one that it will build.
    pub(super) fn start(level: &Level, cells: Cells) -> Result<Self> {
        let arguments = [
            cells.across.to_string(),
            cells.upwards.to_string(),
            level.triangles().len().to_string(),
        ];
        let corners = level.triangles().flat_map(|(corners, _)| corners);
        let floats: Vec<f32> = corners.flat_map(|corner| corner.as_vec3().to_array()).collect();
        RECAST.start(&arguments, &floats).map(Self)
    }

    /// Starts the peer for [`build_tile`](Self::build_tile).
    pub(super) fn for_tiles(cells: Cells) -> Result<Self> {
        Self::start(&Level::new(), cells)
    }

    pub(super) fn build(&mut self) -> Result<Built> {
        self.build_on(&[])
    }

    pub(super) fn build_tile(&mut self, tile: &Tile) -> Result<Built> {
        let head = [tile.corner.x, tile.corner.y, tile.side, tile.triangles.len() as f32];
        let corners = tile.triangles.as_flattened().iter().flat_map(|corner| corner.to_array());
        self.build_on(&head.into_iter().chain(corners).collect::<Vec<_>>())
    }

    fn build_on(&mut self, input: &[f32]) -> Result<Built> {
        let [seconds, regions, area] = self.0.run_on(input)?[..] else {
            bail!("Recast's reply is cut short")
        };
        Ok(Built { time: Duration::from_secs_f64(seconds), regions: regions as usize, area })
    }
}

/// What a route came to.
#[derive(Clone, Copy)]
pub(super) struct Route {
    pub(super) length: f64,
    pub(super) cost: f64,
}

pub(super) struct Detour(Peer);

impl Detour {
    /// Starts the peer on a level that is all one level floor, with the cost of each texture.
    pub(super) fn start(
        level: &Level,
        cost: impl Fn(&Texture) -> f64,
        queries: &[[DVec3; 2]],
    ) -> Result<Self> {
        let (vertices, triangles) = levels::welded(level);
        let mut floats: Vec<f32> = vertices.iter().flat_map(|vertex| vertex.to_array()).collect();
        for (corners, (_, texture)) in triangles.iter().zip(level.triangles()) {
            floats.extend(
                corners.map(|corner| corner as f32).into_iter().chain([cost(texture) as f32]),
            );
        }
        floats.extend(queries.iter().flatten().flat_map(|end| end.xz().as_vec2().to_array()));
        let counts = [vertices.len(), triangles.len(), queries.len()];
        DETOUR.start(&counts.map(|count| count.to_string()), &floats).map(Self)
    }

    /// Answers every query, and gives the time for all of them.
    pub(super) fn route(&mut self, routes: &mut Vec<Option<Route>>) -> Result<Duration> {
        let [seconds, ref figures @ ..] = self.0.run()?[..] else {
            bail!("Detour's reply is empty")
        };
        let route = |&[length, cost]: &[f64; 2]| (length >= 0.0).then_some(Route { length, cost });
        *routes = figures.as_chunks().0.iter().map(route).collect();
        Ok(Duration::from_secs_f64(seconds))
    }
}
