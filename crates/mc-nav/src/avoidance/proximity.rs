//! Finding the discs near a disc: a counting sort into a grid that wraps round at its sides.

use glam::{DVec2, IVec2, Vec2, Vec3Swizzles};

use super::disc::{Disc, Role};
use super::{HORIZON, TOP_SPEED};

/// Entries are placed in whole numbers of this many to a metre, which wrap. So a crowd is as exact far out as
/// at the origin.
const UNITS: f64 = 1024.0;
/// A disc sees a gap of this many of its radii all round it.
const AROUND: f32 = 1.6;
/// The most that a disc sees. It takes a heap of discs on one spot to come near it.
pub(super) const MAX_SEEN: usize = 128;

/// A disc that another sees.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Neighbour {
    pub(super) index: u32,
    /// From the one that sees it.
    pub(super) offset: Vec2,
    pub(super) distance: f32,
    /// The distance at which the two touch.
    pub(super) touch: f32,
}

#[derive(Clone, Copy, Debug, Default)]
struct Entry {
    at: IVec2,
    /// How far from its centre it matters.
    reach: f32,
    index: u32,
}

#[derive(Debug, Default)]
pub(super) struct Proximity {
    /// A cell's side is 2 to this power, in units.
    shift: u32,
    /// One less than the numbers of columns and rows, which are powers of two.
    mask: IVec2,
    /// The greatest reach of any in a cell.
    reach: f32,
    /// Where each cell's entries start. One more cell holds those that reach too far for a cell, which
    /// every disc looks at.
    starts: Vec<u32>,
    entries: Vec<Entry>,
    unsorted: Vec<Entry>,
}

/// The circle in which a disc looks: all round it, and ahead as far as it goes within the horizon.
#[derive(Clone, Copy)]
struct View {
    ahead: Vec2,
    radius: f32,
}

impl Neighbour {
    #[inline]
    pub(super) fn gap(&self) -> f32 {
        self.distance - self.touch
    }
}

impl View {
    #[inline]
    fn of(disc: &Disc, seconds: f32) -> Self {
        let ahead = disc.gait * (HORIZON / 2.0);
        let around = (1.0 + AROUND) * disc.build.radius + TOP_SPEED * disc.build.speed * seconds;
        Self { ahead, radius: around + ahead.length() }
    }
}

#[inline]
fn units(at: DVec2) -> IVec2 {
    IVec2::from((at * UNITS).to_array().map(|units| units as i64 as i32))
}

impl Proximity {
    pub(super) fn sort(&mut self, discs: &[Disc], seconds: f32) {
        self.unsorted.clear();
        self.unsorted.reserve(discs.len());
        let (mut low, mut high, mut sights) = (IVec2::MAX, IVec2::MIN, 0.0);
        for (index, disc) in (0..).zip(discs).filter(|(_, disc)| disc.role != Role::Absent) {
            let travel = match disc.role {
                Role::Fixed => disc.velocity.length() * HORIZON,
                _ => TOP_SPEED * disc.build.speed * seconds,
            };
            let (at, reach) = (units(disc.position.xz()), disc.build.radius + travel);
            (low, high) = (low.min(at), high.max(at));
            sights += reach + AROUND * disc.build.radius + disc.gait.abs().max_element() * HORIZON;
            self.unsorted.push(Entry { at, reach, index });
        }
        let count = self.unsorted.len().max(1);
        self.shift =
            ((sights / count as f32 * 1.4 * UNITS as f32) as u32).clamp(16, 1 << 24).ilog2();

        let spread = high.wrapping_sub(low).as_uvec2() >> self.shift;
        let mut dims = spread.to_array().map(|cells| (cells as usize + 4).next_power_of_two());
        let most_cells = (8 * count).max(64);
        while dims[0].saturating_mul(dims[1]) > most_cells {
            dims[usize::from(dims[1] > dims[0])] /= 2;
        }
        self.mask = IVec2::new(dims[0] as i32, dims[1] as i32) - 1;

        let (cells, limit) = (dims[0] * dims[1], (1 << self.shift) as f32 / UNITS as f32);
        let (shift, mask) = (self.shift, self.mask);
        let cell_of = |entry: &Entry| {
            let cell = entry.at >> shift & mask;
            if entry.reach > limit { cells } else { cell.x as usize + dims[0] * cell.y as usize }
        };
        self.starts.clear();
        self.starts.reserve(most_cells + 2);
        self.starts.resize(cells + 2, 0);
        self.reach = 0.0;
        for entry in &self.unsorted {
            self.starts[cell_of(entry)] += 1;
            self.reach = self.reach.max(if entry.reach > limit { 0.0 } else { entry.reach });
        }
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
        self.entries.resize(self.unsorted.len(), Entry::default());
        for entry in &self.unsorted {
            let start = &mut self.starts[cell_of(entry)];
            *start -= 1;
            self.entries[*start as usize] = *entry;
        }
    }

    /// Fills `seen` with the discs in view of one that share some of its heights.
    #[inline]
    pub(super) fn look(&self, discs: &[Disc], own: usize, seconds: f32, seen: &mut Vec<Neighbour>) {
        let disc = &discs[own];
        let View { ahead, radius } = View::of(disc, seconds);
        // The margin is for the rounding to units.
        let radius = radius + 4.0 / UNITS as f32;
        let centre = units(disc.position.xz() + ahead.as_dvec2());
        let span = ((radius + self.reach) * UNITS as f32) as i32;
        let first = centre.wrapping_sub(IVec2::splat(span));
        let within =
            (first & ((1 << self.shift) - 1)).saturating_add(IVec2::splat(span.saturating_mul(2)));
        let (first, more) =
            (first >> self.shift & self.mask, (within >> self.shift).min(self.mask));

        seen.clear();
        let mut scan = |from: usize, to: usize| {
            for entries in
                self.entries[self.starts[from] as usize..self.starts[to] as usize].chunks(64)
            {
                // A bit for each, so that there is no branch to mispredict.
                let mut hits = entries.iter().rev().fold(0_u64, |hits, entry| {
                    let offset = entry.at.wrapping_sub(centre).as_vec2() * (1.0 / UNITS as f32);
                    let is_in_view =
                        offset.length_squared() < (radius + entry.reach) * (radius + entry.reach);
                    hits << 1 | u64::from(is_in_view & (entry.index as usize != own))
                });
                while hits != 0 && seen.len() < MAX_SEEN {
                    let index = entries[hits.trailing_zeros() as usize].index;
                    hits &= hits - 1;
                    let other = &discs[index as usize];
                    let touch = disc.build.radius + other.build.radius;
                    if touch > 0.0 && disc.shares_heights_with(other.position, other.build.height) {
                        let offset = (other.position.xz() - disc.position.xz()).as_vec2();
                        seen.push(Neighbour { index, offset, distance: offset.length(), touch });
                    }
                }
            }
        };
        let (columns, outsized) = (self.mask.x as usize + 1, self.starts.len() - 2);
        scan(outsized, outsized + 1);
        let (start, end) = (first.x as usize, (first.x + more.x) as usize + 1);
        for row in first.y..=first.y + more.y {
            let row = (row & self.mask.y) as usize * columns;
            scan(row + start, row + end.min(columns));
            if end > columns {
                scan(row, row + end - columns);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::super::Build;
    use super::*;

    #[test]
    fn a_disc_sees_just_those_that_a_look_at_every_pair_would() {
        let mut state = 7_u64;
        let mut random = move || {
            state = state.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(1);
            (state >> 40) as f32 / (1 << 24) as f32
        };
        let (mut proximity, mut seen, mut pairs) = (Proximity::default(), Vec::new(), 0);
        // The third straddles the place where units wrap, and the fourth has two far-apart halves.
        for (origin, apart) in [(0.0, 0.0), (-9e8, 0.0), (2_097_140.0, 0.0), (5.0, 4096.0)] {
            let disc = |index: u32| {
                let radius = if index.is_multiple_of(50) { 6.0 } else { 0.1 + random() / 2.0 };
                let at = DVec3::new(random().into(), f64::from(random()) / 8.0, random().into());
                Disc {
                    position: at * 40.0 + origin + DVec3::X * apart * f64::from(index % 2),
                    build: Build { radius, height: 2.0, ..Build::default() },
                    role: Role::Free,
                    gait: Vec2::new(random(), random()) * 4.0 - 2.0,
                    ..Disc::default()
                }
            };
            let discs: Vec<Disc> = (0..400).map(disc).collect();
            proximity.sort(&discs, 0.0);
            for (own, disc) in discs.iter().enumerate() {
                proximity.look(&discs, own, 0.0, &mut seen);
                let view = View::of(disc, 0.0);
                for (index, other) in discs.iter().enumerate().filter(|&(index, _)| index != own) {
                    let offset = (other.position - disc.position).as_vec3();
                    let gap = offset.xz().distance(view.ahead) - view.radius - other.build.radius;
                    let times = seen.iter().filter(|seen| seen.index as usize == index).count();
                    if seen.len() < MAX_SEEN && !(0.0..0.01).contains(&gap) {
                        assert_eq!(times, usize::from(gap < 0.0 && offset.y.abs() < 2.0));
                        pairs += times;
                    }
                }
            }
        }
        assert!(pairs > 5000, "{pairs}");
    }
}
