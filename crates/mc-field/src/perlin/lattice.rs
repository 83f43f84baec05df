//! The kernel for axis-aligned grids, which hashes each lattice line once for all the samples
//! around it.
//!
//! The grid is cut into sheets of 16 columns by up to 64 rows. A sheet sweeps along z, keeping
//! for each octave the lines of the two lattice planes on either side of it. Planar noise is a
//! single sheet deep, with its rows along z.

use std::ops::Range;

use fearless_simd::{f32x16, prelude::*};

use super::fractal::Octaves;
use super::lanes::{self, Axis, Keys, LANES, Line, Ramp, SCALE_2D, SCALE_3D, Weights};
use super::tables::Table;
use crate::Region;

const SHEET_ROWS: usize = 64;
const GROUP: usize = 4;

/// The kernel's working memory: one entry per octave.
#[derive(Debug, Default)]
pub(crate) struct Workspace(Vec<Sheet>);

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
    x: Stored<4>,
    /// For each row of samples, the first of its two lattice lines and its weights.
    rows: [(u8, Weights<f32>); SHEET_ROWS],
    /// For each lattice line, the hash of every coordinate but z.
    hashes: Vec<[Keys; 2]>,
    /// The lines of the lattice planes behind and ahead, and the z of the one behind.
    planes: [Vec<Stored<3>>; 2],
    behind: Option<u8>,
    /// Long enough for any `u8` and the line after it, which spares the hot loop a bounds check.
    ramps: Box<[Stored<2>; 257]>,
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
    let (height, depth) = if octaves.planar { (nz, 1) } else { (ny, nz) };
    let count = octaves.tables.len();
    if work.0.len() < count {
        work.0.resize_with(count, Sheet::new);
    }
    let sheets = &mut work.0[..count];

    for top in (0..height).step_by(SHEET_ROWS) {
        let rows = top..height.min(top + SHEET_ROWS);
        for left in (0..nx).step_by(LANES) {
            for (octave, sheet) in sheets.iter_mut().enumerate() {
                sheet.place(simd, octaves, octave, region, left, rows.clone());
            }
            for z in 0..depth {
                if !octaves.planar {
                    for (octave, sheet) in sheets.iter_mut().enumerate() {
                        let position = octaves.locate(octave, 2, region.coordinate(2, z) as f64);
                        sheet.advance(simd, &octaves.tables[octave], position);
                    }
                }
                // Several rows at once share the loop's overhead and keep their sums in registers.
                for first in (0..rows.len()).step_by(GROUP) {
                    let mut sums = [octaves.start(simd); GROUP];
                    for (octave, sheet) in sheets.iter().enumerate() {
                        let mut values = [sums[0].total; GROUP];
                        for (value, (line, weights)) in
                            values.iter_mut().zip(&sheet.rows[first..first + GROUP])
                        {
                            let line = usize::from(*line);
                            let (low, high) = (
                                load_ramp(simd, &sheet.ramps[line]),
                                load_ramp(simd, &sheet.ramps[line + 1]),
                            );
                            *value = lanes::finish(&low, &high, &weights.splat(simd));
                        }
                        octaves.add(octave, &mut sums, values);
                    }
                    for (offset, sum) in sums.iter().enumerate() {
                        if first + offset < rows.len() {
                            lanes::store(
                                sum.total,
                                &mut out[(z * height + top + first + offset) * nx..][left..nx],
                            );
                        }
                    }
                }
            }
        }
    }
}

impl Sheet {
    fn new() -> Self {
        let lines = 2 * SHEET_ROWS;
        Self {
            x: Stored::ZERO,
            rows: [Default::default(); SHEET_ROWS],
            hashes: Vec::with_capacity(lines),
            planes: [Vec::with_capacity(lines), Vec::with_capacity(lines)],
            behind: None,
            ramps: Box::new([Stored::ZERO; 257]),
        }
    }

    /// Finds the lattice lines that the sheet at column `left` needs.
    #[inline(always)]
    fn place<S: Simd>(
        &mut self,
        simd: S,
        octaves: &Octaves<'_>,
        octave: usize,
        region: Region,
        left: usize,
        rows: Range<usize>,
    ) {
        let table = &octaves.tables[octave];
        let (row_axis, scale) = if octaves.planar { (2, SCALE_2D) } else { (1, SCALE_3D) };
        let mut positions = [0.0; LANES];
        for (lane, position) in positions.iter_mut().enumerate() {
            *position = octaves.locate(octave, 0, region.coordinate(0, left + lane) as f64);
        }
        let Axis { cells, weights: x } = Axis::new(simd, &positions, scale);
        self.x = Stored([*x.end[0], *x.end[1], *x.offset[0], *x.offset[1]]);
        let columns = lanes::look_up(simd, &table.shuffle, &cells);

        self.hashes.clear();
        let mut previous = None;
        for (row, entry) in rows.zip(&mut self.rows) {
            let (cell, t) = lanes::split(octaves.locate(
                octave,
                row_axis,
                region.coordinate(row_axis, row) as f64,
            ));
            if previous != Some(cell) {
                // Neighbouring cells share a line.
                if previous != Some(cell.wrapping_sub(1)) {
                    self.hashes.push(lanes::mix(&columns, &[cell; LANES]));
                }
                self.hashes.push(lanes::mix(&columns, &[cell.wrapping_add(1); LANES]));
                previous = Some(cell);
            }
            *entry = ((self.hashes.len() - 2) as u8, Weights::new(t, 1.0));
        }

        self.behind = None;
        for plane in &mut self.planes {
            plane.resize(self.hashes.len(), Stored::ZERO);
        }
        for (keys, ramp) in self.hashes.iter_mut().zip(self.ramps.iter_mut()) {
            if octaves.planar {
                *ramp = store_ramp(Line::new(simd, table, &table.gradients_2d, keys, &x).ramp());
            } else {
                *keys = lanes::look_up(simd, &table.shuffle, keys);
            }
        }
    }

    /// Moves the sheet to `position` along z.
    #[inline(always)]
    fn advance<S: Simd>(&mut self, simd: S, table: &Table, position: f64) {
        let (cell, t) = lanes::split(position);
        let first_stale = match self.behind.replace(cell) {
            Some(behind) if behind == cell => 2,
            Some(behind) if behind.wrapping_add(1) == cell => {
                self.planes.swap(0, 1);
                1
            }
            _ => 0,
        };
        let x = Weights {
            end: [self.x.get(simd, 0), self.x.get(simd, 1)],
            offset: [self.x.get(simd, 2), self.x.get(simd, 3)],
        };
        for side in first_stale..2 {
            let z = [cell.wrapping_add(side as u8); LANES];
            for (stored, hashes) in self.planes[side].iter_mut().zip(&self.hashes) {
                let line = Line::new(simd, table, &table.gradients_3d, &lanes::mix(hashes, &z), &x);
                *stored = Stored([*line.value, *line.slope[0], *line.slope[1]]);
            }
        }
        let z = Weights::new(t, 1.0).splat(simd);
        for ((ramp, low), high) in self.ramps.iter_mut().zip(&self.planes[0]).zip(&self.planes[1]) {
            *ramp = store_ramp(lanes::across(&load_line(simd, low), &load_line(simd, high), &z));
        }
    }
}

#[inline(always)]
fn load_line<S: Simd>(simd: S, stored: &Stored<3>) -> Line<S> {
    Line { value: stored.get(simd, 0), slope: [stored.get(simd, 1), stored.get(simd, 2)] }
}

#[inline(always)]
fn load_ramp<S: Simd>(simd: S, stored: &Stored<2>) -> Ramp<S> {
    Ramp { value: stored.get(simd, 0), slope: stored.get(simd, 1) }
}

#[inline(always)]
fn store_ramp<S: Simd>(ramp: Ramp<S>) -> Stored<2> {
    Stored([*ramp.value, *ramp.slope])
}
