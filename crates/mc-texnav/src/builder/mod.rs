//! Triangles to tiles. Each stage is a file of its name, and `docs/walkable.md` says what they find.
//!
//! Samples decide what can be stood on, and exact geometry says where its edges lie: columns of faces
//! are examined in cells as large as they can be, and every wall is a piece of a triangle's own edge.

mod body;
mod cells;
mod claims;
mod column;
mod decompose;
mod ears;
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
mod sizes;
mod solids;
mod steep;
mod wall;

use glam::{DVec2, DVec3};

use crate::geometry::outline::{self, Contour, Point, Shape, metres, snap};
use crate::geometry::{Rect, Span, rect_around};
use crate::level::Shell;
use crate::navmesh::{Marks, Polygon, TileBuilder, TileKey, Triangle};
use body::Body;
use cells::Cells;
use faces::Faces;
pub(crate) use faces::Source;
use floors::Floors;
use graph::Graph;
use heights::Heights;
use reach::Reach;
use samples::{Island, Sampler};
use wall::Wall;

/// An upright convex prism that nobody enters or stands on, however low it is.
#[derive(Clone, Debug)]
pub(crate) struct Prism {
    /// With its inside on the left.
    pub(crate) plan: Vec<DVec2>,
    pub(crate) heights: Span,
}

/// What a tile is built from: a level, or terrain with props on it.
pub(crate) trait Scene: Sync {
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

/// What a foot finds in a tile. It serves any radius from that of its body up.
struct Survey {
    faces: Faces,
    cells: Cells,
    floors: Floors,
    graph: Graph,
    walls: Vec<Wall>,
}

/// The regions of one size, before its triangles are pooled with the others'.
struct Draft {
    polygons: Vec<Polygon>,
    triangles: Vec<Triangle>,
    marks: Marks,
}

impl TileBuilder {
    /// A tile's corner, and its box measured from there.
    fn frame(&self, key: TileKey) -> (DVec3, Rect) {
        let corner = self.rect(key)[0];
        (
            DVec3::new(corner.x, 0.0, corner.y),
            [DVec2::ZERO, metres(snap(DVec2::splat(self.size())))],
        )
    }

    /// Finds the floors and the walls within `margin` of a tile.
    fn survey(&self, key: TileKey, sources: &[Source], margin: f64, scene: &impl Scene) -> Survey {
        let (body, (origin, own)) = (&Body::new(&self.settings), self.frame(key));
        let sources = sources.iter().map(|&source| Source {
            corners: source.corners.map(|point| point - origin),
            ..source
        });

        let faces = Faces::sort(sources, body);
        let rims = rims::find(&faces);
        let (cells, mut floors) =
            cells::split(&faces, &rims, body, rect_around(own, margin), scene.grain());
        let graph = Graph::link(&cells, &floors);
        let walls = graph.merge_walls(&mut floors, body);
        Survey { faces, cells, floors, graph, walls }
    }

    /// Erodes the floors by the agent's radius, and cuts what is left into regions.
    fn draft(&self, key: TileKey, survey: &Survey, scene: &impl Scene) -> Draft {
        let Survey { faces, cells, floors, graph, walls } = survey;
        let (body, (origin, own)) = (&Body::new(&self.settings), self.frame(key));
        let corner = self.rect(key)[0];
        let mut reach = Reach::of(walls.clone(), faces, cells, floors, graph, body);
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
        let sheets = &sheets::gather(cells, floors, graph, &are_wanted, &reach.is_gone);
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

        let mut heights = Heights::new(faces, cells, floors, graph);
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
        Draft { polygons, triangles, marks }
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
