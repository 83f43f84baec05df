//! Building tiles of a voxel world. Each stage is a file of its name.
//!
//! Terrain has a triangle or two for every cell, far too many for the polygon booleans that levels
//! are built with. So floors are found at the points of a lattice finer than the agent, and outlines
//! are traced through its distances to walls. Heights still come from the triangles themselves.
//!
//! Neighbouring tiles share a window and its first four stages, so their margins are done once. In
//! it x and z count lattice steps from its corner, and y is in metres.

mod clearance;
mod faces;
mod floors;
mod heights;
mod lattice;
mod outlines;
mod rays;
mod sheets;
mod simplify;
mod storeys;

use std::cell::RefCell;
use std::sync::Arc;

use glam::DVec2;
use mc_chunks::{SampleBox, Snapshot};

use crate::build::Polygon;
use crate::build::decompose::decompose;
use crate::geometry::outline;
use crate::live::Prop;
use crate::surface::Surface;
use crate::{Error, Tile, TileBuilder, TileKey};
pub(crate) use lattice::{Lattice, Window};

/// All that some tiles are built from, free of the world so that any thread can do it.
#[derive(Debug)]
pub(crate) struct Job {
    pub(crate) keys: Vec<TileKey>,
    pub(crate) window: Window,
    pub(crate) builder: TileBuilder,
    pub(crate) lattice: Arc<Lattice>,
    /// The window's samples, at every height where there may be a floor.
    pub(crate) slabs: Vec<Snapshot>,
    /// The loaded chunks under the tiles. Floors elsewhere count as ground but get no regions.
    pub(crate) loaded: Vec<SampleBox>,
    pub(crate) props: Vec<Arc<Prop>>,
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

impl Job {
    pub(crate) fn run(&self) -> Result<Vec<Tile>, Error> {
        thread_local! {
            static SPARE: RefCell<Vec<Work>> = const { RefCell::new(Vec::new()) };
        }
        let mut work = SPARE.with_borrow_mut(Vec::pop).unwrap_or_default();
        let tiles = self.build(&mut work);
        SPARE.with_borrow_mut(|spare| spare.push(work));
        tiles
    }

    fn build(&self, work: &mut Work) -> Result<Vec<Tile>, Error> {
        let Work { faces, rays, floors, clearance, sheets, outlines, simplifier, heights } = work;
        let lattice = &*self.lattice;
        faces.gather(self)?;
        rays.cast(self, faces);
        floors.find(self, faces, rays);
        let room = clearance.measure(self, faces, floors);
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
                for (group, patch) in outlines::patches(&borders) {
                    let regions = decompose(&patch, self.builder.settings.decomposer).into_iter();
                    polygons.extend(regions.map(|region| Polygon {
                        points: region.into_iter().map(metres).collect(),
                        sheet,
                        group,
                    }));
                }
            }
            let surface = Surface::Cells(heights.collect(self, key, faces, sheets));
            Tile { builder: self.builder.clone(), key, polygons, surface }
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
