//! Saying why a point is not floor, or why two points do not join.
//!
//! The rules are known exactly, from the regions. What the geometry did is read from the marks that
//! the builder left, along straight lines between the two sides.

mod approaches;
mod atlas;
mod barrier;
mod explanation;
mod point;
mod tree;
mod wording;
mod zones;

use std::mem::discriminant;

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::places::Miss;
use super::unloaded::End;
use crate::error::{Error, check_point};
use crate::navmesh::{Filter, Landing, NavMesh, NavMeshSettings};
use approaches::Approach;
use atlas::Atlas;
pub use explanation::{Explanation, Place, Reason};
use zones::{ZoneIndex, Zones};

/// How many metres of lines between two sides are examined, and the least that one counts for.
const BUDGET: f64 = 512.0;
const LEAST_CHARGE: f64 = 2.0;

/// Says why an agent cannot stand somewhere, or get somewhere. Keep it for many questions: it
/// remembers what parts each pair of connected parts.
///
/// ```
/// use mc_texnav::{Explainer, Level, NavMesh, NavMeshSettings, Rules};
///
/// let mut level = Level::new();
/// for x in [0.0, 7.0] {
///     let corners = [[x, 0.0, 0.0], [x, 0.0, 5.0], [x + 5.0, 0.0, 5.0], [x + 5.0, 0.0, 0.0]];
///     level.add_polygon(&corners, "grass")?;
/// }
/// let mesh = NavMesh::build(&level, Rules::built_in(), NavMeshSettings::new())?;
/// let walker = mesh.filter(["walk"])?;
/// let mut explainer = Explainer::new(&mesh, &walker)?;
///
/// let why = explainer.route([2.0, 0.0, 2.0], [9.0, 0.0, 2.0])?.expect("they do not join");
/// assert!(why.to_string().contains("a gap 2 m wide"));
/// let why = explainer.point([4.8, 0.0, 2.0])?.expect("it is not floor");
/// assert!(why.to_string().contains("a drop 0.2 m away"));
/// # Ok::<(), mc_texnav::Error>(())
/// ```
#[derive(Debug)]
pub struct Explainer<'a> {
    mesh: &'a NavMesh,
    filter: &'a Filter,
    atlas: Atlas<'a>,
    /// Found for the first two ends that need them.
    zones: Option<Zones<'a>>,
    /// By the start's zone and the goal's.
    answers: FxHashMap<[ZoneIndex; 2], Finding>,
}

/// What parts two sides at one place.
#[derive(Clone, Debug)]
struct Finding {
    reason: Reason,
    near: DVec3,
    far: DVec3,
    /// The lower, the better it explains.
    score: f64,
}

impl<'a> Explainer<'a> {
    /// An explainer for the agent that `filter` stands for.
    ///
    /// # Errors
    ///
    /// If `filter` was made for another navmesh.
    pub fn new(mesh: &'a NavMesh, filter: &'a Filter) -> Result<Self, Error> {
        let mesh = mesh.sized_for(filter)?;
        let atlas = Atlas::new(mesh);
        Ok(Self { mesh, filter, atlas, zones: None, answers: FxHashMap::default() })
    }

    /// Why the agent cannot stand at `point`, or `None` if it can. The ground in question is the
    /// nearest straight above or below, within the default snap radius.
    ///
    /// # Errors
    ///
    /// If `point` is NaN or out of range.
    pub fn point(&mut self, point: impl Into<DVec3>) -> Result<Option<Explanation>, Error> {
        let point = check_point("the point", point.into())?;
        let reason = point::explain(&self.atlas, self.filter, point);
        Ok(reason.map(|reason| self.explanation(reason, Place::Point(point))))
    }

    /// Why [`NavMesh::find_path`] has no route from `start` to `goal`, or `None` if there is one.
    /// It names one thing in the way, and there may be more behind that.
    ///
    /// # Errors
    ///
    /// If an end is NaN or out of range.
    pub fn route(
        &mut self,
        start: impl Into<DVec3>,
        goal: impl Into<DVec3>,
    ) -> Result<Option<Explanation>, Error> {
        let Self { mesh, filter, .. } = *self;
        let start = check_point("the start", start.into())?;
        let goal = check_point("the goal", goal.into())?;
        if mesh.is_reachable(filter, start, goal)? {
            return Ok(None);
        }
        let [from, to] =
            [start, goal].map(|end| mesh.snap(filter, end, mesh.default_snap_radius()));
        let ends = [
            End { point: start, found: from, is_goal: false },
            End { point: goal, found: to, is_goal: true },
        ];
        let is_in_doubt = mesh.is_in_doubt(filter, ends);
        // An end that is certainly wrong says more than one that is not loaded.
        let is_start_unloaded = from.is_err() && mesh.leads_to_unloaded(filter, ends[0]);
        let (reason, place) = match (from, to) {
            (Err(_), Err(miss)) if is_start_unloaded && !is_in_doubt => {
                (self.missed(goal, miss), Place::Goal(goal))
            }
            (Err(miss), Ok(_) | Err(Miss::Forbidden))
            | (Err(miss @ Miss::OffMesh), Err(Miss::OffMesh)) => {
                (self.missed(start, miss), Place::Start(start))
            }
            (_, Err(miss)) => (self.missed(goal, miss), Place::Goal(goal)),
            (Ok(from), Ok(to)) if is_in_doubt => {
                (Reason::NotLoaded, Place::Between { near: from.point, far: to.point })
            }
            (Ok(from), Ok(to)) => {
                let Finding { reason, near, far, .. } = self.between(from, to);
                (reason, Place::Between { near, far })
            }
        };
        Ok(Some(self.explanation(reason, place)))
    }

    fn explanation(&self, reason: Reason, place: Place) -> Explanation {
        Explanation { reason, place, settings: self.mesh.settings().clone() }
    }

    /// Why an end did not snap to the navmesh.
    fn missed(&self, end: DVec3, miss: Miss) -> Reason {
        let mesh = self.mesh;
        match (miss, mesh.locate(end, mesh.default_snap_radius(), |_| true)) {
            (Miss::Forbidden, Some(found)) => Reason::forbidden_at(mesh, found.region),
            _ => point::explain(&self.atlas, self.filter, end).unwrap_or(Reason::Unknown),
        }
    }

    fn between(&mut self, from: Landing, to: Landing) -> Finding {
        let Self { mesh, filter, ref atlas, .. } = *self;
        let zones = &*self.zones.get_or_insert_with(|| Zones::new(mesh, filter));
        let ends = [from, to].map(|end| zones.of(end.region));
        let found = self.answers.entry(ends).or_insert_with(|| {
            let unknown = Finding {
                reason: Reason::Unknown,
                near: from.point,
                far: to.point,
                score: f64::INFINITY,
            };
            best_finding(atlas, filter, zones, ends).unwrap_or(unknown)
        });
        found.clone()
    }
}

/// The place that best explains why there is no way from one zone to another.
fn best_finding(
    atlas: &Atlas<'_>,
    filter: &Filter,
    zones: &Zones<'_>,
    ends: [ZoneIndex; 2],
) -> Option<Finding> {
    let (sides, settings @ &NavMeshSettings { height, .. }) =
        (zones.sides(ends), atlas.mesh.settings());
    // The constant lets a weight tell even where the two sides touch.
    let score = |distance: f64, weight: f64| (distance + height / 2.0) * weight;
    let mut best = zones.barred_way(&sides).map(|way| Finding {
        score: score(way.length, 1.0),
        reason: way.reason,
        near: way.near,
        far: way.far,
    });
    let mut spent = 0.0;
    for Approach { near, far } in approaches::find(zones, &sides) {
        let distance = near.point.distance(far.point);
        let to_beat = best.as_ref().map_or(f64::INFINITY, |best| best.score);
        if spent > BUDGET || score(distance, 1.0) >= to_beat {
            break;
        }
        spent += distance.max(LEAST_CHARGE);
        let reason = barrier::first_between(atlas, filter, near, far);
        if score(distance, weight(&reason, settings)) >= to_beat {
            continue;
        }
        // A step explains little if there is a wall behind it.
        let last = barrier::first_between(atlas, filter, far, near);
        let score = score(distance, weight(&reason, settings).max(weight(&last, settings)));
        if score < to_beat {
            best = Some(Finding { reason, near: near.point, far: far.point, score });
        }
    }
    let limit = best.as_ref().map_or(0.0, |best| best.score - score(0.0, 1.0));
    let is_mended = best.as_ref().is_none_or(|best| weight(&best.reason, settings) == 1.0);
    if is_mended {
        return best;
    }
    let ways = approaches::from_afar(zones, &sides, limit)
        .into_iter()
        .take((BUDGET / LEAST_CHARGE) as usize);
    let mut findings = ways.filter_map(|Approach { near, far }| {
        // One thing must be all that is in the way, as it is if both ends meet it first.
        let is_one = |reason: &Reason| {
            matches!(
                reason,
                Reason::TooNarrow { .. } | Reason::TooSteep { .. } | Reason::NoHeadroom { .. }
            ) && weight(reason, settings) == 1.0
                && discriminant(reason)
                    == discriminant(&barrier::first_between(atlas, filter, far, near))
        };
        let reason = Some(barrier::first_between(atlas, filter, near, far)).filter(is_one)?;
        Some(Finding {
            reason,
            near: near.point,
            far: far.point,
            score: score(near.point.distance(far.point), 1.0),
        })
    });
    findings.next().or(best)
}

/// How many times nearer a place must be, to be preferred to one that a setting or a rule mends.
fn weight(reason: &Reason, agent: &NavMeshSettings) -> f64 {
    match reason {
        Reason::Unknown => 16.0,
        Reason::Wall => 8.0,
        Reason::Gap { .. } => 3.0,
        Reason::HighStep { height } if *height > 2.0 * agent.step => 3.0,
        Reason::NoHeadroom { headroom } if *headroom < 0.7 * agent.height => 3.0,
        _ => 1.0,
    }
}
