//! Stage 1: the triangles that an agent can stand on.

use arrayvec::ArrayVec;
use glam::{DVec2, DVec3, Vec3Swizzles};

use super::Source;
use super::blockers::Blockers;
use crate::error::check_count;
use crate::geometry::convex::{self, HalfPlane, Piece};
use crate::geometry::outline::{Contour, metres, snap};
use crate::geometry::{Grid, Rect, corners as rect_corners, edges, overlaps, rect_around};
use crate::surface::Plane;
use crate::{Error, NavMeshSettings};

/// How far in plan, in metres, the floors of a step may be from the corners of its bevel.
pub(super) const BEVEL_REACH: f64 = 0.15;
/// How far a bevel may stand proud of the floors that it joins.
const BEVEL_SLACK: f64 = 0.05;
/// A bevel whose normal points up less than this is laid level, since its plane is of little use.
const UPRIGHT: f64 = 0.3;
const MAX_LAYERS: usize = 1024;

pub(super) struct Floor {
    /// Its number among the tile's triangles, which breaks ties.
    pub(super) source: usize,
    pub(super) group: u8,
    /// With its inside on the left in plan.
    pub(super) corners: [DVec3; 3],
    pub(super) plane: Plane,
    /// The part of it that is over the tile's window.
    pub(super) rect: Rect,
    pub(super) sides: ArrayVec<HalfPlane, 7>,
    /// That part, less what other floors cover once `visible::clear` has run.
    pub(super) contours: Vec<Contour>,
    /// What takes its headroom away and is still to be subtracted.
    pub(super) blockers: Blockers,
}

fn upness([a, b, c]: [DVec3; 3]) -> f64 {
    (b - a).cross(c - a).normalize_or_zero().y
}

pub(super) fn is_walkable(corners: [DVec3; 3], settings: &NavMeshSettings) -> bool {
    upness(corners) >= settings.slope.to_radians().cos() - 1e-6
}

pub(super) fn find(sources: &[Source], window: Rect, settings: &NavMeshSettings) -> Vec<Floor> {
    let sides: Vec<HalfPlane> =
        edges(&rect_corners(window)).map(|(a, b)| HalfPlane::left_of(a, b)).collect();
    let least_upness = settings.slope.to_radians().cos() - 1e-6;
    let (mut floors, mut steep) = (Vec::new(), Vec::new());
    for (index, &(corners, group)) in sources.iter().enumerate() {
        match upness(corners) {
            up if up >= least_upness => floors.extend(Floor::new(index, group, corners, &sides)),
            up if up > 1e-3 => steep.push((index, up)),
            _ => {}
        }
    }

    // A step's riser is seldom quite vertical. Without its slanted faces there would be a gap in
    // plan between the two floors, and the gap would be eroded like a drop.
    let grid = Grid::new(floors.iter().map(|floor| floor.rect));
    let bevels: Vec<Floor> = steep
        .into_iter()
        .filter_map(|(index, up)| {
            let (corners, group) = sources[index];
            let top = bevel_top(corners, &floors, &grid, settings.step)?;
            Floor::new(
                index,
                group,
                if up < UPRIGHT { corners.map(|corner| corner.with_y(top)) } else { corners },
                &sides,
            )
        })
        .collect();
    floors.extend(bevels);
    floors
}

/// Refuses floors that are heaped on each other, each of which would have to meet all the rest. Such a
/// heap has many floors, so looking at a spread of them finds it.
pub(super) fn check_layers(floors: &[Floor]) -> Result<(), Error> {
    let probes = floors.iter().step_by(floors.len() / 32 + 1).filter(|_| floors.len() > MAX_LAYERS);
    probes.map(|probe| &probe.contours[0]).try_for_each(|plan| {
        let at = plan.iter().copied().map(metres).sum::<DVec2>() / plan.len() as f64;
        let over = floors.iter().filter(|floor| {
            overlaps(floor.rect, [at; 2]) && convex::contains(&floor.corners.map(DVec3::xz), at)
        });
        check_count(
            "floors over one point",
            over.count() as f64,
            MAX_LAYERS,
            "remove its duplicated geometry",
        )
    })
}

/// The height of a steep triangle's top, if it lies between two floors that are a step apart.
fn bevel_top(corners: [DVec3; 3], floors: &[Floor], grid: &Grid, step: f64) -> Option<f64> {
    let heights = DVec3::from(corners.map(|corner| corner.y));
    let (bottom, top) = (heights.min_element(), heights.max_element());
    if top - bottom > step {
        return None;
    }
    let (mut below, mut above) = (f64::MIN, f64::MAX);
    for corner in corners {
        let mut has_floor = false;
        grid.for_each_near(rect_around([corner.xz()], BEVEL_REACH), |index| {
            let nearest = convex::nearest(&floors[index].corners.map(DVec3::xz), corner.xz());
            let height = floors[index].plane.height(nearest);
            if nearest.distance(corner.xz()) <= BEVEL_REACH && (height - corner.y).abs() <= step {
                has_floor = true;
                below = if height <= bottom + BEVEL_SLACK { below.max(height) } else { below };
                above = if height >= top - BEVEL_SLACK { above.min(height) } else { above };
            }
        });
        has_floor.then_some(())?;
    }
    (above - below <= step).then_some(top)
}

impl Floor {
    /// The part of an upward-facing triangle that is over the window, if any is.
    fn new(source: usize, group: u8, [a, b, c]: [DVec3; 3], window: &[HalfPlane]) -> Option<Self> {
        let corners = [a, c, b];
        let mut piece: Piece = corners.into_iter().collect();
        convex::cut_to(&mut piece, window, 0.0);
        let plan: ArrayVec<DVec2, 16> = piece.iter().map(|point| point.xz()).collect();
        let mut sides: ArrayVec<HalfPlane, 7> =
            edges(&corners.map(DVec3::xz)).map(|(a, b)| HalfPlane::left_of(a, b)).collect();
        let rect = rect_around(plan.iter().copied(), 0.0);
        // The box also blunts sharp corners, which would reach far once the sides are moved out.
        sides.extend(
            edges(&rect_corners([rect[0] - 1e-9, rect[1] + 1e-9]))
                .map(|(a, b)| HalfPlane::left_of(a, b)),
        );
        (plan.len() > 2).then(|| Self {
            source,
            group,
            corners,
            plane: Plane::of(corners),
            rect,
            sides,
            contours: vec![plan.into_iter().map(snap).collect()],
            blockers: Blockers::default(),
        })
    }
}
