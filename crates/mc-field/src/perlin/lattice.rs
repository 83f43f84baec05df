//! The kernel for axis-aligned grids, which hashes each lattice line once for all the samples
//! around it.
//!
//! The grid is cut into sheets of one or two vectors by up to 64 rows. A sheet sweeps along z, keeping
//! for each octave the lines of the two lattice planes on either side of it. The rows between two
//! lines are summed with those in registers. Planar noise is a single sheet deep, with its rows along z.

use std::ops::Range;

use fearless_simd::{f32x16, prelude::*, u32x16};

use super::corners::{self, EACH, IN_2D, IN_3D};
use super::fractal::{Fractal, Octaves, Sum};
use super::lanes::{self, Axis, LANES, Line, Ramp, SCALE_2D, SCALE_3D, Weights};
use super::tables::Table;
use crate::Region;

const SHEET_ROWS: usize = 64;
/// The most vectors across a sheet. They share the loads of each row's weights.
const WIDEST: usize = 2;

/// The kernel's working memory.
#[derive(Debug, Default)]
pub(crate) struct Workspace {
    /// One for each octave.
    sheets: Vec<Sheet>,
    /// The total and the weight of the octaves so far, for each row.
    sums: Vec<[Stored<WIDEST>; 2]>,
}

/// Vectors at rest, aligned to cache lines.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Stored<const N: usize>([[f32; LANES]; N]);

impl<const N: usize> Stored<N> {
    const ZERO: Self = Self([[0.0; LANES]; N]);

    #[inline(always)]
    fn get<S: Simd>(&self, simd: S, index: usize) -> f32x16<S> {
        f32x16::load_array_ref(simd, &self.0[index])
    }
}

/// One octave's state for one sheet.
#[derive(Debug)]
struct Sheet {
    /// The weights along the rows' axis, of each row.
    rows: [Weights<f32>; SHEET_ROWS],
    /// The cell and the weights along z of the next sixteen slices.
    slices: [(u8, Weights<f32>); LANES],
    /// Each lattice line's coordinate along the rows' axis, and the rows between it and the line before.
    lines: Vec<(u8, Range<usize>)>,
    strips: [Strip; WIDEST],
    /// The z of the lattice plane behind the sheet.
    behind: Option<u8>,
}

/// The part of a sheet that is one vector wide.
#[derive(Debug)]
struct Strip {
    x: Stored<4>,
    /// For each two lattice lines, the hashes of every coordinate but z.
    hashes: Vec<[u32; LANES]>,
    /// The lines of the lattice planes behind and ahead.
    planes: [Vec<Stored<3>>; 2],
}

/// Where a slice's samples go: the first row's, and how far apart the rows are.
struct Target<'a> {
    values: &'a mut [f32],
    stride: usize,
    width: usize,
}

#[inline(always)]
pub(super) fn write<S: Simd>(
    simd: S,
    octaves: &Octaves<'_>,
    region: Region,
    work: &mut Workspace,
    out: &mut [f32],
) {
    let [nx, ny, nz] = region.dims();
    let (height, count) = (if octaves.planar { nz } else { ny }, octaves.tables.len());
    if work.sheets.len() < count {
        work.sheets.resize_with(count, Sheet::new);
    }
    work.sums.resize(SHEET_ROWS, [Stored::ZERO; 2]);
    // Narrower registers have no room for the lines of two vectors.
    let may_widen = S::f32s::LEN == LANES;

    for top in (0..height).step_by(SHEET_ROWS) {
        for (octave, sheet) in work.sheets[..count].iter_mut().enumerate() {
            sheet.place_rows(simd, octaves, octave, region, top..height.min(top + SHEET_ROWS));
        }
        let mut left = 0;
        while left < nx {
            let out = &mut out[top * nx + left..];
            left += if may_widen && nx - left > LANES {
                work.sweep::<S, WIDEST>(simd, octaves, region, left, out)
            } else {
                work.sweep::<S, 1>(simd, octaves, region, left, out)
            };
        }
    }
}

impl Workspace {
    /// Writes the sheet of `N` vectors at column `left`, whose first sample starts `out`. Gives its width.
    #[inline(always)]
    fn sweep<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        octaves: &Octaves<'_>,
        region: Region,
        left: usize,
        out: &mut [f32],
    ) -> usize {
        let ([nx, ny, nz], count) = (region.dims(), octaves.tables.len());
        let (sheets, sums) = (&mut self.sheets[..count], &mut self.sums[..]);
        for (octave, sheet) in sheets.iter_mut().enumerate() {
            sheet.behind = None;
            for (first, strip) in (left..).step_by(LANES).zip(&mut sheet.strips[..N]) {
                strip.place(simd, octaves, octave, (region, first), &sheet.lines);
            }
        }
        let width = (N * LANES).min(nx - left);
        for z in 0..if octaves.planar { 1 } else { nz } {
            for (octave, sheet) in sheets.iter_mut().enumerate() {
                if !octaves.planar {
                    sheet.advance::<S, N>(simd, octaves, octave, region, z);
                }
                let pass = Pass {
                    fractal: octaves.fractal,
                    amplitude: octaves.amplitudes[octave],
                    z: (!octaves.planar).then(|| sheet.slices[z % LANES].1),
                    is_first: octave == 0,
                };
                let values = &mut out[z * ny * nx..];
                let target = Target { values, stride: nx, width };
                // Plain 3D fBm gets loops with no choices left in them.
                let is_plain = pass.fractal == Fractal::Fbm && pass.z.is_some();
                let plain = |is_first| Pass { fractal: Fractal::Fbm, is_first, ..pass };
                match (is_plain, pass.is_first, octave + 1 == count) {
                    (true, true, false) => sheet.sum::<S, N>(simd, plain(true), sums, None),
                    (true, false, false) => sheet.sum::<S, N>(simd, plain(false), sums, None),
                    (true, false, true) if width == N * LANES => sheet.sum::<S, N>(
                        simd,
                        plain(false),
                        sums,
                        Some(Target { width: N * LANES, ..target }),
                    ),
                    (_, _, is_last) => {
                        sheet.sum::<S, N>(simd, pass, sums, is_last.then_some(target))
                    }
                }
            }
        }
        width
    }
}

/// What one octave does to one slice.
#[derive(Clone, Copy)]
struct Pass {
    fractal: Fractal,
    amplitude: f32,
    /// The slice's weights, unless the noise is planar.
    z: Option<Weights<f32>>,
    is_first: bool,
}

/// Sixteen of a region's samples along `axis`, from the `first` on, on an octave's lattice.
#[inline(always)]
fn axis_of<S: Simd>(
    simd: S,
    (octaves, octave): (&Octaves<'_>, usize),
    (region, axis, first): (Region, usize, usize),
    scale: f32,
) -> Axis<S> {
    let positions = octaves.locate(axis, lanes::coordinates(simd, region, axis, first));
    Axis::new(octaves.scale(octave, positions), scale)
}

impl Sheet {
    fn new() -> Self {
        let lines = 2 * SHEET_ROWS;
        Self {
            rows: [Default::default(); SHEET_ROWS],
            slices: Default::default(),
            lines: Vec::with_capacity(lines),
            strips: std::array::from_fn(|_| Strip {
                x: Stored::ZERO,
                hashes: Vec::with_capacity(lines / 2),
                planes: [Vec::with_capacity(lines), Vec::with_capacity(lines)],
            }),
            behind: None,
        }
    }

    /// Finds the lattice lines that some rows lie between.
    #[inline(always)]
    fn place_rows<S: Simd>(
        &mut self,
        simd: S,
        octaves: &Octaves<'_>,
        octave: usize,
        region: Region,
        rows: Range<usize>,
    ) {
        self.lines.clear();
        for first in (0..rows.len()).step_by(LANES) {
            let along = (region, if octaves.planar { 2 } else { 1 }, rows.start + first);
            let axis = axis_of(simd, (octaves, octave), along, 1.0);
            for row in first..rows.len().min(first + LANES) {
                let (cell, weights) = axis.lane(row % LANES);
                self.rows[row] = weights;
                match self.lines.last_mut() {
                    Some((line, rows)) if *line == cell.wrapping_add(1) => rows.end += 1,
                    // Neighbouring cells share a line.
                    Some((line, _)) if *line == cell => {
                        self.lines.push((cell.wrapping_add(1), row..row + 1))
                    }
                    _ => {
                        self.lines.extend([(cell, row..row), (cell.wrapping_add(1), row..row + 1)])
                    }
                }
            }
        }
    }

    /// Moves the sheet to slice `z`, which is the first or the next.
    #[inline(always)]
    fn advance<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        octaves: &Octaves<'_>,
        octave: usize,
        region: Region,
        z: usize,
    ) {
        if z.is_multiple_of(LANES) {
            let axis = axis_of(simd, (octaves, octave), (region, 2, z), 1.0);
            for (lane, slice) in self.slices.iter_mut().enumerate() {
                *slice = axis.lane(lane);
            }
        }
        let (table, cell) = (&octaves.tables[octave], self.slices[z % LANES].0);
        let behind = self.behind.replace(cell);
        if behind == Some(cell) {
            return;
        }
        for strip in &mut self.strips[..N] {
            for z in usize::from(behind == Some(cell.wrapping_sub(1)))..2 {
                strip.push_plane(simd, table, cell.wrapping_add(z as u8));
            }
        }
    }

    /// Adds the octave to each row's sum, which goes to `target` if there is one.
    #[inline(always)]
    fn sum<S: Simd, const N: usize>(
        &self,
        simd: S,
        Pass { fractal, amplitude, z, is_first }: Pass,
        sums: &mut [[Stored<WIDEST>; 2]],
        mut target: Option<Target<'_>>,
    ) {
        let (start, across) = (fractal.start(simd), z.unwrap_or_default().splat(simd));
        let mut low = [Ramp { value: start.total, slope: start.total }; N];
        for (line, (_, rows)) in self.lines.iter().enumerate() {
            let mut high = low;
            for (ramp, Strip { planes: [behind, ahead], .. }) in high.iter_mut().zip(&self.strips) {
                let ahead = load_line(simd, &ahead[line]);
                *ramp = match z {
                    Some(_) => lanes::across(&load_line(simd, &behind[line]), &ahead, &across),
                    None => ahead.ramp(),
                };
            }
            let entries = sums[rows.clone()].iter_mut().zip(&self.rows[rows.clone()]);
            for (index, ([totals, ridges], weights)) in entries.enumerate() {
                let (weights, mut row) = (weights.splat(simd), [start; N]);
                for (strip, sum) in row.iter_mut().enumerate() {
                    if !is_first {
                        *sum =
                            Sum { total: totals.get(simd, strip), weight: ridges.get(simd, strip) };
                    }
                    *sum = fractal.add(
                        *sum,
                        lanes::finish(&low[strip], &high[strip], &weights),
                        amplitude,
                    );
                }
                if let Some(Target { values, stride, width }) = &mut target {
                    let out = &mut values[(rows.start + index) * *stride..][..*width];
                    let (whole, last) = out.split_at_mut((N - 1) * LANES);
                    for (sum, out) in row.iter().zip(whole.as_chunks_mut().0) {
                        sum.total.store_array(out);
                    }
                    lanes::store(row[N - 1].total, last);
                    continue;
                }
                for (strip, sum) in row.iter().enumerate() {
                    sum.total.store_array(&mut totals.0[strip]);
                    if fractal == Fractal::Ridged {
                        sum.weight.store_array(&mut ridges.0[strip]);
                    }
                }
            }
            low = high;
        }
    }
}

impl Strip {
    /// Hashes `lines` for the columns from `first` on. Planar noise gets its one plane.
    #[inline(always)]
    fn place<S: Simd>(
        &mut self,
        simd: S,
        octaves: &Octaves<'_>,
        octave: usize,
        (region, first): (Region, usize),
        lines: &[(u8, Range<usize>)],
    ) {
        let table = &octaves.tables[octave];
        let scale = if octaves.planar { SCALE_2D } else { SCALE_3D };
        let Axis { cells, weights: x } =
            axis_of(simd, (octaves, octave), (region, 0, first), scale);
        self.x = Stored([*x.end[0], *x.end[1], *x.offset[0], *x.offset[1]]);
        let columns = corners::columns(table, cells);
        self.hashes.clear();
        for pair in lines.chunks(2) {
            let (low, high) = (pair[0].0, pair[pair.len() - 1].0);
            let keys = columns ^ u32::from_le_bytes([low, low, high, high]);
            self.hashes.push(*corners::shuffled(table, keys));
        }
        for plane in &mut self.planes {
            plane.resize(plane.len().max(2 * self.hashes.len()), Stored::ZERO);
        }
        if octaves.planar {
            for (stored, hashes) in self.planes[1].as_chunks_mut().0.iter_mut().zip(&self.hashes) {
                *stored = two_lines(table, &IN_2D, u32x16::load_array_ref(simd, hashes), &x);
            }
        }
    }

    /// Puts the plane ahead behind, and the lattice plane at `z` ahead.
    #[inline(always)]
    fn push_plane<S: Simd>(&mut self, simd: S, table: &Table, z: u8) {
        let x = Weights {
            end: [self.x.get(simd, 0), self.x.get(simd, 1)],
            offset: [self.x.get(simd, 2), self.x.get(simd, 3)],
        };
        self.planes.swap(0, 1);
        for (stored, hashes) in self.planes[1].as_chunks_mut().0.iter_mut().zip(&self.hashes) {
            let keys = u32x16::load_array_ref(simd, hashes) ^ (u32::from(z) * EACH);
            *stored = two_lines(table, &IN_3D, corners::shuffled(table, keys), &x);
        }
    }
}

#[inline(always)]
fn two_lines<S: Simd>(
    table: &Table,
    gradients: &corners::Gradients,
    hashes: corners::Squares<S>,
    x: &Weights<f32x16<S>>,
) -> [Stored<3>; 2] {
    let low = Line::new(table.lengths.as_deref(), gradients, hashes, 0, x);
    let high = Line::new(table.lengths.as_deref(), gradients, hashes, 1, x);
    [
        Stored([*low.value, *low.slope[0], *low.slope[1]]),
        Stored([*high.value, *high.slope[0], *high.slope[1]]),
    ]
}

#[inline(always)]
fn load_line<S: Simd>(simd: S, stored: &Stored<3>) -> Line<S> {
    Line { value: stored.get(simd, 0), slope: [stored.get(simd, 1), stored.get(simd, 2)] }
}
