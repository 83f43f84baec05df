//! Why one point is not floor.

use glam::{DVec3, Vec3Swizzles};

use super::Reason;
use super::atlas::{Atlas, Mark, SLACK};
use crate::geometry::facing::TOUCH;
use crate::navmesh::{Filter, Landing, MarkKind, NavMeshSettings};

/// Something at the point in plan that would explain it, if the point is meant to be at its height.
struct Clue {
    reason: Reason,
    /// How far it is above or below the point.
    offset: f64,
}

/// `None` if `point` is floor for `filter`.
pub(super) fn explain(atlas: &Atlas<'_>, filter: &Filter, point: DVec3) -> Option<Reason> {
    let mesh = atlas.mesh;
    let (window, step) = (mesh.default_snap_radius(), mesh.settings().step);
    let offset = |landing: &Landing| (landing.point.y - point.y).abs();
    let is_allowed = |landing: &Landing| filter.allows(mesh.slots[landing.region as usize].group);
    let mut column = Vec::new();
    mesh.for_each_near(point, TOUCH, |_| true, |landing| column.push(landing));
    // On the very border of forbidden ground, the agent may stand.
    let rank = |landing: &Landing| offset(landing) + if is_allowed(landing) { 0.0 } else { SLACK };
    let floor = column.iter().min_by(|a, b| rank(a).total_cmp(&rank(b)));
    let clue = best_clue(atlas, point).filter(|clue| clue.offset <= window);

    let is_meant = |floor: &&Landing| {
        let rival = clue.as_ref().map_or(window, |clue| clue.offset.max(step));
        offset(floor) <= rival
    };
    if let Some(floor) = floor.filter(is_meant) {
        return (!is_allowed(floor)).then(|| Reason::forbidden_at(mesh, floor.region));
    }
    if clue.as_ref().is_none_or(|clue| clue.offset > step) && mesh.coverage.is_missing(point) {
        return Some(Reason::NotLoaded);
    }
    // A tile whose ground ends with no mark was built without them.
    let key = mesh.builder.key_at(point.xz());
    let is_bare =
        column.is_empty() && mesh.tiles.contains_key(&key) && !mesh.marks.contains_key(&key);
    let otherwise = if atlas.is_whole && !is_bare { Reason::NoGround } else { Reason::Unknown };
    Some(clue.map_or(otherwise, |clue| clue.reason))
}

fn best_clue(atlas: &Atlas<'_>, point: DVec3) -> Option<Clue> {
    let settings = atlas.mesh.settings();
    let (at, marks) = (point.xz(), atlas.around(point.xz(), atlas.reach()));
    let clue = |reason: Reason, found: DVec3| Clue { reason, offset: (found.y - point.y).abs() };
    let within = marks.iter().filter_map(|mark| match mark.kind {
        MarkKind::Buried => {
            let found = mark.nearest(at);
            (found.xz().distance(at) <= settings.radius).then(|| clue(Reason::InSolid, found))
        }
        MarkKind::Steep => Some(clue(Reason::TooSteep { degrees: mark.slope()? }, mark.over(at)?)),
        MarkKind::Obstacle | MarkKind::Covered => {
            let ground = mark.over(at)?;
            Some(clue(overhead(&marks, ground, settings)?, ground))
        }
        _ => None,
    });
    let within = within.min_by(|a, b| a.offset.total_cmp(&b.offset));

    let barriers = marks.iter().filter(|mark| mark.is_barrier());
    let beside = barriers
        .map(|mark| (mark.kind, mark.nearest(at)))
        .filter(|(_, found)| found.xz().distance(at) <= atlas.reach())
        .min_by(|a, b| remoteness(a.1, point).total_cmp(&remoteness(b.1, point)))
        .filter(|&(kind, found)| {
            kind != MarkKind::Drop || !is_past_the_edge(atlas, point.with_y(found.y))
        })
        .map(|(kind, found)| {
            let distance = found.xz().distance(at);
            match kind {
                MarkKind::Drop => clue(Reason::NearDrop { distance }, found),
                _ => clue(Reason::NearWall { distance }, found),
            }
        });
    // What is at the point says more than what is beside it, unless it is on another floor.
    match (within, beside) {
        (Some(within), Some(beside))
            if beside.offset + settings.step.max(SLACK) < within.offset =>
        {
            Some(beside)
        }
        (within, beside) => within.or(beside),
    }
}

/// A distance in which height counts double, so that the point's own floor comes first.
pub(super) fn remoteness(found: DVec3, point: DVec3) -> f64 {
    ((found - point) * DVec3::new(1.0, 2.0, 1.0)).length()
}

/// What takes the headroom of `ground`.
fn overhead(marks: &[&Mark], ground: DVec3, settings: &NavMeshSettings) -> Option<Reason> {
    let in_the_way = marks.iter().filter_map(|mark| {
        let least = match mark.kind {
            MarkKind::Cover | MarkKind::Ceiling => settings.step,
            _ => mark.slope().map(|_| 0.0)?,
        };
        let rise = mark.over(ground.xz())?.y - ground.y;
        (least..settings.height).contains(&rise).then_some((mark, rise))
    });
    let (lowest, rise) = in_the_way.min_by(|a, b| a.1.total_cmp(&b.1))?;
    Some(
        lowest
            .slope()
            .map_or(Reason::NoHeadroom { headroom: rise }, |degrees| Reason::TooSteep { degrees }),
    )
}

/// Whether a drop lies between `point` and the nearest floor. A mark does not say which side of it
/// the ground is on.
fn is_past_the_edge(atlas: &Atlas<'_>, point: DVec3) -> bool {
    let (reach, step) = (3.0 * atlas.reach(), atlas.mesh.settings().step);
    let Some(floor) = atlas.mesh.locate(point, reach, |_| true) else { return false };
    let (direction, length) = (floor.point - point).xz().normalize_and_length();
    let marks = atlas.around(point.xz(), reach);
    let drops = marks.iter().filter(|mark| mark.kind == MarkKind::Drop);
    let mut crossings: Vec<f64> = drops
        .filter_map(|mark| mark.chord(point.xz(), direction))
        .filter(|chord| (chord.entry - point.y).abs() <= step + SLACK)
        .map(|chord| chord.along.low)
        .filter(|along| (SLACK / 10.0..=length + SLACK).contains(along))
        .collect();
    crossings.sort_by(f64::total_cmp);
    crossings.dedup_by(|a, b| *a - *b < 2.0 * SLACK);
    // Two are the sides of a gap, with the point on ground beyond it.
    crossings.len() % 2 == 1
}
