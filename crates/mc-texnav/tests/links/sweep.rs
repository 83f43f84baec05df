//! The slow way to sweep a body: stand a cylinder every few centimetres along an arc, and try every triangle.

use mc_texnav::NavMesh;
use mc_texnav::glam::{DVec2, DVec3, Vec3Swizzles};

use crate::common::distance;

/// The margin that the manual gives.
pub(crate) const MARGIN: f64 = 0.02;

/// A cylinder from `step` above the feet to `height` above them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Body {
    pub(crate) radius: f64,
    pub(crate) height: f64,
    pub(crate) step: f64,
}

/// The part of a polygon where `side` is not negative.
fn keep(polygon: Vec<DVec3>, side: impl Fn(DVec3) -> f64) -> Vec<DVec3> {
    let mut kept = Vec::new();
    for (&a, &b) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        kept.extend((side(a) >= 0.0).then_some(a));
        kept.extend((side(a) * side(b) < 0.0).then(|| a.lerp(b, side(a) / (side(a) - side(b)))));
    }
    kept
}

impl Body {
    pub(crate) fn grown(self, by: f64) -> Self {
        Self { radius: self.radius + by, height: self.height + by, step: self.step - by }
    }

    fn touches(self, feet: DVec3, corners: [DVec3; 3]) -> bool {
        let [a, b, c] = corners.map(|corner| corner - feet);
        let (low, high) = (a.min(b).min(c), a.max(b).max(c));
        if low.xz().max(-high.xz()).max_element() > self.radius
            || low.y > self.height
            || high.y < self.step
        {
            return false;
        }
        let piece =
            keep(keep(vec![a, b, c], |point| point.y - self.step), |point| self.height - point.y);
        let sides: Vec<[DVec2; 2]> =
            piece.iter().zip(piece.iter().cycle().skip(1)).map(|(a, b)| [a.xz(), b.xz()]).collect();
        let is_around = [1.0, -1.0].iter().any(|sign| {
            sides.len() > 2 && sides.iter().all(|[a, b]| sign * a.perp_dot(*b) > 1e-12)
        });
        is_around || sides.iter().any(|&side| distance(DVec2::ZERO, side) < self.radius)
    }

    /// Where its feet are when it first touches a triangle, on its way along an arc.
    pub(crate) fn first_touch(
        self,
        arc: &[DVec3],
        triangles: &[[DVec3; 3]],
    ) -> Option<(DVec3, [DVec3; 3])> {
        let room = self.radius + self.height;
        let [low, high] = arc.iter().fold([DVec3::MAX, DVec3::MIN], |[low, high], &point| {
            [low.min(point - room), high.max(point + room)]
        });
        let is_near = |[a, b, c]: &&[DVec3; 3]| {
            a.min(*b).min(*c).cmple(high).all() && a.max(*b).max(*c).cmpge(low).all()
        };
        let near: Vec<[DVec3; 3]> = triangles.iter().filter(is_near).copied().collect();
        let mut places = arc.windows(2).flat_map(|leg| {
            let steps = (leg[0].distance(leg[1]) / 0.03).ceil().max(1.0);
            (0..=steps as u32).map(move |step| leg[0].lerp(leg[1], f64::from(step) / steps))
        });
        places.find_map(|feet| {
            Some((feet, *near.iter().find(|&&corners| self.touches(feet, corners))?))
        })
    }

    /// Checks the first lane of every link, its last, and others 30 cm apart.
    pub(crate) fn assert_clears(self, mesh: &NavMesh, triangles: &[[DVec3; 3]], case: &str) {
        for link in mesh.found_links() {
            let [first, last] = [0.0, 1.0].map(|across| link.ends(across));
            let width = first[0].distance(last[0]);
            let lanes = (width / 0.3).ceil().max(1.0);
            for lane in 0..=lanes as u32 {
                let arc: Vec<DVec3> = link.arc(f64::from(lane) / lanes).collect();
                // The body's base tilts with the floor, and what is round each end is the builder's to judge.
                let aside = (arc[arc.len() - 1] - arc[0]).cross(DVec3::Y).normalize() * self.radius;
                let rise = |end: DVec3, radii: f64| {
                    let beside =
                        mesh.nearest(None, end + aside * radii, self.radius + self.step).unwrap();
                    beside.map_or(0.0, |beside| (beside.point.y - end.y).abs())
                };
                let rises = [arc[0], arc[arc.len() - 1]]
                    .into_iter()
                    .flat_map(|end| [-2.0, -1.0, 1.0, 2.0].map(|radii| rise(end, radii)));
                let body =
                    Self { step: self.step + rises.fold(0.0, f64::max).min(self.radius), ..self }
                        .grown(-MARGIN);
                let is_standing = |corners: &[DVec3; 3]| {
                    [arc[0], arc[arc.len() - 1]].iter().any(|&end| body.touches(end, *corners))
                };
                let others: Vec<[DVec3; 3]> =
                    triangles.iter().copied().filter(|corners| !is_standing(corners)).collect();
                let touch = body.first_touch(&arc, &others);
                assert!(
                    touch.is_none(),
                    "{case}: {self:?} on {link:.3?} touches {touch:.3?} on {arc:.3?}"
                );
            }
        }
    }
}
