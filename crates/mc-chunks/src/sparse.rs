//! A chunk that holds only the samples near its surface and those that were edited.
//!
//! Of the others it knows the sign, and the generator can make them again. This is a narrow band in the sense of
//! level sets (D. Adalsteinsson and J. Sethian, 1995), kept as runs along x so that rows are still copied whole.
//!
//! Both ends of every crossed edge within the chunk are held. Beyond that, what is held decides only how often a
//! read calls the generator, and never what it gives.

use std::hash::BuildHasher;
use std::ops::Range;

use glam::IVec3;
use mc_mesh::internal::prefetch;
use rustc_hash::FxBuildHasher;

use crate::nearness::{INFLUENCE, Nearness, Wanted};
use crate::samples::{PLANES_AHEAD, Samples, copy_ends};
use crate::spans::{LANES, lanes_of};
use crate::{SampleBox, half};

const RUN: usize = LANES;
/// The numbers of the two runs that stand for all those of which only the sign is known.
const FAR_AIR: u16 = 0;
const FAR_SOLID: u16 = 1;
const FAR: [Run; 2] =
    [Run { values: [half::AIR; RUN], pattern: 0 }, Run { values: [half::SOLID; RUN], pattern: 0 }];
/// Marks a run that is to be held, until it has a number.
const KEEP: u16 = u16::MAX;
/// The runs that an edit makes room for at a time.
const GROWTH: usize = 128;

#[derive(Clone, Copy, Debug)]
struct Run {
    values: [i16; RUN],
    /// The place of its materials in the chunk's patterns.
    pattern: u16,
}

#[derive(Clone, Debug)]
pub(crate) struct Sparse {
    area: SampleBox,
    /// The runs in a row, and in a plane.
    across: usize,
    per_plane: usize,
    /// Each run's place in `runs`.
    numbers: Vec<u16>,
    runs: Vec<Run>,
    /// The materials of runs. The first `shared` may serve many runs, and each of the rest serves one.
    patterns: Vec<[u8; RUN]>,
    shared: usize,
}

impl Sparse {
    /// Whether a chunk of this size can number its runs, and two patterns for each.
    pub(crate) fn fits(size: IVec3) -> bool {
        (size.x as usize).div_ceil(RUN) * ((size.y * size.z) as usize) < 1 << (u16::BITS - 1)
    }

    /// A chunk that is all air or all solid, with no sample held.
    pub(crate) fn uniform(area: SampleBox, is_solid: bool) -> Self {
        let [width, height, depth] = area.dims();
        let across = width.div_ceil(RUN);
        Self {
            area,
            across,
            per_plane: across * height,
            numbers: vec![if is_solid { FAR_SOLID } else { FAR_AIR }; across * height * depth],
            runs: FAR.to_vec(),
            patterns: vec![[0; RUN]],
            shared: 1,
        }
    }

    /// Keeps what is near the surface of samples that the generator made.
    pub(crate) fn of(samples: &Samples, nearness: &mut Nearness) -> Self {
        let mut sparse = Self::uniform(samples.area, false);
        let largest = sparse.mark_band(samples, nearness);
        sparse.mark_rim(samples, largest);
        sparse.hold_marked(samples);
        sparse
    }

    /// Marks the runs that are near the surface, and gives about the largest magnitude there.
    fn mark_band(&mut self, samples: &Samples, nearness: &mut Nearness) -> i16 {
        let mut largest = 0;
        nearness.for_each(samples, samples.area, Wanted::All, |first, bits| {
            let ends = [bits.trailing_zeros(), bits.ilog2()].map(|x| first + IVec3::X * x as i32);
            largest =
                ends.iter().fold(largest, |most, &end| most.max(samples.get(end).0 & i16::MAX));
            let mut bits = bits;
            while bits != 0 {
                let (slot, x) = self.place(first + IVec3::X * bits.trailing_zeros() as i32);
                self.numbers[slot] = KEEP;
                bits &= u64::MAX.unbounded_shl(bits.trailing_zeros() + (RUN - x) as u32);
            }
        });

        largest
    }

    /// The surface in the next chunk cannot be seen from here. A sample at the border is taken to be near it if
    /// its magnitude is one that samples near the surface have.
    fn mark_rim(&mut self, samples: &Samples, largest: i16) {
        let [width, height, depth] = samples.area.dims();
        let rim = usize::from(INFLUENCE);
        let is_small = |values: &[i16]| {
            values.iter().fold(false, |any, value| any | (value & i16::MAX <= largest))
        };
        let is_rim = |at: usize, len: usize| at.min(len - 1 - at) < rim;
        let places = (0..depth)
            .flat_map(|z| (0..height).map(move |y| is_rim(y, height) || is_rim(z, depth)));
        for ((numbers, values), is_outer) in self
            .numbers
            .chunks_exact_mut(self.across)
            .zip(samples.values.chunks_exact(width))
            .zip(places)
        {
            for x in [0, 1, width - 2, width - 1].into_iter().filter(|&x| is_small(&[values[x]])) {
                numbers[x / RUN] = KEEP;
            }
            for (number, values) in numbers.iter_mut().zip(values.chunks(RUN)).filter(|_| is_outer)
            {
                *number = if is_small(values) { KEEP } else { *number };
            }
        }
    }

    fn hold_marked(&mut self, samples: &Samples) {
        let width = samples.area.dims()[0];
        let rows = samples.values.chunks_exact(width).zip(samples.materials.chunks_exact(width));
        // For each hash, the last pattern that had it.
        let mut recent = [0; 256];
        self.runs.reserve_exact(self.numbers.iter().filter(|&&number| number == KEEP).count());
        for (numbers, (values, materials)) in self.numbers.chunks_exact_mut(self.across).zip(rows) {
            for ((number, values), materials) in
                numbers.iter_mut().zip(values.chunks(RUN)).zip(materials.chunks(RUN))
            {
                if *number == KEEP {
                    *number = self.runs.len() as u16;
                    let materials = lanes_of(materials);
                    let pattern = &mut recent
                        [usize::from(FxBuildHasher.hash_one(u128::from_le_bytes(materials)) as u8)];
                    if self.patterns[usize::from(*pattern)] != materials {
                        *pattern = self.patterns.len() as u16;
                        self.patterns.push(materials);
                    }
                    self.runs.push(Run { values: lanes_of(values), pattern: *pattern });
                } else {
                    *number = if values[0] < 0 { FAR_SOLID } else { FAR_AIR };
                }
            }
        }
        self.patterns.shrink_to_fit();
        self.shared = self.patterns.len();
    }

    /// The memory that it holds.
    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.numbers) + size_of_val(&*self.runs) + size_of_val(&*self.patterns)
    }

    /// The place of a sample's run in `numbers`, and its place in the run.
    #[inline]
    fn place(&self, sample: IVec3) -> (usize, usize) {
        let [x, y, z] = (sample - self.area.min()).to_array().map(|c| c as usize);
        (z * self.per_plane + y * self.across + x / RUN, x % RUN)
    }

    #[inline(always)]
    fn run(&self, slot: usize) -> &Run {
        &self.runs[usize::from(self.numbers[slot])]
    }

    /// A sample, which may be [unknown](half::is_unknown).
    #[inline]
    pub(crate) fn get(&self, sample: IVec3) -> (i16, u8) {
        let (slot, x) = self.place(sample);
        let run = self.run(slot);
        (run.values[x], self.patterns[usize::from(run.pattern)][x])
    }

    /// Cuts `part` where runs end, and gives each piece with the samples of a run that it covers.
    fn columns(&self, part: SampleBox) -> impl Iterator<Item = (SampleBox, Range<usize>)> + use<> {
        let (origin, run) = (self.area.min().x, RUN as i32);
        let [first, last] = [part.min().x - origin, part.max().x - origin];
        (first / run..=last / run).map(move |column| {
            let [from, to] = [first.max(column * run), last.min(column * run + run - 1)];
            let piece =
                SampleBox::new(part.min().with_x(origin + from), part.max().with_x(origin + to));
            (piece, (from % run) as usize..(to % run) as usize + 1)
        })
    }

    /// Copies `part` to `target`, with what it does not hold as [unknown](half::is_unknown).
    pub(crate) fn copy_to(&self, target: &mut Samples, part: SampleBox) {
        // Most of a first read would be spent waiting for one cache line after another.
        let [first, last] =
            [part.min(), part.max().with_z(part.min().z)].map(|corner| self.place(corner).0);
        for plane in self.numbers[first..].chunks(self.per_plane).take(part.dims()[2]) {
            (0..=last - first)
                .step_by(32)
                .chain([last - first])
                .for_each(|slot| prefetch(plane, slot));
        }
        for (piece, within) in self.columns(part) {
            // Two moves of a constant width, as in `Samples::copy_from`.
            match within.len() {
                1 => self.copy_column::<1>(target, piece, within.start..within.start + 1),
                2..4 => self.copy_column::<2>(target, piece, within),
                4..8 => self.copy_column::<4>(target, piece, within),
                8..RUN => self.copy_column::<8>(target, piece, within),
                _ => self.copy_column::<RUN>(target, piece, 0..RUN),
            }
        }
    }

    #[inline(always)]
    fn copy_column<const N: usize>(
        &self,
        target: &mut Samples,
        piece: SampleBox,
        within: Range<usize>,
    ) {
        let ([pitch, rows, _], [_, height, depth]) = (target.area.dims(), piece.dims());
        let (x, len) = (within.start, within.end - within.start);
        let (slot, first) = (self.place(piece.min()).0, target.area.index(piece.min()));
        assert!(N <= len && len <= RUN && x <= RUN - len);
        let (numbers, runs, patterns) = (&self.numbers[..], &self.runs[..], &self.patterns[..]);
        let (values, materials) = (&mut target.values[..], &mut target.materials[..]);
        for z in 0..depth {
            let (mut slot, mut to) = (slot + z * self.per_plane, first + z * pitch * rows);
            let ahead = PLANES_AHEAD.min(depth - 1 - z) * self.per_plane;
            for _ in 0..height {
                prefetch(runs, numbers[slot + ahead].into());
                let run = &runs[usize::from(numbers[slot])];
                copy_ends::<_, N>(&mut values[to..][..len], &run.values[x..][..len]);
                copy_ends::<_, N>(
                    &mut materials[to..][..len],
                    &patterns[usize::from(run.pattern)][x..][..len],
                );
                (slot, to) = (slot + self.across, to + pitch);
            }
        }
    }

    /// Takes `part` from `source`, which must know all that this does of it.
    pub(crate) fn copy_from(&mut self, source: &Samples, part: SampleBox) {
        for (piece, within) in self.columns(part) {
            piece.for_each_row(|row| {
                let (slot, from) = (self.place(row).0, source.area.index(row));
                if self.numbers[slot] <= FAR_SOLID {
                    if self.runs.len() == self.runs.capacity() {
                        self.runs.reserve_exact(GROWTH);
                    }
                    self.runs.push(*self.run(slot));
                    self.numbers[slot] = (self.runs.len() - 1) as u16;
                }
                let run = &mut self.runs[usize::from(self.numbers[slot])];
                run.values[within.clone()].copy_from_slice(&source.values[from..][..within.len()]);
                let (old, new) = (
                    self.patterns[usize::from(run.pattern)],
                    &source.materials[from..][..within.len()],
                );
                if old[within.clone()] != *new {
                    if usize::from(run.pattern) < self.shared {
                        run.pattern = self.patterns.len() as u16;
                        self.patterns.push(old);
                    }
                    self.patterns[usize::from(run.pattern)][within.clone()].copy_from_slice(new);
                }
            });
        }
    }

    /// Whether all of `part` is solid, or all of it air.
    pub(crate) fn is_all(&self, part: SampleBox, solid: bool) -> bool {
        self.columns(part).all(|(piece, within)| {
            let mut all = true;
            piece.for_each_row(|row| {
                let values = &self.run(self.place(row).0).values[within.clone()];
                all = all && values.iter().all(|&value| (value < 0) == solid);
            });
            all
        })
    }
}
