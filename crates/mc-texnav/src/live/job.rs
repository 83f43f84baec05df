//! Building some tiles of a world, free of the world so that any thread can do it.

use std::sync::Arc;

use glam::{DVec3, IVec3, Vec3Swizzles};
use mc_chunks::SampleBox;

use super::props::{Fixture, Prop};
use crate::builder::lattice::{Ground, Terrain};
use crate::builder::{Prism, Scene, Source};
use crate::error::Error;
use crate::geometry::rect_around;
use crate::level::Shell;
use crate::navmesh::{Tile, TileKey};

#[derive(Debug)]
pub(super) struct Job {
    pub(super) terrain: Terrain,
    /// Only a job with one tile has any.
    pub(super) props: Vec<Arc<Prop>>,
}

/// Terrain's triangles, which are numbered 0, with those of props, which are numbered from 1.
struct Site<'a> {
    ground: &'a Ground,
    loaded: &'a [SampleBox],
    cell_size: f64,
    shells: Vec<Option<Shell>>,
    prisms: &'a [Prism],
}

impl Job {
    pub(super) fn run(&self) -> Result<Vec<Tile>, Error> {
        let Terrain { keys, builder, lattices, .. } = &self.terrain;
        let fixtures = self.props.iter().flat_map(|prop| prop.triangles());
        if fixtures.clone().next().is_none() {
            return self.terrain.build(&self.prisms());
        }
        // A size that no level is near takes the short way, as it would if it were the only one.
        let is_near = |margin: f64| {
            fixtures.clone().any(|fixture| {
                builder.span(rect_around(fixture.corners.map(DVec3::xz), margin)).contains(keys[0])
            })
        };
        let are_near: Vec<bool> =
            lattices.level_margins(builder).into_iter().map(is_near).collect();
        let mut tile = self.run_exactly()?;
        if are_near.contains(&false) {
            let bare = self.terrain.build(&self.prisms())?.into_iter().flat_map(|tile| tile.layers);
            for ((layer, bare), _) in
                tile.layers.iter_mut().zip(bare).zip(are_near).filter(|(_, is_near)| !is_near)
            {
                *layer = bare;
            }
        }
        Ok(vec![tile])
    }

    /// Builds its first tile with every stage, which bare terrain has no need of.
    pub(super) fn run_exactly(&self) -> Result<Tile, Error> {
        let Terrain { keys, builder, lattices, loaded, .. } = &self.terrain;
        let mut ground = self.terrain.ground()?;
        let (mut sources, mut shells) = (std::mem::take(&mut ground.triangles), vec![None]);
        for (number, prop) in (0..).zip(&self.props) {
            for &Fixture { corners, group, shell } in prop.triangles() {
                sources.push(Source { corners, group, number: shells.len() as u32 });

                shells.push(shell.map(|shell| Shell { level: number, ..shell }));
            }
        }
        let (bare, fixtures) = sources.split_at(sources.len() + 1 - shells.len());
        let (prisms, corners) = (self.prisms(), |source: &Source| source.corners);
        let fixtures: Vec<[DVec3; 3]> = fixtures.iter().map(corners).collect();
        let scenery =
            self.terrain.sceneries(bare.iter().map(corners), &fixtures, &prisms).pop().flatten();
        let site = Site {
            ground: &ground,
            loaded,
            cell_size: lattices.cell_size,
            shells,
            prisms: &prisms,
        };
        Ok(builder.build_scene(keys[0], &sources, &site, scenery, false))
    }

    pub(super) fn keys(&self) -> Vec<TileKey> {
        self.terrain.keys.clone()
    }

    fn prisms(&self) -> Vec<Prism> {
        let prism = |prop: &Arc<Prop>| {
            if let Prop::Obstacle(prism) = &**prop { Some(prism.clone()) } else { None }
        };
        self.props.iter().filter_map(prism).collect()
    }
}

impl Scene for Site<'_> {
    fn shell(&self, number: u32) -> Option<Shell> {
        self.shells[number as usize]
    }

    fn prisms(&self) -> &[Prism] {
        self.prisms
    }

    fn is_in_terrain(&self, point: DVec3) -> bool {
        self.ground.is_solid(point)
    }

    fn is_wanted(&self, point: DVec3) -> bool {
        let cell: IVec3 = (point / self.cell_size).floor().as_ivec3();
        self.loaded.iter().any(|area| cell.cmpge(area.min()).all() && cell.cmple(area.max()).all())
    }

    fn grain(&self) -> f64 {
        self.cell_size
    }
}
