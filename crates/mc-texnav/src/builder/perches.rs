//! Footing that nobody could use: sills, beams, shelves and the tops of arches, which are too narrow
//! to stand on and more than a step from anything wider.
//!
//! In a furnished level that is much of all footing, and as mere obstacles it costs far less.

use glam::{DMat2, DVec2};

use super::body::Body;
use super::faces::{Face, Footing};
use crate::geometry::{Grid, Sets, Span, area, rect_around};

/// A face with more than this many others near it in plan is kept, without meeting them all.
const CROWD: usize = 96;
/// Footing that adds up to so many squares of the agent's diameter is kept, whatever its shape.
const AMPLE: f64 = 24.0;

/// Sums over the corners of a connected set of faces, about its first.
#[derive(Clone, Copy)]
struct Spread {
    count: f64,
    sum: DVec2,
    squares: DMat2,
}

/// Whether each footing is such a perch.
pub(super) fn find(faces: &[Face], footings: &[Footing], body: &Body) -> Vec<bool> {
    let (mut sets, areas) = connect(faces, footings, body);
    let ample = ample_area(body);
    let narrow = || (0..faces.len()).filter(|&face| areas[face] < ample);
    let roots: Vec<usize> =
        (0..faces.len() as u32).map(|face| sets.settle(face) as usize).collect();
    let offsets = |face: usize| {
        let origin = faces[roots[face]].plan()[0];
        faces[face].plan().into_iter().map(move |corner| corner - origin)
    };
    let members = || (0..faces.len()).filter(|&face| areas[roots[face]] < ample);

    // A set is about narrowest across its principal axis.
    let mut spreads =
        vec![Spread { count: 0.0, sum: DVec2::ZERO, squares: DMat2::ZERO }; faces.len()];
    for face in members() {
        let spread = &mut spreads[roots[face]];
        for at in offsets(face) {
            (spread.count, spread.sum) = (spread.count + 1.0, spread.sum + at);
            spread.squares += DMat2::from_cols(at * at.x, at * at.y);
        }
    }
    let mut across = vec![DVec2::ZERO; faces.len()];
    narrow()
        .filter(|&face| roots[face] == face)
        .for_each(|root| across[root] = spreads[root].minor_axis());
    let mut widths = vec![Span::EMPTY; faces.len()];
    for face in members() {
        let root = roots[face];
        widths[root] = widths[root].union(Span::of(offsets(face).map(|at| at.dot(across[root]))));
    }
    roots
        .iter()
        .map(|&root| areas[root] < ample && widths[root].length() < 2.0 * body.radius)
        .collect()
}

fn ample_area(body: &Body) -> f64 {
    AMPLE * (2.0 * body.radius).powi(2)
}

/// Joins the faces that may be within a stride and a step, until each set is ample. Gives the sets, and
/// the area of each under its name.
fn connect(faces: &[Face], footings: &[Footing], body: &Body) -> (Sets, Vec<f64>) {
    let (mut sets, ample) = (Sets::apart(faces.len()), ample_area(body));
    let mut areas: Vec<f64> = faces.iter().map(|face| area(&face.plan())).collect();
    if areas.iter().all(|&area| area >= ample) {
        return (sets, areas);
    }
    let (grid, stride) =
        (Grid::new(footings.iter().map(|footing| footing.extent.rect())), 2.0 * body.halo());
    for (own, (face, footing)) in faces.iter().zip(footings).enumerate() {
        let (mut root, mut met) = (sets.settle(own as u32) as usize, 0);
        if areas[root] >= ample {
            continue;
        }
        let (rect, heights) =
            (rect_around(footing.extent.rect(), stride), face.heights.grown(body.step));
        grid.for_each_near_while(rect, |other| {
            met += 1;
            if met > CROWD {
                areas[root] = f64::INFINITY;
            } else if faces[other].heights.gap(heights) <= 0.0
                && footings[other].extent.is_near(&footing.extent, stride)
                && footings[other].plane.over(rect).gap(heights) <= 0.0
                && let [kept, gone] = sets.join(root as u32, other as u32)
                && kept != gone
            {
                (areas[kept], root) = (areas[kept] + areas[gone], kept);
            }
            areas[root] < ample
        });
    }
    (sets, areas)
}

impl Spread {
    fn minor_axis(&self) -> DVec2 {
        let mean = self.sum / self.count;
        let covariance =
            self.squares * self.count.recip() - DMat2::from_cols(mean * mean.x, mean * mean.y);
        // The major axis is at half the angle of this vector.
        let doubled =
            DVec2::new(covariance.x_axis.x - covariance.y_axis.y, 2.0 * covariance.x_axis.y);
        (doubled.normalize_or(DVec2::X) + DVec2::X).normalize_or(DVec2::Y).perp()
    }
}
