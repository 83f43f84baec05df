//! Cutting grids into pieces, and grouping pieces into pages.
//!
//! Both are sized so that even the worst surface fits the device's limits, which is why nothing is
//! ever truncated or retried. Only the limits count that worst case; buffers follow the real one.

use glam::UVec3;
use mc_field::AnyGrid;
use mc_field::internal::check_setting;

use super::GpuError;
use super::context::BINDINGS;
use crate::cpu::Frame;
use crate::{Error, MeshSettings, Normals};

/// The most cells along a piece's side. Its vertices then number under 2²¹.
const MAX_SIDE: u32 = 64;
const MAX_PIECES: u64 = 256;
/// Larger pages would gain nothing, and this keeps every offset within a `u32`.
const MAX_BYTES: u64 = 128 << 20;
pub(super) const VERTEX_BYTES: u64 = 28;
pub(super) const WORD_BYTES: u64 = 32;

/// One grid to mesh.
#[derive(Clone, Copy)]
pub(super) struct Input<'a> {
    pub(super) grid: AnyGrid<'a>,
    pub(super) settings: &'a MeshSettings,
    pub(super) frame: Frame,
}

impl<'a> Input<'a> {
    pub(super) fn new(grid: impl Into<AnyGrid<'a>>, settings: &'a MeshSettings) -> Self {
        let grid = grid.into();
        Self { grid, settings, frame: Frame::of_grid(grid.dims()) }
    }
}

/// A box of one grid's cells. Neighbouring pieces share a layer of samples.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    /// Which of the batch's inputs it is part of.
    pub(super) input: usize,
    /// Its first sample, and how many it has along each axis.
    pub(super) offset: UVec3,
    pub(super) size: UVec3,
    /// Bit `2 × axis`, plus 1 for the high side, is set where another piece lies beyond.
    pub(super) seams: u32,
    pub(super) normals: Normals,
    pub(super) materials: bool,
    /// Whether the GPU gives each triangle vertices of its own.
    pub(super) unshared: bool,
}

impl Piece {
    pub(super) fn words(&self) -> u32 {
        words(self.size)
    }
}

fn words(size: UVec3) -> u32 {
    size.x.div_ceil(32) * size.y * size.z
}

/// The most triangles that a box of samples can give: five a cell, and three a square of a cap.
fn most_triangles(size: UVec3) -> u64 {
    let cells = size - 1;
    u64::from(5 * cells.element_product() + 6 * cells.dot(UVec3::new(cells.y, cells.z, cells.x)))
}

fn most_vertices(size: UVec3) -> u64 {
    u64::from(3 * size.element_product() + 2 * size.dot(UVec3::new(size.y, size.z, size.x)))
}

/// The most bytes that a box takes in any one buffer. Its output always outweighs its input.
fn most_bytes(size: UVec3, unshared: bool) -> u64 {
    let vertices = if unshared { 3 * most_triangles(size) } else { most_vertices(size) };
    VERTEX_BYTES * vertices + 12 * most_triangles(size)
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Limits {
    /// The largest buffer that can be bound whole.
    pub(super) bytes: u64,
    pub(super) workgroup_size: u32,
    workgroups: u64,
}

impl Limits {
    pub(super) fn of(
        device: &wgpu::Limits,
        workgroup_size: u32,
        table_bytes: usize,
    ) -> Result<Self, Error> {
        check_setting("the workgroup size", workgroup_size, 1.0..=u32::MAX.into())?;
        let (size, one_cell) = (u64::from(workgroup_size), UVec3::splat(2));
        let invocations = most_triangles(one_cell).max(most_vertices(one_cell));
        let workgroups = device.max_compute_workgroups_per_dimension.into();
        let needs = [
            (
                "max_storage_buffers_per_shader_stage",
                BINDINGS.into(),
                device.max_storage_buffers_per_shader_stage.into(),
            ),
            (
                "max_compute_invocations_per_workgroup",
                size,
                device.max_compute_invocations_per_workgroup.into(),
            ),
            ("max_compute_workgroup_size_x", size, device.max_compute_workgroup_size_x.into()),
            (
                "max_compute_workgroup_storage_size",
                8 * size,
                device.max_compute_workgroup_storage_size.into(),
            ),
            ("max_compute_workgroups_per_dimension", invocations.div_ceil(size), workgroups),
            (
                "max_storage_buffer_binding_size",
                table_bytes as u64,
                device.max_storage_buffer_binding_size,
            ),
            ("max_buffer_size", table_bytes as u64, device.max_buffer_size),
        ];
        if let Some((limit, needed, allowed)) =
            needs.into_iter().find(|(_, needed, allowed)| needed > allowed)
        {
            return Err(GpuError::Limit { limit, needed, allowed }.into());
        }
        let bytes =
            device.max_storage_buffer_binding_size.min(device.max_buffer_size).min(MAX_BYTES);
        Ok(Self { bytes: bytes / WORD_BYTES * WORD_BYTES, workgroup_size, workgroups })
    }

    fn fits(&self, size: UVec3, unshared: bool) -> bool {
        let invocations = most_triangles(size).max(most_vertices(size));
        most_bytes(size, unshared) <= self.bytes
            && invocations <= self.workgroups * u64::from(self.workgroup_size)
    }

    /// The pieces of a grid whose settings have been checked, x fastest.
    pub(super) fn cut(
        &self,
        input: usize,
        Input { grid, settings, .. }: Input<'_>,
        resident: bool,
    ) -> impl Iterator<Item = Piece> + use<> {
        let (normals, padding, materials) =
            (settings.normals, settings.padding, grid.materials().is_some());
        let unshared = resident && normals == Normals::Flat;
        let cells = grid.dims().map(|side| side - 1 - 2 * padding);
        let fits = |&side: &u32| {
            self.fits(cells.map(|cells| cells.min(side as usize) as u32 + 1).into(), unshared)
        };
        let side = (1..=MAX_SIDE).rev().find(fits).unwrap_or(1);
        let counts = cells.map(|cells| cells.div_ceil(side as usize));
        (0..counts.iter().product()).map(move |index: usize| {
            let at =
                [index % counts[0], index / counts[0] % counts[1], index / counts[0] / counts[1]];
            let edge =
                |shift: usize| {
                    UVec3::from([0, 1, 2].map(|axis| {
                        (padding + cells[axis] * (at[axis] + shift) / counts[axis]) as u32
                    }))
                };
            let seams = (0..3)
                .map(|axis| {
                    (u32::from(at[axis] > 0) + 2 * u32::from(at[axis] + 1 < counts[axis]))
                        << (2 * axis)
                })
                .sum();
            Piece {
                input,
                offset: edge(0),
                size: edge(1) - edge(0) + 1,
                seams,
                normals,
                materials,
                unshared,
            }
        })
    }

    /// Splits `pieces` into runs that each fit one page.
    pub(super) fn pages(self, mut pieces: &[Piece]) -> impl Iterator<Item = &[Piece]> {
        std::iter::from_fn(move || {
            let mut bytes = 0;
            let fitting =
                pieces.iter().take(MAX_PIECES.min(self.workgroups) as usize).take_while(|piece| {
                    bytes += most_bytes(piece.size, piece.unshared);
                    bytes <= self.bytes
                });
            let count = fitting.count().max(1);
            pieces.split_off(..count)
        })
    }
}
