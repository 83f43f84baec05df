//! Stage 5, on request: flat caps where solid meets a side of the grid.
//!
//! Each square of a side is filled where it is solid, by the table's own face rule, so the caps
//! meet the surface edge for edge. They reuse its vertices and add one at each solid sample.

use glam::Vec3;

use super::Counts;
use super::crossings::Crossings;
use super::layout::Job;
use super::signs::is_set;
use crate::mesh::reshape;
use crate::table::{cap_polygons, face_corners};
use crate::{Error, MeshParts};

/// A capped side of the grid.
#[derive(Clone, Copy, PartialEq)]
struct Side {
    axis: usize,
    high: bool,
    /// The coordinate along `axis` of its samples.
    level: usize,
    /// Where its samples start in the array of vertex numbers.
    first_slot: usize,
}

/// A corner of a cap's polygon: the surface's vertex between two samples, or one sample twice.
type Point = [[usize; 3]; 2];

fn sides(job: &Job<'_>) -> impl Iterator<Item = Side> {
    let capped = (0..6)
        .map(|side| (side / 2, side % 2 == 1))
        .filter(|&(axis, high)| job.settings.caps[usize::from(high)][axis]);
    capped.scan(0, |next_slot, (axis, high)| {
        let side = Side {
            axis,
            high,
            level: if high { job.last(axis) } else { job.settings.padding },
            first_slot: *next_slot,
        };
        *next_slot = side.end_slot(job);
        Some(side)
    })
}

/// The capped sides that a sample lies on. The first of them owns its vertex.
fn sides_at(job: &Job<'_>, at: [usize; 3]) -> impl Iterator<Item = Side> {
    sides(job).filter(move |side| at[side.axis] == side.level)
}

fn index_of(job: &Job<'_>, at: [usize; 3]) -> usize {
    at[0] + at[1] * job.strides[1] + at[2] * job.strides[2]
}

impl Side {
    /// The two axes that it spans, the faster one first.
    fn span(self) -> [usize; 2] {
        [usize::from(self.axis == 0), 2 - usize::from(self.axis == 2)]
    }

    fn slot(self, job: &Job<'_>, at: [usize; 3]) -> usize {
        let [u, v] = self.span();
        self.first_slot + at[u] + at[v] * job.dims[u]
    }

    fn end_slot(self, job: &Job<'_>) -> usize {
        let [u, v] = self.span();
        self.first_slot + job.dims[u] * job.dims[v]
    }

    /// Its samples, leaving out the last `short` along each axis.
    fn samples(self, job: &Job<'_>, short: usize) -> impl Iterator<Item = [usize; 3]> {
        let [u, v] = self.span();
        let along = move |axis: usize| job.settings.padding..job.last(axis) + 1 - short;
        along(v).flat_map(move |row| {
            along(u).map(move |column| {
                let mut at = [self.level; 3];
                (at[u], at[v]) = (column, row);
                at
            })
        })
    }

    /// The solid samples whose vertex it owns.
    fn owned(self, job: &Job<'_>, signs: &[u64]) -> impl Iterator<Item = [usize; 3]> {
        self.samples(job, 0).filter(move |&at| {
            is_set(signs, index_of(job, at)) && sides_at(job, at).next() == Some(self)
        })
    }

    /// Visits each convex polygon of its cap, counter-clockwise from outside.
    fn polygons(self, job: &Job<'_>, signs: &[u64], mut visit: impl FnMut(&[Point])) {
        let order = face_corners(self.axis, usize::from(self.high))
            .map(|corner| usize::from(corner) & !(1 << self.axis));
        for first in self.samples(job, 1) {
            let corners =
                order.map(|corner| [0, 1, 2].map(|axis| first[axis] + (corner >> axis & 1)));
            let solid = corners.map(|at| is_set(signs, index_of(job, at)));
            cap_polygons(solid, |pairs| {
                let mut points = [[first; 2]; 5];
                for (point, pair) in points.iter_mut().zip(pairs) {
                    *point = pair.map(|corner| corners[corner]);
                }
                visit(&points[..pairs.len()]);
            });
        }
    }
}

pub(super) fn count(job: &Job<'_>, signs: &[u64]) -> Counts {
    let mut counts = Counts::default();
    for side in sides(job) {
        counts.vertices += side.owned(job, signs).count();
        side.polygons(job, signs, |points| counts.indices += 3 * (points.len() - 2));
    }
    counts
}

/// Writes the caps after the surface, in the room that [`count`] asked for.
pub(super) fn write(
    job: &Job<'_>,
    signs: &[u64],
    materials: Option<&[u8]>,
    crossings: &Crossings,
    numbers: &mut Vec<u32>,
    out: &mut MeshParts,
) -> Result<(), Error> {
    reshape(numbers, sides(job).last().map_or(0, |side| side.end_slot(job)))?;
    let Counts { mut vertices, mut indices } = crossings.totals();
    for at in sides(job).flat_map(|side| side.owned(job, signs)) {
        let mut normal = Vec3::ZERO;
        for side in sides_at(job, at) {
            numbers[side.slot(job, at)] = vertices as u32;
            normal[side.axis] = if side.high { 1.0 } else { -1.0 };
        }
        out.positions[vertices] =
            ((Vec3::from(at.map(|c| c as f32)) + job.shift()) * job.settings.cell_size).into();
        if let Some(slot) = out.normals.get_mut(vertices) {
            *slot = normal.normalize().into();
        }
        if let Some(materials) = materials {
            out.materials[vertices] = materials[index_of(job, at)];
        }
        vertices += 1;
    }

    for side in sides(job) {
        let number = |[a, b]: Point| match (0..3).find(|&axis| a[axis] != b[axis]) {
            Some(axis) => crossings.vertex(index_of(job, a.min(b)), axis),
            None => numbers[side.slot(job, a)],
        };
        side.polygons(job, signs, |points| {
            let hub = number(points[0]);
            for pair in points[1..].windows(2) {
                out.indices[indices..indices + 3].copy_from_slice(&[
                    hub,
                    number(pair[0]),
                    number(pair[1]),
                ]);
                indices += 3;
            }
        });
    }
    Ok(())
}
