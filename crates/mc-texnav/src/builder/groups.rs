//! A sheet's ground, split at the borders between groups.
//!
//! The top face wins, and of two at one height the later. What is seen from above is found by
//! Warnock's algorithm (1969): a box is halved until it has one group, or few faces.

use arrayvec::ArrayVec;
use glam::{DVec2, DVec3, Vec3Swizzles};

use super::body::Body;
use super::faces::{Face, Faces};
use super::heights::Part;
use super::simplify;
use crate::geometry::convex::HalfPlane;
use crate::geometry::octagon::{self, Extent};
use crate::geometry::outline::{self, Contour, HEAL, Rule, Shape, UNIT, metres, snap};
use crate::geometry::pieces::{Pieces, may_overlap};
use crate::geometry::{Grid, Plane, Rect, area, corners, edges, overlaps, rect_around};
use crate::navmesh::TIE;

/// A box with no more faces than this is not halved, and nor is one no longer than so many metres.
const FEW: usize = 12;
const SMALLEST: f64 = 0.25;

struct Paint {
    group: u8,
    number: u32,
    plane: Plane,
    plan: [DVec2; 3],
    extent: Extent,
    edges: [HalfPlane; 3],
}

struct Painter<'a> {
    paints: &'a [Paint],
    /// The edges of the ground, and its shapes.
    shore: Grid,
    ground: &'a [Shape],
    foot: f64,
    pieces: Pieces,
    /// What each group has: whole boxes, and other convex pieces.
    areas: Vec<Area>,
}

#[derive(Default)]
struct Area {
    group: u8,
    boxes: Vec<Rect>,
    pieces: Vec<Contour>,
}

/// Each connected patch of one group.
pub(super) fn split(
    mut ground: Vec<Shape>,
    parts: &[Part],
    faces: &Faces,
    body: &Body,
) -> Vec<(u8, Shape)> {
    let group_of = |part: &Part| faces.all[part.face as usize].group;
    let Some(usual) = parts.first().map(group_of) else { return Vec::new() };
    if parts.iter().all(|part| group_of(part) == usual) {
        return ground.into_iter().map(|shape| (usual, shape)).collect();
    }
    let paints: Vec<Paint> = parts.iter().map(|part| Paint::of(part, faces)).collect();
    let shore = outline::contours(&ground).flat_map(|contour| edges(contour));
    let shore = Grid::new(shore.map(|(a, b)| rect_around([metres(a), metres(b)], 0.0)));
    let mut painter = Painter {
        paints: &paints,
        shore,
        ground: &ground,
        foot: body.foot,
        pieces: Pieces::default(),
        areas: Vec::new(),
    };
    let bounds = rect_around(outline::contours(&ground).flatten().copied().map(metres), 1.0 / 64.0);
    painter.paint(bounds, &(0..paints.len() as u32).collect::<Vec<_>>(), true);

    // The most intricate group takes what the others leave, so that nothing is lost between them.
    let mut areas = painter.areas;
    areas.sort_by_key(|area| area.pieces.len());
    let (last, mut patches) = (areas.pop().map_or(usual, |area| area.group), Vec::new());
    for Area { group, boxes, pieces } in areas {
        let contours = [outline::around_boxes(boxes), outline::dissolve(&pieces)].concat();
        let area = simplify::straighten(&outline::heal(outline::union(&contours)));
        let [own, rest] = [Rule::Intersect, Rule::Difference].map(|rule| {
            outline::boolean(outline::contours(&ground), rule, outline::contours(&area))
        });
        patches.extend(outline::heal(own).into_iter().map(|shape| (group, shape)));
        ground = rest;
    }
    // Two borders may each have healed away from the other. What lies between them is nobody's ground.
    let rest = outline::heal(ground).into_iter().filter(|shape| !is_hairline(shape));
    patches.extend(rest.map(|shape| (last, shape)));
    patches
}

/// Whether it is on average narrower than a crack that heals, so that the regions beside it touch.
fn is_hairline(shape: &Shape) -> bool {
    let (mut size, mut perimeter) = (0.0_f64, 0.0);
    for contour in shape {
        let points: Vec<DVec2> = contour.iter().copied().map(metres).collect();
        size += area(&points);
        perimeter += edges(&points).map(|(a, b)| a.distance(b)).sum::<f64>();
    }
    2.0 * size.abs() < perimeter * HEAL * UNIT
}

impl Paint {
    fn of(part: &Part, faces: &Faces) -> Self {
        let Face { group, number, .. } = faces.all[part.face as usize];
        let plan @ [a, b, c] = part.corners.map(DVec3::xz);
        let edges = [HalfPlane::left_of(a, b), HalfPlane::left_of(b, c), HalfPlane::left_of(c, a)];
        Self {
            group,
            number,
            plane: faces.footings[part.face as usize].plane,
            plan,
            extent: Extent::of(&plan),
            edges,
        }
    }

    /// How far above `other` it must be to win.
    fn lead(&self, other: &Self) -> f64 {
        if self.number > other.number { -TIE } else { TIE }
    }
}

impl Painter<'_> {
    /// Paints a box, given all the faces near it. If it is not `near_the_shore`, it is all ground.
    fn paint(&mut self, rect: Rect, outer: &[u32], mut near_the_shore: bool) {
        if near_the_shore {
            near_the_shore = false;
            self.shore.for_each_near(rect, |_| near_the_shore = true);
            if !near_the_shore && !outline::contains(self.ground, snap(rect[0].midpoint(rect[1]))) {
                return;
            }
        }
        let near = self.seen_in(rect, outer);
        let Some(group) = near.first().map(|&paint| self.paints[paint as usize].group) else {
            return;
        };
        let size = rect[1] - rect[0];
        if near.iter().all(|&paint| self.paints[paint as usize].group == group) {
            self.area(group).boxes.push(rect);
        } else if near.len() <= FEW || size.max_element() <= SMALLEST {
            self.paint_exactly(rect, near);
        } else {
            let axis = usize::from(size.y > size.x);
            let middle = metres(snap(rect[0].midpoint(rect[1])))[axis];
            for end in [1, 0] {
                let mut half = rect;
                half[end][axis] = middle;
                self.paint(half, &near, near_the_shore);
            }
        }
    }

    /// The faces within a foot of a box, less those under one that covers it all.
    fn seen_in(&self, rect: Rect, outer: &[u32]) -> Vec<u32> {
        let (zone, plan) = (rect_around(rect, self.foot), corners(rect));
        let paint = |number: &u32| &self.paints[*number as usize];
        let is_near = |paint: &Paint| {
            overlaps(paint.extent.rect(), zone) && may_overlap(&corners(zone), &paint.edges)
        };
        let mut near: Vec<u32> =
            outer.iter().copied().filter(|number| is_near(paint(number))).collect();
        let is_hidden_by =
            |own: &Paint, top: &Paint| top.plane.above(&own.plane, rect).low > top.lead(own);
        let covers = near.iter().filter(|number| {
            paint(number)
                .edges
                .iter()
                .all(|edge| plan.iter().all(|&corner| edge.depth(corner) >= 0.0))
        });
        if let Some(&top) = covers
            .reduce(|top, next| if is_hidden_by(paint(top), paint(next)) { next } else { top })
        {
            near.retain(|number| {
                *number == top
                    || may_overlap(&plan, &paint(number).edges)
                        && !is_hidden_by(paint(number), paint(&top))
            });
        }
        near
    }

    fn paint_exactly(&mut self, rect: Rect, mut near: Vec<u32>) {
        let (paints, plan) = (self.paints, corners(rect));
        near.sort_by_key(|&paint| std::cmp::Reverse(paints[paint as usize].number));
        let near = near.iter().map(|&paint| &paints[paint as usize]);
        let mut found: Vec<(u8, Contour)> = Vec::new();
        let snapped = |piece: &[DVec2]| piece.iter().copied().map(snap).collect::<Contour>();
        for own in near.clone() {
            self.pieces.reset(&plan, &own.edges);
            for other in near.clone().filter(|other| !std::ptr::eq(*other, own)) {
                if self.pieces.is_empty() {
                    break;
                }
                let (above, lead) = (other.plane.above(&own.plane, rect), other.lead(own));
                if above.high > lead
                    && other.extent.is_near(&own.extent, 0.0)
                    && may_overlap(&other.plan, &own.edges)
                {
                    let mut sides: ArrayVec<HalfPlane, 4> = other.edges.into_iter().collect();
                    sides.extend(
                        (above.low < lead).then(|| other.plane.where_above(&own.plane, lead)),
                    );
                    self.pieces.subtract(&sides, |_| {});
                }
            }
            found.extend(self.pieces.iter().map(|piece| (own.group, snapped(piece))));
        }
        // A gap that the foot spans goes to a face beside it, unless it is so narrow that it heals.
        self.pieces
            .reset(if self.foot > HEAL * UNIT { &plan } else { &[] }, &HalfPlane::around(rect));
        near.clone().for_each(|paint| self.pieces.subtract(&paint.edges, |_| {}));
        for paint in near {
            let edges = paint.edges.map(|edge| octagon::grown(edge, self.foot));
            let sides: ArrayVec<HalfPlane, 11> =
                edges.into_iter().chain(paint.extent.sides(self.foot)).collect();
            self.pieces.subtract(&sides, |piece| found.push((paint.group, snapped(piece))));
        }
        found.into_iter().for_each(|(group, piece)| self.area(group).pieces.push(piece));
    }

    fn area(&mut self, group: u8) -> &mut Area {
        let place = self.areas.iter().position(|area| area.group == group).unwrap_or_else(|| {
            self.areas.push(Area { group, ..Area::default() });
            self.areas.len() - 1
        });
        &mut self.areas[place]
    }
}
