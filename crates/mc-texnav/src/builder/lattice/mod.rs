//! The short way through the pipeline, for terrain with no level on it.
//!
//! Terrain is closed, has no gaps or thin walls, and has a triangle or two in every cell. So columns
//! at the points of a lattice finer than the agent find its floors, and their distances to walls give
//! outlines with no exact edges to find and no polygon booleans. It rejoins the other stages at the
//! patches. Heights still come from the triangles themselves.
//!
//! Neighbouring tiles share a window and its floors, so their margins are done once. In
//! it x and z count lattice steps from its corner, and y is in metres. The sizes of a navmesh share its
//! triangles, and each has a pass of its own over them.

mod clearance;
mod faces;
mod floors;
mod ground;
mod heights;
mod outlines;
mod rays;
mod scenery;
mod sheets;
mod simplify;
mod sizes;
mod storeys;

use std::cell::RefCell;
use std::sync::Arc;

use glam::{DVec2, IVec2, Vec3Swizzles};
use mc_chunks::{SampleBox, Snapshot};

use super::Prism;
use super::decompose::decompose;
use super::ears::Simple;
use crate::error::Error;
use crate::geometry::outline::{self, Contour};
use crate::navmesh::{
    CellTriangle, Decomposer, Layer, Marks, Packer, Polygon, Square, Surface, Tile, TileBuilder,
    TileKey,
};
pub(crate) use ground::Ground;
pub(crate) use sizes::Lattices;
use sizes::{Lattice, Window};

/// The part of a world that some tiles are built from.
#[derive(Debug)]
pub(crate) struct Terrain {
    pub(crate) keys: Vec<TileKey>,
    pub(crate) builder: TileBuilder,
    pub(crate) lattices: Arc<Lattices>,
    /// The window's samples, at every height where there may be a floor.
    pub(crate) slabs: Vec<Snapshot>,
    /// The loaded chunks under the tiles. Floors elsewhere count as ground but get no regions.
    pub(crate) loaded: Vec<SampleBox>,
}

/// One size's part in a build.
struct Pass<'a> {
    builder: &'a TileBuilder,
    lattice: &'a Lattice,
    window: Window,
    loaded: &'a [SampleBox],
}

/// A tile, with an entry for each size so far.
#[derive(Default)]
struct Draft {
    polygons: Vec<Vec<Polygon>>,
    triangles: Vec<Vec<CellTriangle>>,
}

#[derive(Default)]
struct Work {
    faces: faces::Faces,
    cropped: faces::Faces,
    stages: Stages,
    packer: Packer,
}

#[derive(Default)]
struct Stages {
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

    /// The first and the last sample of its window.
    pub(crate) fn samples(&self) -> [IVec2; 2] {
        self.lattices.samples(&self.keys)
    }

    fn build_with(
        &self,
        prisms: &[Prism],
        Work { faces, cropped, stages, packer }: &mut Work,
    ) -> Result<Vec<Tile>, Error> {
        let Self { keys, lattices, loaded, .. } = self;
        faces.gather(self)?;
        let mut drafts: Vec<Draft> = keys.iter().map(|_| Draft::default()).collect();
        for (builder, lattice) in self.builder.each_size().iter().zip(&lattices.all) {
            let pass = Pass { builder, lattice, window: lattice.window(keys), loaded };
            let ([first, last], inset) = (pass.window.samples, lattices.margin - lattice.margin);
            if inset > 0 {
                cropped.crop(faces, inset, last - first);
            }
            pass.run(keys, if inset > 0 { cropped } else { faces }, prisms, stages, &mut drafts);
        }

        let [window, _] = self.samples();
        let mut sceneries = self.sceneries(faces.placed(self), &[], prisms).into_iter();
        let tile = |(&key, Draft { polygons, triangles }): (&TileKey, Draft)| {
            let Lattices { cells, cell_size, .. } = **lattices;
            let square = Square { first: key.coords() * cells, side: cells as u32, cell_size };
            let corner = (square.first - window).as_dvec2();
            let surfaces = Surface::cells(&triangles, square, packer, |vertex| {
                let faces::Vertex { plan, y, .. } = faces.vertices[vertex as usize];
                (plan.as_dvec2() - corner).extend(y / cell_size).xzy()
            });
            let layers = polygons.into_iter().zip(surfaces).map(|(polygons, surface)| Layer {
                polygons,
                surface,
                marks: Marks::default(),
            });
            Tile {
                builder: self.builder.clone(),
                key,
                layers: layers.collect(),
                scenery: sceneries.next().flatten(),
            }
        };
        Ok(keys.iter().zip(drafts).map(tile).collect())
    }
}

impl Pass<'_> {
    fn run(
        &self,
        keys: &[TileKey],
        faces: &faces::Faces,
        prisms: &[Prism],
        stages: &mut Stages,
        drafts: &mut [Draft],
    ) {
        let Stages { rays, floors, clearance, sheets, outlines, simplifier, heights } = stages;
        let lattice = self.lattice;
        rays.cast(self, faces);
        floors.find(self, rays);
        let room = clearance.measure(self, faces, floors, prisms);
        sheets.prepare(floors);
        heights.prepare(self, rays);

        for (&key, draft) in keys.iter().zip(drafts) {
            let (corner, first, mut polygons) =
                (self.builder.rect(key)[0], self.first_point(key), Vec::new());
            let metres =
                |point| corner + outline::units(point) * (lattice.spacing / outlines::STEP);
            sheets.gather(self, first, floors, room);
            for sheet in 0..sheets.count() {
                let mut borders = outlines.trace(lattice, first, floors, room, sheets, sheet);
                simplifier
                    .simplify(&mut borders, lattice.tolerance / lattice.spacing * outlines::STEP);
                for (group, contours) in outlines::contours(borders) {
                    polygons.extend(self.decompose(&contours).into_iter().map(|region| Polygon {
                        points: region.into_iter().map(metres).collect(),
                        sheet,
                        group,
                    }));
                }
            }

            draft.polygons.push(polygons);
            draft.triangles.push(heights.collect(self, key, faces, sheets));
        }
    }

    /// The convex parts of what some outlines enclose.
    fn decompose(&self, contours: &[Contour]) -> Vec<Contour> {
        let decomposer = self.builder.settings.decomposer;
        let simple = |contour: &Contour| {
            (decomposer == Decomposer::HertelMehlhorn).then(|| Simple::of(contour))?
        };
        match contours.iter().map(simple).collect::<Option<Vec<_>>>() {
            Some(mut all) => {
                all.sort_unstable();
                all.iter().flat_map(Simple::decompose).collect()
            }
            None => outline::union(contours)
                .iter()
                .flat_map(|patch| decompose(patch, decomposer))
                .collect(),
        }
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
