//! Where two sides come near each other. The rim of the smaller is sampled, so a small island costs
//! little however large the mainland is.

use glam::{DVec2, DVec3};
use rustc_hash::FxHashSet;

use super::tree::Nearest;
use super::zones::{Sides, ZoneIndex, Zones};
use crate::geometry::{Rect, edges, overlaps, rect_around};
use crate::navmesh::{Landing, Spot};

/// Metres between samples of a rim, unless that would make more than so many besides its corners.
const SPACING: f64 = 0.5;
const MAX_SAMPLES: f64 = 4096.0;
/// A place this many times as far apart as the nearest, and the agent's height more, is of no interest.
const FARTHEST: f64 = 4.0;

/// A point of each side.
pub(super) struct Approach {
    pub(super) near: Landing,
    pub(super) far: Landing,
}

impl Approach {
    pub(super) fn distance(&self) -> f64 {
        self.near.point.distance(self.far.point)
    }
}

/// The point of the other side that is nearest to a sample.
struct Pair {
    other: Landing,
    distance: f64,
}

/// An edge of a region that does not wholly lead on within its zone.
struct RimEdge {
    region: u32,
    from: DVec2,
    to: DVec2,
}

/// Places that are spread along the sides, about nearest first.
pub(super) fn find<'a>(zones: &'a Zones<'_>, sides: &'a Sides) -> impl Iterator<Item = Approach> {
    let size =
        |side: &[ZoneIndex]| side.iter().map(|&zone| zones.regions(zone).len()).sum::<usize>();
    let is_swapped = size(&sides.far) < size(&sides.near);
    let (small, large) =
        if is_swapped { (&sides.far, &sides.near) } else { (&sides.near, &sides.far) };

    let (mut pairs, mut limit) = (Vec::new(), f64::INFINITY);
    for Landing { point: sample, .. } in samples(zones, small, [DVec2::MIN, DVec2::MAX]) {
        if let Nearest { landing: Some(other), distance } = nearest(zones, large, sample, limit) {
            limit = limit.min(FARTHEST * (distance + zones.mesh.settings().height));
            pairs.push(Pair { other, distance });
        }
    }
    pairs.retain(|pair| pair.distance <= limit);
    pairs.sort_by(|a, b| a.distance.total_cmp(&b.distance));

    // Many samples are nearest to one corner of the other side, and the first speaks for them all.
    let mut taken = FxHashSet::default();
    let cell = |point: DVec3| (point / SPACING).round().to_array().map(|cell| cell as i64);
    let is_new = move |pair: &Pair| taken.insert(cell(pair.other.point));
    pairs.into_iter().filter(is_new).filter_map(move |Pair { other, .. }| {
        let own = nearest(zones, small, other.point, f64::INFINITY).landing?;
        let (near, far) = if is_swapped { (other, own) } else { (own, other) };
        Some(Approach { near, far })
    })
}

/// Points of the near side's rim, each with the far side's nearest, nearest first and up to `limit`
/// apart. The foot of a ramp or of stairs need not be where the sides come nearest.
pub(super) fn from_afar(zones: &Zones<'_>, sides: &Sides, limit: f64) -> Vec<Approach> {
    let regions = sides.far.iter().flat_map(|&zone| zones.regions(zone));
    let bounds = rect_around(
        regions.flat_map(|&region| zones.mesh.slots[region as usize].points.iter().copied()),
        limit,
    );
    let approach = |near: Landing| {
        Some(Approach { near, far: nearest(zones, &sides.far, near.point, limit).landing? })
    };
    let mut approaches: Vec<Approach> =
        samples(zones, &sides.near, bounds).into_iter().filter_map(approach).collect();
    approaches.sort_by(|a, b| a.distance().total_cmp(&b.distance()));
    approaches
}

fn nearest(zones: &Zones<'_>, side: &[ZoneIndex], point: DVec3, limit: f64) -> Nearest {
    let mut nearest = Nearest { landing: None, distance: limit };
    side.iter().for_each(|&zone| zones.tree(zone).search(zones.mesh, point, &mut nearest));
    nearest
}

/// Every corner of a side's rim that is near a box, and points between them.
fn samples(zones: &Zones<'_>, side: &[ZoneIndex], bounds: Rect) -> Vec<Landing> {
    let rim: Vec<RimEdge> = side
        .iter()
        .flat_map(|&zone| rim(zones, zone))
        .filter(|edge| overlaps(rect_around([edge.from, edge.to], 0.0), bounds))
        .collect();
    let length: f64 = rim.iter().map(|edge| edge.from.distance(edge.to)).sum();
    let spacing = SPACING.max(length / MAX_SAMPLES);
    let along = |RimEdge { region, from, to }: RimEdge| {
        let count = (from.distance(to) / spacing).ceil().max(1.0);
        (0..count as u32).map(move |number| {
            zones.mesh.land(Spot { region, at: from.lerp(to, f64::from(number) / count) })
        })
    };
    rim.into_iter().flat_map(along).collect()
}

fn rim(zones: &Zones<'_>, zone: ZoneIndex) -> impl Iterator<Item = RimEdge> {
    zones.regions(zone).iter().flat_map(move |&region| {
        let slot = &zones.mesh.slots[region as usize];
        let is_inner = move |from: DVec2, to: DVec2| {
            slot.portals
                .iter()
                .any(|portal| portal.ends == [to, from] && zones.of(portal.to) == zone)
        };
        edges(&slot.points)
            .filter(move |&(from, to)| !is_inner(from, to))
            .map(move |(from, to)| RimEdge { region, from, to })
    })
}
