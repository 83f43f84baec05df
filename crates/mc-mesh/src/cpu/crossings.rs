//! Stage 2: the edges and cells that the surface crosses, as flat lists.
//!
//! Shifting the sign bits by a corner's offset lines that corner up with every cell at once, so
//! crossings are a few xors per 64 samples. Vertices are numbered in list order: by segment, then
//! by axis, then by position.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use fearless_simd::{dispatch, i64x8, prelude::*};
use rayon::prelude::*;

use super::Counts;
use super::layout::{Job, SEGMENT, WORDS};
use super::signs::bits_at;
use crate::Error;
use crate::mesh::{check_counts, reserve, reshape};
use crate::table::CASES;

/// The crossings of a whole grid.
#[derive(Debug, Default)]
pub(super) struct Crossings {
    /// One record per segment, then one whose `start` is the total.
    records: Vec<Record>,
    parts: Vec<Part>,
    segments_per_part: usize,
    stencil: Stencil,
}

/// Where a segment's entries are in its part's lists, and where its output starts.
#[derive(Clone, Debug, Default)]
struct Record {
    edges: [usize; 4],
    cells: Range<usize>,
    /// The segment's own size, until the running total replaces it.
    start: Counts,
}

/// The lists of a run of segments, which one thread makes.
#[derive(Debug, Default)]
struct Part {
    edges: Vec<u16>,
    cells: Vec<u16>,
    cases: Vec<u8>,
    work: Option<Box<Work>>,
}

/// One segment's bits and lists. The lists have room for writing a whole vector past their end.
#[derive(Debug)]
#[repr(align(64))]
struct Work {
    corners: [[u64; WORDS]; 8],
    /// The crossed edges along x, y and z, then the crossed cells.
    crossed: [[u64; WORDS]; 4],
    lists: [[u16; SEGMENT + 64]; 4],
    cases: [u8; SEGMENT + 64],
}

/// For each axis, a bit per sample of an xy plane that says whether the edge leaving it lies
/// inside the padding. The pattern repeats for a segment's length past the plane's end.
#[derive(Debug, Default)]
struct Stencil {
    made_for: ([usize; 3], usize),
    edges: [Vec<u64>; 3],
}

impl Crossings {
    pub(super) fn find(
        &mut self,
        job: &Job<'_>,
        signs: &[u64],
        max_count: usize,
    ) -> Result<(), Error> {
        self.stencil.prepare(job)?;
        self.records.resize(job.segments + 1, Record::default());
        let length = job.segments.div_ceil(job.pieces());
        self.segments_per_part = length;
        if self.parts.len() < job.pieces() {
            self.parts.resize_with(job.pieces(), Part::default);
        }

        let (stencil, found) = (&self.stencil, AtomicUsize::new(0));
        let scan = |(index, (records, part)): (usize, (&mut [Record], &mut Part))| {
            part.edges.clear();
            part.cells.clear();
            part.cases.clear();
            for (segment, record) in (index * length..).zip(records) {
                *record =
                    dispatch!(job.level, simd => part.scan(simd, job, stencil, signs, segment))?;
                // Checked as it goes, so that a hopeless grid is refused before its lists fill memory.
                let added = record.start.indices;
                if added > 0 {
                    check_counts(
                        0,
                        found.fetch_add(added, Ordering::Relaxed).saturating_add(added),
                        max_count,
                    )?;
                }
            }
            Ok::<(), Error>(())
        };
        let records = &mut self.records[..job.segments];
        if job.threads > 1 {
            records.par_chunks_mut(length).zip(&mut self.parts).enumerate().try_for_each(scan)?;
        } else {
            scan((0, (records, &mut self.parts[0])))?;
        }

        self.records[job.segments] = Record::default();
        let mut total = Counts::default();
        for record in &mut self.records {
            let own = std::mem::replace(&mut record.start, total);
            total = Counts {
                vertices: total.vertices + own.vertices,
                indices: total.indices + own.indices,
            };
        }
        Ok(())
    }

    pub(super) fn totals(&self) -> Counts {
        self.start(self.records.len() - 1)
    }

    /// The output that comes before `segment`'s.
    #[inline]
    pub(super) fn start(&self, segment: usize) -> Counts {
        self.records[segment].start
    }

    /// For each axis, the positions within `segment` of the samples that a crossed edge leaves.
    #[inline]
    pub(super) fn edges(&self, segment: usize) -> [&[u16]; 3] {
        let (part, at) =
            (&self.parts[segment / self.segments_per_part], self.records[segment].edges);
        [&part.edges[at[0]..at[1]], &part.edges[at[1]..at[2]], &part.edges[at[2]..at[3]]]
    }

    /// The positions within `segment` of the crossed cells, and their cases.
    #[inline]
    pub(super) fn cells(&self, segment: usize) -> (&[u16], &[u8]) {
        let (part, at) =
            (&self.parts[segment / self.segments_per_part], &self.records[segment].cells);
        (&part.cells[at.clone()], &part.cases[at.clone()])
    }

    /// The vertex on the crossed edge that leaves sample `index` along `axis`.
    pub(super) fn vertex(&self, index: usize, axis: usize) -> u32 {
        let (segment, position) = (index / SEGMENT, (index % SEGMENT) as u16);
        let edges = self.edges(segment);
        let earlier: usize = edges[..axis].iter().map(|list| list.len()).sum();
        (self.start(segment).vertices
            + earlier
            + edges[axis].partition_point(|&other| other < position)) as u32
    }
}

impl Stencil {
    fn prepare(&mut self, job: &Job<'_>) -> Result<(), Error> {
        let ([nx, ny, _], padding) = (job.dims, job.settings.padding);
        if std::mem::take(&mut self.made_for) != (job.dims, padding) {
            let bits = job.strides[2] + SEGMENT;
            for (axis, words) in self.edges.iter_mut().enumerate() {
                reshape(words, (bits + nx) / 64 + 2)?;
                words.fill(0);
                let [xs, ys] =
                    [0, 1].map(|along| padding..job.last(along) + usize::from(along != axis));
                // Row by row until a word past the first plane, and from there on by copying.
                let (plane, drawn) = (job.strides[2], job.strides[2] / 64 + 2);
                for row in (0..(64 * drawn).div_ceil(nx)).filter(|row| ys.contains(&(row % ny))) {
                    let span = row * nx + xs.start..row * nx + xs.end;
                    for (index, word) in
                        words[..span.end.div_ceil(64)].iter_mut().enumerate().skip(span.start / 64)
                    {
                        *word |= bits_within(&span, index);
                    }
                }
                let mut phase = 64 * drawn % plane;
                for index in drawn..words.len() {
                    words[index] = bits_at(words, phase);
                    phase += 64 % plane;
                    phase -= if phase >= plane { plane } else { 0 };
                }
            }
        }
        self.made_for = (job.dims, padding);
        Ok(())
    }
}

/// The bits of the `word`th word that lie in `span`.
#[inline(always)]
fn bits_within(span: &Range<usize>, word: usize) -> u64 {
    let below = |end: usize| !u64::MAX.unbounded_shl(end.saturating_sub(64 * word).min(64) as u32);
    below(span.end) & !below(span.start)
}

/// A segment's worth of bits that starts anywhere in an array of words.
#[derive(Clone, Copy)]
struct Window<'a> {
    words: &'a [u64],
    shift: usize,
}

impl<'a> Window<'a> {
    #[inline(always)]
    fn new(words: &'a [u64], start: usize) -> Self {
        Self { words: &words[start / 64..][..=WORDS], shift: start % 64 }
    }

    #[inline(always)]
    fn word(self, index: usize) -> u64 {
        // Two shifts, because one of 64 is not allowed.
        self.words[index] >> self.shift | self.words[index + 1] << 1 << (63 - self.shift)
    }
}

impl Part {
    #[inline(always)]
    fn scan<S: Simd>(
        &mut self,
        simd: S,
        job: &Job<'_>,
        stencil: &Stencil,
        signs: &[u64],
        segment: usize,
    ) -> Result<Record, Error> {
        if is_uniform(job, signs, segment) {
            return Ok(Record::default());
        }
        let work = self.work.get_or_insert_with(Work::new);
        work.mark(job, stencil, signs, segment);
        let counts = work.list(simd);

        reserve(&mut self.edges, counts[0] + counts[1] + counts[2])?;
        reserve(&mut self.cells, counts[3])?;
        reserve(&mut self.cases, counts[3])?;
        let mut edges = [self.edges.len(); 4];
        for axis in 0..3 {
            self.edges.extend_from_slice(&work.lists[axis][..counts[axis]]);
            edges[axis + 1] = self.edges.len();
        }
        let (first, cases) = (self.cells.len(), &work.cases[..counts[3]]);
        self.cells.extend_from_slice(&work.lists[3][..counts[3]]);
        self.cases.extend_from_slice(cases);
        let indices = cases.iter().map(|&case| usize::from(CASES[usize::from(case)].len)).sum();
        Ok(Record {
            edges,
            cells: first..self.cells.len(),
            start: Counts { vertices: edges[3] - edges[0], indices },
        })
    }
}

/// Whether every corner of every cell in `segment` has the same sign, as in most of a large grid.
#[inline(always)]
fn is_uniform(job: &Job<'_>, signs: &[u64], segment: usize) -> bool {
    let (mut any, mut all) = (0, u64::MAX);
    for plane in [0, job.strides[2]] {
        let start = segment * SEGMENT + plane;
        for &word in &signs[start / 64..(start + SEGMENT + job.corner_offset(3)).div_ceil(64)] {
            (any, all) = (any | word, all & word);
        }
    }
    any == 0 || all == u64::MAX
}

impl Work {
    #[inline(never)]
    fn new() -> Box<Self> {
        Box::new(Self {
            corners: [[0; WORDS]; 8],
            crossed: [[0; WORDS]; 4],
            lists: [[0; SEGMENT + 64]; 4],
            cases: [0; SEGMENT + 64],
        })
    }

    /// Fills `corners` and `crossed`.
    #[inline(always)]
    fn mark(&mut self, job: &Job<'_>, stencil: &Stencil, signs: &[u64], segment: usize) {
        let (start, plane) = (segment * SEGMENT, job.strides[2]);
        for (corner, words) in self.corners.iter_mut().enumerate() {
            let window = Window::new(signs, start + job.corner_offset(corner));
            for (index, word) in words.iter_mut().enumerate() {
                *word = window.word(index);
            }
        }
        let [along_x, along_y, along_z] = &stencil.edges;
        let phase = start % plane;
        let inside =
            [Window::new(along_x, phase), Window::new(along_y, phase), Window::new(along_z, phase)];
        for index in 0..WORDS {
            let (first, mut mixed) = (self.corners[0][index], 0);
            for corner in &self.corners[1..] {
                mixed |= first ^ corner[index];
            }
            let (x, y) = (inside[0].word(index), inside[1].word(index));
            self.crossed[0][index] = (first ^ self.corners[1][index]) & x;
            self.crossed[1][index] = (first ^ self.corners[2][index]) & y;
            self.crossed[2][index] = (first ^ self.corners[4][index]) & inside[2].word(index);
            self.crossed[3][index] = mixed & x & y;
        }
        // The stencil knows nothing of z. Edges along it, and cells, stop one plane sooner.
        for (list, words) in self.crossed.iter_mut().enumerate() {
            let span = job.settings.padding * plane..(job.last(2) + usize::from(list < 2)) * plane;
            if start < span.start || start + SEGMENT > span.end {
                for (index, word) in words.iter_mut().enumerate() {
                    *word &= bits_within(&span, start / 64 + index);
                }
            }
        }
    }

    /// Turns `crossed` into `lists` and `cases`, and gives the lists' lengths.
    #[inline(always)]
    fn list<S: Simd>(&mut self, simd: S) -> [usize; 4] {
        // Listing the busy words first keeps an unpredictable branch out of the loops below.
        let (mut busy, mut count) = ([0; WORDS], 0);
        for index in 0..WORDS {
            busy[count % WORDS] = index as u8;
            let [x, y, z, cells] = &self.crossed;
            count += usize::from(x[index] | y[index] | z[index] | cells[index] != 0);
        }
        #[cfg(target_arch = "x86_64")]
        if let Some(avx512) = simd.level().as_avx512() {
            return list_avx512(avx512, self, &busy[..count]);
        }
        let mut counts = [0; 4];
        for ((list, words), len) in self.lists.iter_mut().zip(&self.crossed).zip(&mut counts) {
            for &index in &busy[..count] {
                *len += list_bits(
                    words[usize::from(index) % WORDS],
                    64 * u16::from(index),
                    &mut list[*len..],
                );
            }
        }
        let mut by_word = [[0; 8]; WORDS];
        for &index in &busy[..count] {
            let index = usize::from(index) % WORDS;
            for (word, corner) in by_word[index].iter_mut().zip(&self.corners) {
                *word = corner[index] as i64;
            }
        }
        for (case, &cell) in self.cases.iter_mut().zip(&self.lists[3][..counts[3]]) {
            let corners = i64x8::load_array_ref(simd, &by_word[usize::from(cell) / 64 % WORDS]);
            *case = (corners << u32::from(63 - cell % 64)).simd_lt(0).to_bitmask() as u8;
        }
        counts
    }
}

/// Writes `base` plus the position of each set bit, and counts them. Working in groups overshoots
/// into the list's spare room, but mispredicts far less often.
#[inline(always)]
fn list_bits(mut bits: u64, base: u16, list: &mut [u16]) -> usize {
    let count = bits.count_ones() as usize;
    for group in list.as_chunks_mut::<8>().0 {
        for slot in group {
            *slot = base + bits.trailing_zeros() as u16;
            bits &= bits.wrapping_sub(1);
        }
        if bits == 0 {
            break;
        }
    }
    count
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    /// [`Work::list`] with one byte-compress for each list of each word.
    #[inline]
    fn list_avx512(avx512: Avx512, work: &mut Work, busy: &[u8]) -> [usize; 4] {
        use bytemuck::cast;
        use std::arch::x86_64::*;

        let lanes: __m512i = fearless_simd::u8x64::from_fn(avx512, |lane| lane as u8).into();
        let mut counts = [0; 4];
        for &index in busy {
            let index = usize::from(index) % WORDS;
            let mut cases = _mm512_setzero_si512();
            for (corner, words) in work.corners.iter().enumerate() {
                cases =
                    _mm512_mask_add_epi8(cases, words[index], cases, _mm512_set1_epi8(1 << corner));
            }
            let cases: [u8; 64] = cast(_mm512_maskz_compress_epi8(work.crossed[3][index], cases));
            work.cases[counts[3]..][..64].copy_from_slice(&cases);

            let base = _mm512_set1_epi16(64 * index as i16);
            let widen = |half: __m256i| -> [u16; 32] {
                cast(_mm512_add_epi16(_mm512_cvtepu8_epi16(half), base))
            };
            for ((list, words), len) in work.lists.iter_mut().zip(&work.crossed).zip(&mut counts) {
                let (bits, list) = (words[index], &mut list[*len..][..64]);
                let positions = _mm512_maskz_compress_epi8(bits, lanes);
                list[..32].copy_from_slice(&widen(_mm512_castsi512_si256(positions)));
                if bits.count_ones() > 32 {
                    list[32..].copy_from_slice(&widen(_mm512_extracti64x4_epi64::<1>(positions)));
                }
                *len += bits.count_ones() as usize;
            }
        }
        counts
    }
);
