//! The scenery in front of an edge, and upright sections of it that say where floors end.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::frame::{Frame, Zone};
use super::limits::Limits;
use crate::geometry::{Span, edges};
use crate::navmesh::NavMesh;

/// A face that is steeper than this, as a tangent, is upright.
const UPRIGHT: f64 = 11.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Tilt {
    Footing,
    Upright,
    Other,
}

/// A triangle in a frame.
pub(super) struct Face {
    pub(super) corners: [DVec3; 3],
    pub(super) zone: Zone,
    pub(super) tilt: Tilt,
}

/// Where a section cuts a face, as distances out and heights, the nearer end first.
#[derive(Clone, Copy)]
struct Cut {
    ends: [DVec2; 2],
    is_footing: bool,
}

#[derive(Default)]
pub(super) struct Profile {
    pub(super) faces: Vec<Face>,
    cuts: Vec<Cut>,
    covers: Vec<Span>,
}

impl Cut {
    fn height(&self, out: f64) -> f64 {
        let [near, far] = self.ends;
        near.y
            + (far.y - near.y)
                * Span::new(0.0, 1.0).clamp((out - near.x) / (far.x - near.x + 1e-12))
    }

    fn heights(&self) -> Span {
        Span::of(self.ends.map(|end| end.y))
    }
}

impl Profile {
    /// Takes the faces that touch a zone, in place of any that it had.
    pub(super) fn gather(&mut self, mesh: &NavMesh, limits: &Limits, frame: Frame, zone: Zone) {
        self.faces.clear();
        let mut add = |corners @ [a, b, c]: [DVec3; 3], zone: Zone| {
            // A frame is left-handed.
            let normal = (c - a).cross(b - a);
            let lean = normal.xz().length_squared();
            let tilt = if normal.y > 0.0 && lean <= (limits.gradient * normal.y).powi(2) {
                Tilt::Footing
            } else if lean > (UPRIGHT * normal.y).powi(2) {
                Tilt::Upright
            } else {
                Tilt::Other
            };
            self.faces.push(Face { corners, zone, tilt });
        };
        for key in mesh.builder.span(frame.rect(zone.along, zone.out)).keys() {
            if let Some(scenery) = mesh.sceneries.get(key) {
                scenery.for_each_in(frame, &zone, &mut add);
            }
        }
    }

    /// Takes the section at a distance along the frame.
    pub(super) fn cut(&mut self, along: f64) {
        self.cuts.clear();
        for face in self
            .faces
            .iter()
            .filter(|face| (face.zone.along.low <= along) & (along < face.zone.along.high))
        {
            let crossed = edges(&face.corners).filter(|(a, b)| (a.x <= along) != (b.x <= along));
            let mut points =
                crossed.map(|(a, b)| a.zy() + (b - a).zy() * ((along - a.x) / (b.x - a.x)));
            if let Some((a, b)) = points.next().zip(points.next()) {
                self.cuts.push(Cut {
                    ends: if a.x <= b.x { [a, b] } else { [b, a] },
                    is_footing: face.tilt == Tilt::Footing,
                });
            }
        }
    }

    /// Follows the floor from a point of the section, outwards if `sign` is 1 and back if it is −1, and gives where it
    /// ends. `None` if it goes on past the verge.
    pub(super) fn edge_of_floor(&self, limits: &Limits, start: DVec2, sign: f64) -> Option<DVec2> {
        let (mut at, far) = (start, usize::from(sign > 0.0));
        while sign * (at.x - start.x) <= limits.verge {
            let onwards = self.cuts.iter().filter(|cut| {
                cut.is_footing
                    && sign * (cut.ends[far].x - at.x) > 1e-6
                    && sign * (cut.ends[1 - far].x - at.x) <= limits.stride
                    && (cut.height(at.x) - at.y).abs() <= limits.knee
            });
            let order = |end: &DVec2| (sign * end.x, end.y);
            match onwards
                .map(|cut| cut.ends[far])
                .reduce(|best, end| if order(&end) > order(&best) { end } else { best })
            {
                Some(end) => at = end,
                None => return Some(at),
            }
        }
        None
    }

    /// Whether anything is between these heights, over a stretch.
    pub(super) fn is_walled(&self, stretch: Span, heights: Span) -> bool {
        self.cuts.iter().any(|cut @ Cut { ends: [near, far], .. }| {
            let part = || match near.x < far.x - 1e-9 {
                true => Span::of([stretch.low, stretch.high].map(|out| cut.height(out))),
                false => cut.heights(),
            };
            near.x <= stretch.high && far.x >= stretch.low && part().gap(heights) < 0.0
        })
    }

    /// Whether anything but footing comes near a point of a floor, on the side towards the edge.
    pub(super) fn has_cliff_before(&self, limits: &Limits, at: DVec2) -> bool {
        self.cuts.iter().any(|cut| {
            let is_near = Span::new(cut.ends[0].x, cut.ends[1].x)
                .gap(Span::new(at.x - limits.verge, at.x))
                <= 0.0;
            !cut.is_footing
                && is_near
                && cut.heights().gap(Span::new(at.y, at.y + limits.knee)) <= 0.0
        })
    }

    /// How much of a stretch has nothing under it between these heights.
    pub(super) fn void(&mut self, stretch: Span, heights: Span) -> f64 {
        let Self { cuts, covers, .. } = self;
        let within = cuts.iter().filter(|cut| cut.heights().gap(heights) <= 0.0);
        covers.clear();
        covers.extend(
            within
                .map(|cut| Span::new(cut.ends[0].x, cut.ends[1].x))
                .filter(|cover| cover.gap(stretch) < 0.0),
        );
        covers.sort_unstable_by(|a, b| a.low.total_cmp(&b.low));
        let (mut reached, mut void) = (stretch.low, 0.0);
        for cover in covers {
            (void, reached) = (void + (cover.low - reached).max(0.0), reached.max(cover.high));
        }
        void + (stretch.high - reached).max(0.0)
    }
}
