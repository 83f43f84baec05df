//! Checking samples, and laying a page of them out as the shader reads them.

use bytemuck::{Pod, Zeroable};
use glam::UVec3;
use mc_field::{AnyGrid, Solid};

use super::plan::{Input, Piece};
use crate::{Error, Normals, Placement};

/// What the shader knows of a piece. Offsets count `u32`s.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Header {
    /// The uploaded box: the piece, and a layer around it for normals where the grid has one.
    dims: [u32; 3],
    first_sample: u32,
    /// Where the piece starts in that box.
    low: [u32; 3],
    first_material: u32,
    size: [u32; 3],
    first_word: u32,
    offset: [u32; 3],
    /// 0 to 3 for `f32`, `i16`, `u16` and `u8`.
    format: u32,
    /// What to add to a sample's coordinates to get its place in the output, in cells.
    shift: [f32; 3],
    iso: f32,
    cell_size: [f32; 3],
    /// The capped sides, numbered as the seams are.
    caps: u32,
    /// Makes a gradient per unit of length, and points it to the air.
    to_normal: [f32; 3],
    seams: u32,
    clearance: [f32; 3],
    /// The constants in layout.wgsl.
    flags: u32,
}

/// Gives the errors that the CPU mesher would. WGSL lets an adapter assume that no float is NaN, so
/// the shader cannot be asked.
pub(super) fn check(Input { grid, settings, .. }: Input<'_>) -> Result<(), Error> {
    let dims = grid.dims();
    settings.check(dims)?;
    if let AnyGrid::F32(grid) = grid {
        let samples = grid.samples();
        // With no early exit, so that it is vectorised.
        let all_finite = samples.iter().fold(true, |all, sample| all & sample.is_finite());
        if !all_finite && let Some(index) = samples.iter().position(|sample| !sample.is_finite()) {
            let at = [index % dims[0], index / dims[0] % dims[1], index / dims[0] / dims[1]];
            return Err(Error::NotFinite { at: at.map(|c| c as i64), value: samples[index] });
        }
    }
    if settings.require_surface {
        let along = |axis: usize| settings.padding..dims[axis] - settings.padding;
        let inside =
            along(2).flat_map(|z| along(1).flat_map(move |y| along(0).map(move |x| [x, y, z])));
        let mut sides =
            inside.filter_map(|at| grid.get(at)).map(|sample| settings.is_solid(sample));
        let first = sides.next();
        if sides.all(|side| Some(side) == first) {
            let (min, max) = grid.range().into_inner();
            return Err(Error::NoSurface { iso: settings.iso, min, max });
        }
    }
    Ok(())
}

/// A grid's format, the size of one sample, and all of them.
fn bytes_of(grid: AnyGrid<'_>) -> (u32, usize, &[u8]) {
    match grid {
        AnyGrid::F32(grid) => (0, 4, bytemuck::cast_slice(grid.samples())),
        AnyGrid::I16(grid) => (1, 2, bytemuck::cast_slice(grid.samples())),
        AnyGrid::U16(grid) => (2, 2, bytemuck::cast_slice(grid.samples())),
        AnyGrid::U8(grid) => (3, 1, grid.samples()),
        _ => unreachable!("mc-field and mc-mesh are released together"),
    }
}

/// Fills `headers`, and gives how many `u32`s of samples and how many words the page has.
pub(super) fn lay_out(
    inputs: &[Input<'_>],
    pieces: &[Piece],
    resident: bool,
    headers: &mut Vec<Header>,
) -> (u32, u32) {
    let (mut samples, mut words) = (0, 0);
    headers.clear();
    for piece in pieces {
        let Input { grid, settings, frame } = inputs[piece.input];
        let (format, width, _) = bytes_of(grid);
        let low = piece.offset.min(UVec3::ONE);
        let end = (piece.offset + piece.size + 1).min(grid.dims().map(|side| side as u32).into());
        let dims = end - (piece.offset - low);
        let first_material = samples + (dims.element_product() * width as u32).div_ceil(4);
        let flags = [
            settings.solid == Solid::Above,
            piece.materials,
            piece.normals == Normals::Gradient,
            piece.unshared,
            resident,
        ];
        let caps = bits((0..6).map(|side| settings.caps[side % 2][side / 2]));
        headers.push(Header {
            dims: dims.into(),
            first_sample: samples,
            low: low.into(),
            first_material,
            size: piece.size.into(),
            first_word: words,
            offset: piece.offset.into(),
            format,
            shift: (frame.origin - settings.padding as f32).into(),
            iso: settings.iso,
            cell_size: settings.cell_size.into(),
            caps: caps & !piece.seams,
            to_normal: (settings.cell_size.min_element() / settings.cell_size
                * settings.solid.sign())
            .into(),
            seams: piece.seams,
            clearance: [0, 1, 2].map(|axis| match settings.placement {
                Placement::Interpolated => frame.clearance(axis),
                Placement::Midpoint => 0.5,
            }),
            flags: bits(flags),
        });
        samples =
            first_material + if piece.materials { dims.element_product().div_ceil(4) } else { 0 };
        words += piece.words();
    }
    (samples, words)
}

fn bits(flags: impl IntoIterator<Item = bool>) -> u32 {
    flags.into_iter().enumerate().map(|(bit, flag)| u32::from(flag) << bit).sum()
}

/// Writes the headers and then the samples.
pub(super) fn write(
    inputs: &[Input<'_>],
    pieces: &[Piece],
    headers: &[Header],
    out: wgpu::WriteOnly<'_, [u8]>,
) {
    let (mut head, mut body) = out.split_at(size_of_val(headers));
    head.copy_from_slice(bytemuck::cast_slice(headers));
    for (piece, header) in pieces.iter().zip(headers) {
        let grid = inputs[piece.input].grid;
        let (_, width, samples) = bytes_of(grid);
        copy_box(
            header,
            grid.dims(),
            width,
            samples,
            body.slice(4 * header.first_sample as usize..),
        );
        if let Some(materials) = grid.materials() {
            copy_box(
                header,
                grid.dims(),
                1,
                materials,
                body.slice(4 * header.first_material as usize..),
            );
        }
    }
}

fn copy_box(
    header: &Header,
    dims: [usize; 3],
    width: usize,
    source: &[u8],
    mut out: wgpu::WriteOnly<'_, [u8]>,
) {
    let part = header.dims.map(|side| side as usize);
    if part == dims {
        return out.slice(..source.len()).copy_from_slice(source);
    }
    let [x, y, z] = [0, 1, 2].map(|axis| (header.offset[axis] - header.low[axis]) as usize);
    let len = part[0] * width;
    for row in 0..part[1] * part[2] {
        let first = x + dims[0] * (y + row % part[1] + dims[1] * (z + row / part[1]));
        out.slice(row * len..(row + 1) * len).copy_from_slice(&source[first * width..][..len]);
    }
}
