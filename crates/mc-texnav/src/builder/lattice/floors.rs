//! Where an agent can stand over each lattice point, linked to where it can step.

use std::hint::select_unpredictable;
use std::ops::Range;

use glam::DVec2;

use super::rays::{Hit, Rays};
use super::{Lattice, Pass};
use crate::geometry::Rect;

/// The floor that is not there. All its links lead to itself.
pub(super) const VOID: u32 = 0;
pub(super) const WEST: usize = 0;
pub(super) const EAST: usize = 1;
pub(super) const NORTH: usize = 2;
pub(super) const SOUTH: usize = 3;

#[derive(Clone, Copy, Default)]
pub(super) struct Floor {
    pub(super) y: f64,
    pub(super) ceiling: f64,
    /// Towards −x, +x, −z and +z.
    pub(super) links: [u32; 4],
    pub(super) at: [u16; 2],
    pub(super) group: u8,
    is_steep: bool,
    /// Whether there is another floor above it.
    pub(super) is_covered: bool,
}

#[derive(Default)]
pub(super) struct Floors {
    /// Point by point, x fastest, and downwards at each.
    pub(super) all: Vec<Floor>,
    starts: Vec<u32>,
    width: usize,
    depth: usize,
    unfit: Vec<u32>,
}

impl Floors {
    pub(super) fn find(&mut self, pass: &Pass<'_>, rays: &Rays) {
        let lattice = pass.lattice;
        (self.width, self.depth) = (pass.window.width, pass.window.depth);
        self.stack(lattice, rays);
        self.link(lattice);
        self.drop_steep(lattice);
    }

    /// The floors over a lattice point.
    #[inline]
    pub(super) fn over(&self, x: usize, z: usize) -> Range<u32> {
        self.starts[x + self.width * z]..self.starts[x + self.width * z + 1]
    }

    /// The floors that are over one, at its point.
    pub(super) fn above(&self, floor: u32) -> &[Floor] {
        let [x, z] = self.all[floor as usize].at;
        &self.all[self.over(x.into(), z.into()).start as usize..floor as usize]
    }

    /// The floors over the lattice points in a box.
    pub(super) fn within(&self, rect: Rect) -> impl Iterator<Item = u32> {
        let [low, high] = [rect[0].ceil(), rect[1] + 1.0]
            .map(|at| [(at.x as usize).min(self.width), (at.y as usize).min(self.depth)]);
        (low[1]..high[1]).flat_map(move |z| self.along(low[0]..high[0], z))
    }

    /// The floors over some points of a row.
    #[inline]
    pub(super) fn along(&self, xs: Range<usize>, z: usize) -> Range<u32> {
        self.starts[xs.start + self.width * z]..self.starts[xs.end + self.width * z]
    }

    #[inline]
    pub(super) fn next(&self, floor: u32, direction: usize) -> u32 {
        self.all[floor as usize].links[direction]
    }

    /// Keeps the upward faces that have headroom.
    fn stack(&mut self, lattice: &Lattice, rays: &Rays) {
        self.all.clear();
        self.all.push(Floor::default());
        self.starts.clear();
        for z in 0..self.depth as u16 {
            for x in 0..self.width as u16 {
                let (point, mut ceiling) = (self.starts.len(), f64::INFINITY);
                self.starts.push(self.all.len() as u32);
                for &Hit { y, group, is_up, is_steep, .. } in rays.at(point) {
                    if is_up & (ceiling - y >= lattice.height) {
                        let is_covered = self.all.len() as u32 > self.starts[point];
                        self.all.push(Floor {
                            y,
                            ceiling,
                            links: [VOID; 4],
                            at: [x, z],
                            group,
                            is_steep,
                            is_covered,
                        });
                    }
                    ceiling = y;
                }
            }
        }
        self.starts.push(self.all.len() as u32);
    }

    /// Sharing headroom also means that a floor has at most one neighbour at each point.
    fn link(&mut self, lattice: &Lattice) {
        for own in 1..self.all.len() {
            let Floor { y, ceiling, at, .. } = self.all[own];
            let point = usize::from(at[0]) + self.width * usize::from(at[1]);
            for (direction, axis, beside) in [(EAST, 0, point + 1), (SOUTH, 1, point + self.width)]
            {
                if usize::from(at[axis]) + 1 < [self.width, self.depth][axis] {
                    let mut found = VOID;
                    for other in self.starts[beside]..self.starts[beside + 1] {
                        let next = &self.all[other as usize];
                        let has_room = (next.ceiling - y >= lattice.height)
                            & (ceiling - next.y >= lattice.height);
                        found = select_unpredictable(
                            has_room & ((next.y - y).abs() <= lattice.rise),
                            other,
                            found,
                        );
                    }
                    (
                        self.all[own].links[direction],
                        self.all[found as usize].links[direction - 1],
                    ) = (found, own as u32);
                }
            }
        }
        self.all[VOID as usize].links = [VOID; 4];
    }

    /// A steep face is forgiven if the floors around it are not steep: it is a bump or a step.
    fn drop_steep(&mut self, lattice: &Lattice) {
        let (steepest, mut count) = ((2.0 * lattice.incline).powi(2), 0);
        self.unfit.resize(self.all.len() + 1, VOID);
        for (number, floor) in (0..).zip(&self.all) {
            let ([west, east, north, south], y) =
                (floor.links, |link: u32| self.all[link as usize].y);
            let is_at_an_edge = (west == VOID) | (east == VOID) | (north == VOID) | (south == VOID);
            self.unfit[count] = number;
            count += usize::from(
                floor.is_steep
                    & (is_at_an_edge
                        | (DVec2::new(y(east) - y(west), y(south) - y(north)).length_squared()
                            > steepest)),
            );
        }
        self.unfit.truncate(count);
        for &floor in &self.unfit {
            for (direction, other) in
                std::mem::take(&mut self.all[floor as usize].links).into_iter().enumerate()
            {
                self.all[other as usize].links[direction ^ 1] = VOID;
            }
        }
    }
}
