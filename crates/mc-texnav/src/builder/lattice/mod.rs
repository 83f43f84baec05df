//! The short way through the pipeline, for terrain with no level on it.
//!
//! Terrain is closed, has no gaps or thin walls, and has a triangle or two in every cell. So columns
//! at the points of a lattice finer than the agent find its floors, and their distances to walls give
//! outlines with no exact edges to find and no polygon booleans. It rejoins the other stages at the
//! patches. Heights still come from the triangles themselves.
//!
//! Neighbouring tiles share a window and its floors, so their margins are done once. In
//! it x and z count lattice steps from its corner, and y is in metres.

mod clearance;
mod faces;
mod floors;
mod ground;
mod heights;
mod outlines;
mod rays;
mod sheets;
mod simplify;
mod sizes;
mod storeys;

use std::cell::RefCell;
use std::sync::Arc;

use glam::DVec2;
use mc_chunks::{SampleBox, Snapshot};

use super::Prism;
use crate::error::Error;
use crate::geometry::outline;
use crate::navmesh::{Marks, Surface, Tile, TileBuilder, TileKey};
pub(crate) use ground::Ground;
pub(crate) use sizes::{Lattice, Window};

/// The part of a world that some tiles are built from.
#[derive(Debug)]
pub(crate) struct Terrain {
    pub(crate) keys: Vec<TileKey>,
    pub(crate) window: Window,
    pub(crate) builder: TileBuilder,
    pub(crate) lattice: Arc<Lattice>,
    /// The window's samples, at every height where there may be a floor.
    pub(crate) slabs: Vec<Snapshot>,
    /// The loaded chunks under the tiles. Floors elsewhere count as ground but get no regions.
    pub(crate) loaded: Vec<SampleBox>,
}

#[derive(Default)]
struct Work {
    faces: faces::Faces,
    rays: rays::Rays,
    floors: floors::Floors,
    clearance: clearance::Clearance,
    sheets: sheets::Sheets,
    outlines: outlines::Tracer,
    simplifier: simplify::Simplifier,
    heights: heights::Heights,
}

impl Terrain {
    pub(crate) fn build(&self, prisms: &[Prism]) -> Result<Vec<Tile>, Error> {
        thread_local! {
            static SPARE: RefCell<Vec<Work>> = const { RefCell::new(Vec::new()) };
        }
        let mut work = SPARE.with_borrow_mut(Vec::pop).unwrap_or_default();
        let tiles = self.build_with(prisms, &mut work);
        SPARE.with_borrow_mut(|spare| spare.push(work));
        tiles
    }

    fn build_with(&self, prisms: &[Prism], work: &mut Work) -> Result<Vec<Tile>, Error> {
        let Work { faces, rays, floors, clearance, sheets, outlines, simplifier, heights } = work;
        let lattice = &*self.lattice;
        faces.gather(self)?;
        rays.cast(self, faces);
        floors.find(self, rays);
        let room = clearance.measure(self, faces, floors, prisms);
        sheets.prepare(floors);
        heights.prepare(self, rays);

        let build_tile = |&key: &TileKey| {
            let (corner, first, mut polygons) =
                (self.builder.rect(key)[0], self.first_point(key), Vec::new());
            let metres =
                |point| corner + outline::units(point) * (lattice.spacing / outlines::STEP);
            sheets.gather(self, first, floors, room);
            for sheet in 0..sheets.count() {
                let mut borders = outlines.trace(lattice, first, floors, room, sheets, sheet);
                simplifier
                    .simplify(&mut borders, lattice.tolerance / lattice.spacing * outlines::STEP);
                polygons.extend(self.builder.regions(&outlines::patches(&borders), sheet, metres));
            }
            let surface = Surface::Cells(heights.collect(self, key, faces, sheets));
            Tile { builder: self.builder.clone(), key, polygons, surface, marks: Marks::default() }
        };
        Ok(self.keys.iter().map(build_tile).collect())
    }

    /// The lattice point at a tile's corner.
    fn first_point(&self, key: TileKey) -> [usize; 2] {
        (key.coords() * self.lattice.cells - self.window.samples[0])
            .to_array()
            .map(|cells| cells as usize * self.lattice.split)
    }

    /// A point of the plan, in lattice steps from the window's corner.
    fn steps(&self, point: DVec2) -> DVec2 {
        let corner = self.window.samples[0].as_dvec2() * self.lattice.cell_size;
        (point - corner) / self.lattice.spacing
    }
}
