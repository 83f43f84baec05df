//! Building one tile of a voxel world. Each stage is a file of its name.
//!
//! Terrain has a triangle or two for every cell, far too many for the polygon booleans that levels
//! are built with. So floors are found at the points of a lattice finer than the agent, and outlines
//! are traced through its distances to walls. Heights still come from the triangles themselves.
//!
//! Within a tile, x and z count lattice steps from the corner of its window, and y is in metres.

mod clearance;
mod faces;
mod floors;
mod heights;
mod lattice;
mod outlines;
mod sheets;
mod simplify;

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
pub(crate) use lattice::Lattice;

/// All that a tile is built from, free of the world so that any thread can do it.
#[derive(Debug)]
pub(crate) struct Job {
    pub(crate) key: TileKey,
    pub(crate) builder: TileBuilder,
    pub(crate) lattice: Arc<Lattice>,
    /// The window's samples, at every height where there may be a floor.
    pub(crate) slabs: Vec<Snapshot>,
    /// The loaded chunks under the tile. Floors elsewhere count as ground but get no regions.
    pub(crate) loaded: Vec<SampleBox>,
    pub(crate) props: Vec<Arc<Prop>>,
}

#[derive(Default)]
struct Work {
    faces: faces::Faces,
    floors: floors::Floors,
    clearance: clearance::Clearance,
    sheets: sheets::Sheets,
    outlines: outlines::Tracer,
    simplifier: simplify::Simplifier,
}

impl Job {
    pub(crate) fn run(&self) -> Result<Tile, Error> {
        thread_local! {
            static SPARE: RefCell<Vec<Work>> = const { RefCell::new(Vec::new()) };
        }
        let mut work = SPARE.with_borrow_mut(Vec::pop).unwrap_or_default();
        let tile = self.build(&mut work);
        SPARE.with_borrow_mut(|spare| spare.push(work));
        tile
    }

    fn build(&self, work: &mut Work) -> Result<Tile, Error> {
        let Work { faces, floors, clearance, sheets, outlines, simplifier } = work;
        let (lattice, corner) = (&*self.lattice, self.builder.rect(self.key)[0]);
        faces.gather(self)?;
        floors.find(lattice, faces);
        let room = clearance.measure(self, faces, floors);
        sheets.gather(self, floors, room);

        let mut polygons = Vec::new();
        let metres = |point| corner + outline::units(point) * (lattice.spacing / outlines::STEP);
        for sheet in 0..sheets.count() {
            let mut borders = outlines.trace(lattice, floors, room, sheets, sheet);
            simplifier.simplify(&mut borders, lattice.tolerance / lattice.spacing * outlines::STEP);
            for (group, patch) in outlines::patches(&borders) {
                let regions = decompose(&patch, self.builder.settings.decomposer).into_iter();
                polygons.extend(regions.map(|region| Polygon {
                    points: region.into_iter().map(metres).collect(),
                    sheet,
                    group,
                }));
            }
        }
        let surface = Surface::Cells(heights::collect(lattice, corner, faces, floors, sheets));
        Ok(Tile { builder: self.builder.clone(), key: self.key, polygons, surface })
    }

    /// A point of the plan, in lattice steps from the window's corner.
    fn steps(&self, point: DVec2) -> DVec2 {
        let corner = self.lattice.window(self.key)[0].as_dvec2() * self.lattice.cell_size;
        (point - corner) / self.lattice.spacing
    }
}
