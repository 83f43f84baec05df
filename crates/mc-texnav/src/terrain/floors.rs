//! Stage 2: where an agent can stand over each lattice point, linked to where it can step.

use std::ops::Range;

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::Lattice;
use super::faces::{Face, Faces};
use crate::build::TIE;

/// Rays fall this far from their points, so that none runs down a terrain triangle's edge. It is
/// well within the distance that vertices keep from samples.
const NUDGE: DVec2 = DVec2::new(1.37e-4, 3.11e-4);
/// The floor that is not there. All its links lead to itself.
pub(super) const VOID: u32 = 0;
pub(super) const WEST: usize = 0;
pub(super) const EAST: usize = 1;
pub(super) const NORTH: usize = 2;
pub(super) const SOUTH: usize = 3;

#[derive(Clone, Copy, Default)]
pub(super) struct Floor {
    pub(super) y: f64,
    ceiling: f64,
    /// Towards −x, +x, −z and +z.
    pub(super) links: [u32; 4],
    pub(super) at: [u16; 2],
    pub(super) group: u8,
    is_steep: bool,
}

/// Where a ray meets a face, in a list that runs upwards.
#[derive(Clone, Copy, Default)]
struct Hit {
    y: f64,
    next: u32,
    group: u8,
    is_up: bool,
    is_steep: bool,
    is_prop: bool,
}

#[derive(Default)]
pub(super) struct Floors {
    /// Point by point, x fastest, and upwards at each.
    pub(super) all: Vec<Floor>,
    starts: Vec<u32>,
    width: usize,
    /// The first `width²` are only the heads of the lists.
    hits: Vec<Hit>,
    unfit: Vec<u32>,
}

impl Floors {
    pub(super) fn find(&mut self, lattice: &Lattice, faces: &Faces) {
        self.width = lattice.width();
        self.hits.clear();
        self.hits.resize(self.width * self.width, Hit::default());
        for (index, face) in faces.all.iter().enumerate() {
            self.cast(lattice, face, index >= faces.from_terrain);
        }
        self.stack(lattice, faces);
        self.link(lattice);
        self.drop_steep(lattice);
    }

    /// The floors over a lattice point.
    #[inline]
    pub(super) fn over(&self, x: usize, z: usize) -> Range<u32> {
        self.starts[x + self.width * z]..self.starts[x + self.width * z + 1]
    }

    #[inline]
    pub(super) fn next(&self, floor: u32, direction: usize) -> u32 {
        self.all[floor as usize].links[direction]
    }

    #[inline]
    fn cast(
        &mut self,
        lattice: &Lattice,
        &Face { corners: [a, b, c], groups }: &Face,
        is_prop: bool,
    ) {
        let [low, high] = [a.min(b).min(c), a.max(b).max(c)].map(|corner| {
            (corner.xz() + (1.0 - NUDGE)).as_uvec2().min(glam::UVec2::splat(self.width as u32))
        });
        let normal = (b - a).cross(c - a);
        if low.cmpge(high).any() || normal.y == 0.0 {
            return;
        }
        let is_steep =
            normal.xz().length_squared() > (normal.y * lattice.incline).powi(2) * (1.0 + 1e-4);
        let (to_b, to_c) = ((c - a).xz().perp() / normal.y, (a - b).xz().perp() / normal.y);
        for z in low.y..high.y {
            for x in low.x..high.x {
                let offset = DVec2::new(x.into(), z.into()) + NUDGE - a.xz();
                let shares = [1.0 - offset.dot(to_b + to_c), offset.dot(to_b), offset.dot(to_c)];
                if shares[0].min(shares[1]).min(shares[2]) >= -1e-9 {
                    let nearest = usize::from(shares[1] > shares[0]);
                    let nearest = if shares[2] > shares[nearest] { 2 } else { nearest };
                    let y = a.y + (b.y - a.y) * shares[1] + (c.y - a.y) * shares[2];
                    let hit = Hit {
                        y,
                        next: 0,
                        group: groups[nearest],
                        is_up: normal.y > 0.0,
                        is_steep,
                        is_prop,
                    };
                    self.insert(x as usize + self.width * z as usize, hit);
                }
            }
        }
    }

    #[inline]
    fn insert(&mut self, mut before: usize, hit: Hit) {
        while let after @ 1.. = self.hits[before].next as usize {
            let other = self.hits[after];
            // Of faces in one place, the last floor counts, so a plane with two sides is one.
            if hit.is_prop && (other.y - hit.y).abs() <= TIE {
                self.hits[after] = if hit.is_up { Hit { next: other.next, ..hit } } else { other };
                return;
            }
            if other.y > hit.y {
                break;
            }
            before = after;
        }
        let number = self.hits.len() as u32;
        let next = std::mem::replace(&mut self.hits[before].next, number);
        self.hits.push(Hit { next, ..hit });
    }

    /// Keeps the upward faces that have headroom.
    fn stack(&mut self, lattice: &Lattice, faces: &Faces) {
        self.all.clear();
        self.all.push(Floor::default());
        self.starts.clear();
        let width = self.width as u16;
        for (head, at) in
            self.hits.iter().zip((0..width).flat_map(|z| (0..width).map(move |x| [x, z])))
        {
            self.starts.push(self.all.len() as u32);
            let mut next = head.next;
            while next != 0 {
                let hit = self.hits[next as usize];
                next = hit.next;
                let ceiling = if next == 0 { f64::INFINITY } else { self.hits[next as usize].y };
                let chest = DVec3::new(at[0].into(), hit.y + lattice.height / 2.0, at[1].into());
                if hit.is_up
                    && ceiling - hit.y >= lattice.height
                    && !(hit.is_prop && faces.is_buried(chest))
                {
                    self.all.push(Floor {
                        y: hit.y,
                        ceiling,
                        links: [VOID; 4],
                        at,
                        group: hit.group,
                        is_steep: hit.is_steep,
                    });
                }
            }
        }
        self.starts.push(self.all.len() as u32);
    }

    /// Sharing headroom also means that a floor has at most one neighbour at each point.
    fn link(&mut self, lattice: &Lattice) {
        for own in 1..self.all.len() {
            let Floor { y, ceiling, at: [x, z], .. } = self.all[own];
            let (x, z) = (usize::from(x), usize::from(z));
            for (direction, [x, z]) in [(EAST, [x + 1, z]), (SOUTH, [x, z + 1])] {
                for other in if x.max(z) < self.width { self.over(x, z) } else { 0..0 } {
                    let next = &mut self.all[other as usize];
                    let shared = if next.ceiling < ceiling { next.ceiling } else { ceiling }
                        - if next.y > y { next.y } else { y };
                    if (next.y - y).abs() <= lattice.rise && shared >= lattice.height {
                        next.links[direction - 1] = own as u32;
                        self.all[own].links[direction] = other;
                    }
                }
            }
        }
    }

    /// A steep face is forgiven if the floors around it are not steep: it is a bump or a step.
    fn drop_steep(&mut self, lattice: &Lattice) {
        let is_unfit = |floor: &Floor| {
            let [west, east, north, south] = floor.links.map(|link| self.all[link as usize].y);
            floor.links.contains(&VOID)
                || DVec2::new(east - west, south - north).length_squared()
                    > (2.0 * lattice.incline).powi(2)
        };
        self.unfit.clear();
        self.unfit.extend(
            (0..)
                .zip(&self.all)
                .filter(|(_, floor)| floor.is_steep && is_unfit(floor))
                .map(|(number, _)| number),
        );
        for &floor in &self.unfit {
            for (direction, other) in
                std::mem::take(&mut self.all[floor as usize].links).into_iter().enumerate()
            {
                self.all[other as usize].links[direction ^ 1] = VOID;
            }
        }
    }
}
