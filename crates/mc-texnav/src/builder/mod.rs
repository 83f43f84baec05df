//! Triangles to tiles. Each stage is a file of its name, and `docs/walkable.md` says what they find.
//!
//! Samples decide what can be stood on, and exact geometry says where its edges lie: columns of faces
//! are examined in cells as large as they can be, and every wall is a piece of a triangle's own edge.

mod body;
mod cells;
mod claims;
mod column;
mod decompose;
mod erode;
mod faces;
mod floors;
mod graph;
mod groups;
mod growth;
mod heap;
mod heights;
pub(crate) mod lattice;
mod levels;
mod marks;
mod reach;
mod rims;
mod samples;
mod sheets;
mod simplify;
mod solids;
mod steep;
mod wall;

use glam::{DVec2, DVec3};

use crate::geometry::outline::{self, Contour, Point, Shape, metres, snap};
use crate::geometry::{Rect, Span, rect_around};
use crate::level::Shell;
use crate::navmesh::{Polygon, Surface, Tile, TileBuilder, TileKey, Triangle};
use body::Body;
use faces::Faces;
pub(crate) use faces::Source;
use graph::Graph;
use heights::Heights;
use reach::Reach;
use samples::{Island, Sampler};

/// An upright convex prism that nobody enters or stands on, however low it is.
#[derive(Clone, Debug)]
pub(crate) struct Prism {
    /// With its inside on the left.
    pub(crate) plan: Vec<DVec2>,
    pub(crate) heights: Span,
}

/// What a tile is built from: a level, or terrain with props on it.
pub(crate) trait Scene {
    /// The closed surface that the triangle of this number is part of.
    fn shell(&self, number: u32) -> Option<Shell>;

    fn prisms(&self) -> &[Prism] {
        &[]
    }

    fn is_in_terrain(&self, _point: DVec3) -> bool {
        false
    }

    /// Whether the floor at a point is to have regions. Any other still counts as ground.
    fn is_wanted(&self, _point: DVec3) -> bool {
        true
    }

    /// How far apart, in metres, [`is_wanted`](Self::is_wanted) must be asked.
    fn grain(&self) -> f64 {
        f64::INFINITY
    }
}

impl TileBuilder {
    /// How far outside a tile geometry can still affect it.
    pub(crate) fn margin(&self) -> f64 {
        let body = Body::new(&self.settings);
        body.margin() + body.longest_bevel()
    }

    /// Builds a tile from the triangles of a scene that are within the [margin](Self::margin) of it.
    pub(crate) fn build_scene(
        &self,
        key: TileKey,
        sources: impl ExactSizeIterator<Item = Source>,
        scene: &impl Scene,
    ) -> Tile {
        let (body, corner) = (&Body::new(&self.settings), self.rect(key)[0]);
        let origin = DVec3::new(corner.x, 0.0, corner.y);
        let own = [DVec2::ZERO, metres(snap(DVec2::splat(self.size())))];
        let sources = sources
            .map(|source| Source { corners: source.corners.map(|point| point - origin), ..source });

        let faces = &Faces::sort(sources, body);
        let rims = rims::find(faces);
        let (cells, mut floors) =
            cells::split(faces, &rims, body, rect_around(own, body.margin()), scene.grain());
        let graph = Graph::link(&cells, &floors);
        let walls = graph.merge_walls(&mut floors, body);
        let (cells, floors) = (&cells, &floors);
        let mut reach = Reach::of(walls, faces, cells, floors, &graph, body);
        reach.add_prisms(scene.prisms(), origin, cells, floors, body);
        let within_tile = |floor: u32| {
            let [low, high] = cells.leaves[floors.all[floor as usize].leaf as usize].rect;
            [low.max(own[0]), high.min(own[1])]
        };
        let is_wanted = |floor: u32| {
            let ([low, high], heights): (Rect, Span) =
                (within_tile(floor), floors.all[floor as usize].heights);
            let middle =
                DVec3::new(low.x + high.x, heights.low + heights.high, low.y + high.y) / 2.0;
            !reach.is_gone[floor as usize]
                && low.cmplt(high).all()
                && scene.is_wanted(origin + middle)
        };
        let are_wanted: Vec<bool> = (0..floors.all.len() as u32).map(is_wanted).collect();
        let sheets = &sheets::gather(cells, floors, &graph, &are_wanted, &reach.is_gone);
        let margins = erode::margins(cells, floors, &reach, sheets, body);

        let extents: Vec<Vec<Contour>> = sheets
            .all
            .iter()
            .map(|members| outline::around_boxes(members.iter().map(|&floor| within_tile(floor))))
            .collect();
        let mut marks = marks::collect(origin, own, faces, floors, &reach.walls);
        let islands = Sampler { faces, cells, floors, sheets, body }.islands(&extents, &margins);
        let are_buried = self.are_buried(&islands, origin, faces, scene);
        let mut grounds = vec![Vec::new(); extents.len()];
        for (island, is_buried) in islands.into_iter().zip(are_buried) {
            if is_buried {
                marks::add_buried(&mut marks, &island.shape, island.footing.y);
            } else {
                grounds[island.sheet as usize].push(island.shape);
            }
        }

        let mut heights = Heights::new(faces, cells, floors, &graph);
        let (mut polygons, mut triangles) = (Vec::new(), Vec::new());
        for (sheet, ground) in (0..).zip(grounds).filter(|(_, ground)| !ground.is_empty()) {
            let ground = simplify::simplify(
                &outline::heal(ground),
                &extents[sheet as usize],
                body.tolerance,
            );
            let parts = heights.collect(&sheets.all[sheet as usize]);
            let patches = groups::split(ground, &parts, faces, body);
            polygons.extend(self.regions(&patches, sheet, |point| corner + metres(point)));
            triangles.extend(
                parts.iter().map(|part| Triangle {
                    corners: part.corners.map(|point| point + origin),
                    sheet,
                }),
            );
        }
        Tile {
            builder: self.clone(),
            key,
            polygons,
            surface: Surface::new(triangles, self, key),
            marks,
        }
    }

    /// Whether the agent's chest would be in a solid or in terrain, on each island.
    fn are_buried(
        &self,
        islands: &[Island],
        origin: DVec3,
        faces: &Faces,
        scene: &impl Scene,
    ) -> Vec<bool> {
        let chest = DVec3::Y * self.settings.step.midpoint(self.settings.height);
        let chests: Vec<DVec3> = islands.iter().map(|island| island.footing + chest).collect();
        let mut are_buried = if self.settings.has_floors_in_solids {
            vec![false; chests.len()]
        } else {
            solids::are_inside(&chests, faces, scene)
        };
        for (is_buried, chest) in are_buried.iter_mut().zip(chests) {
            *is_buried |= scene.is_in_terrain(origin + chest);
        }
        are_buried
    }

    /// The convex regions of a sheet's patches, each of which comes with its group.
    fn regions(
        &self,
        patches: &[(u8, Shape)],
        sheet: u32,
        place: impl Fn(Point) -> DVec2 + Copy,
    ) -> impl Iterator<Item = Polygon> {
        patches.iter().flat_map(move |(group, patch)| {
            let regions = decompose::decompose(patch, self.settings.decomposer).into_iter();
            regions.map(move |region| Polygon {
                points: region.into_iter().map(place).collect(),
                sheet,
                group: *group,
            })
        })
    }
}
