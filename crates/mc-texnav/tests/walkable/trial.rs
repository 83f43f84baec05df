//! One part's navmesh, compared with the analytic answer and with the slow version.

use mc_texnav::glam::{DAffine3, DVec3, Vec3Swizzles};
use mc_texnav::{NavMesh, SearchSettings, Status};

use crate::common::{depth, distance, route};
use crate::dice::Dice;
use crate::draft::Part;
use crate::judge::{Judge, Verdict};

/// How many points of each side are put to the other.
const POINTS: usize = 100;
const ROUTES: usize = 20;
const SNAP_RADIUS: f64 = 0.05;

/// How often the slow version decided one kind of question.
#[derive(Debug, Default)]
pub(crate) struct Decided {
    pub(crate) must: usize,
    pub(crate) must_not: usize,
}

impl Decided {
    fn count(&mut self, verdict: Verdict) -> Verdict {
        self.must += usize::from(verdict == Verdict::Must);
        self.must_not += usize::from(verdict == Verdict::MustNot);
        verdict
    }
}

#[derive(Debug, Default)]
pub(crate) struct Tally {
    pub(crate) crossings: Decided,
    pub(crate) routes: Decided,
    pub(crate) points: Decided,
}

/// Its checks give their first fault, with points where they are in the level.
pub(crate) struct Trial<'a> {
    pub(crate) part: &'a Part,
    pub(crate) judge: &'a Judge,
    pub(crate) mesh: &'a NavMesh,
    /// From the part to the level.
    pub(crate) transform: DAffine3,
    pub(crate) dice: &'a mut Dice,
    pub(crate) tally: &'a mut Tally,
}

impl Trial<'_> {
    pub(crate) fn faults(mut self) -> Vec<String> {
        let places = self.judge.places();
        let faults =
            [self.crossing(), self.routes(&places), self.points(&places), self.navmesh_points()];
        faults.into_iter().flatten().collect()
    }

    fn placed(&self, point: DVec3) -> DVec3 {
        self.transform.transform_point3(point)
    }

    fn status(&self, from: DVec3, to: DVec3, snap_radius: f64) -> Status {
        route(self.mesh, "walk", from, to, SearchSettings::new().snap_radius(snap_radius)).status()
    }

    /// The navmesh's point above or below one of the level, if it comes within `slack` in plan.
    fn on_navmesh(&self, at: DVec3, slack: f64) -> Option<DVec3> {
        let near = self.mesh.regions().filter(|region| {
            let corners: Vec<DVec3> = region.vertices().collect();
            let mut sides = corners.iter().zip(corners.iter().cycle().skip(1));
            depth(&corners, at.xz()) >= 0.0
                || sides.any(|(a, b)| distance(at.xz(), [a.xz(), b.xz()]) <= slack)
        });
        near.map(|region| at.with_y(region.height(at)))
            .find(|found| (found.y - at.y).abs() <= self.judge.height_slack)
    }

    /// The analytic answer binds even where the columns are too coarse to tell.
    fn crossing(&mut self) -> Option<String> {
        let Part { start, goal, is_crossable, .. } = *self.part;
        let verdict = self.tally.crossings.count(self.judge.can_go(start, goal));
        if verdict.forbids(is_crossable) {
            return Some(format!("the slow version says {verdict:?}, against the analytic answer"));
        }
        let (start, goal) = (self.placed(start), self.placed(goal));
        let status = self.status(start, goal, SNAP_RADIUS);
        let expected = if is_crossable { Status::Found } else { Status::Unreachable };
        (status != expected).then(|| {
            format!("the crossing from {start:.3} to {goal:.3} is {status:?} (slow: {verdict:?})")
        })
    }

    fn routes(&mut self, places: &[DVec3]) -> Option<String> {
        let slack = self.judge.plan_slack;
        let faults = (0..ROUTES).filter_map(|_| {
            let (from, to) = (self.dice.pick(places), self.dice.pick(places));
            let verdict = self.tally.routes.count(self.judge.can_go(from, to));
            // An end that is off the navmesh is a fault for `points` to find.
            let from = self.on_navmesh(self.placed(from), slack)?;
            let to = self.on_navmesh(self.placed(to), slack)?;
            let status = self.status(from, to, slack + SNAP_RADIUS);
            verdict
                .forbids(status == Status::Found)
                .then(|| format!("{from:.3} to {to:.3} is {status:?} (slow: {verdict:?})"))
        });
        first_of(faults)
    }

    /// Places where the agent must stand, and points anywhere on the part's faces.
    fn points(&mut self, places: &[DVec3]) -> Option<String> {
        let faults = (0..2 * POINTS).filter_map(|number| {
            let point = if number < POINTS {
                self.dice.pick(places)
            } else {
                let [a, b, c] = self.dice.pick(&self.part.shape.triangles);
                a.lerp(b, self.dice.between(0.0, 1.0)).lerp(c, self.dice.between(0.0, 0.7))
            };
            let point_in_level = self.placed(point);
            match self.tally.points.count(self.judge.can_stand(point)) {
                Verdict::Must if number < POINTS => {
                    let found = self.on_navmesh(point_in_level, self.judge.plan_slack);
                    found.is_none().then(|| format!("no navmesh at {point_in_level:.3}"))
                }
                // The navmesh's own height is judged, since the point may be on a wall above it.
                Verdict::MustNot => self.stray(self.on_navmesh(point_in_level, 0.0)?),
                _ => None,
            }
        });
        first_of(faults)
    }

    /// Every corner of the navmesh, which is where it reaches farthest, and points all over it.
    fn navmesh_points(&mut self) -> Option<String> {
        let filter = self.mesh.filter(["walk"]).unwrap();
        let mut points: Vec<DVec3> =
            self.mesh.regions().flat_map(|region| region.vertices()).collect();
        for _ in 0..POINTS {
            let place = self.mesh.random_point(&filter, || self.dice.between(0.0, 1.0)).unwrap();
            points.extend(place.map(|place| place.point));
        }
        first_of(points.into_iter().filter_map(|point| self.stray(point)))
    }

    fn stray(&self, on_navmesh: DVec3) -> Option<String> {
        let verdict = self.judge.can_stand(self.transform.inverse().transform_point3(on_navmesh));
        verdict.forbids(true).then(|| format!("navmesh at {on_navmesh:.3}, where none can stand"))
    }
}

fn first_of(mut faults: impl Iterator<Item = String>) -> Option<String> {
    let first = faults.next()?;
    Some(format!("{first}, and {} more such", faults.count()))
}
