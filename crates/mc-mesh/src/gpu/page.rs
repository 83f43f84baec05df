//! The buffers of a run of pieces that share their dispatches.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use wgpu::{BufferUsages as Usage, MapMode};

use super::buffer::{Growing, Mappings};
use super::context::{Context, Stage};
use super::plan::{Input, Piece, VERTEX_BYTES, WORD_BYTES};
use super::upload::{self, Header};
use super::{GpuError, GpuStats};

pub(super) const DRAW_BYTES: u64 = size_of::<wgpu::util::DrawIndexedIndirectArgs>() as u64;

/// The size of a piece's output, and where it starts, in `u32`s.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Span {
    pub(super) vertices: u32,
    pub(super) triangles: u32,
    pub(super) vertex_start: u32,
    pub(super) triangle_start: u32,
}

#[derive(Debug)]
pub(super) struct Page {
    resident: bool,
    pub(super) pieces: Vec<Piece>,
    /// Empty until the counts have been read.
    pub(super) spans: Vec<Span>,
    headers: Vec<Header>,
    sample_bytes: u64,
    /// Mapped for writing whenever the GPU is not using it.
    staging: Growing,
    /// The shader's bindings after the table.
    bound: [Growing; 6],
    spans_copy: Growing,
    output_copy: Growing,
    bind_group: wgpu::BindGroup,
}

const HEADERS: usize = 0;
const SAMPLES: usize = 1;
const SPANS: usize = 3;
const DRAWS: usize = 4;
const OUTPUT: usize = 5;

impl Page {
    pub(super) fn new(context: &Context, resident: bool, stats: &mut GpuStats) -> Self {
        let mut buffer = |usage| Growing::new(context, usage, 0, stats);
        let (input, read) = (Usage::COPY_DST, Usage::MAP_READ | Usage::COPY_DST);
        let drawn = if resident { Usage::VERTEX | Usage::INDEX } else { Usage::empty() };
        let bound = [
            input,
            input,
            Usage::empty(),
            Usage::COPY_SRC,
            Usage::INDIRECT | Usage::COPY_SRC,
            Usage::COPY_SRC | drawn,
        ]
        .map(|usage| buffer(usage | Usage::STORAGE));
        Self {
            resident,
            pieces: Vec::new(),
            spans: Vec::new(),
            headers: Vec::new(),
            sample_bytes: 0,
            staging: buffer(Usage::MAP_WRITE | Usage::COPY_SRC),
            spans_copy: buffer(read),
            output_copy: buffer(read),
            bind_group: bind(context, &bound),
            bound,
        }
    }

    pub(super) fn bytes_held(&self) -> u64 {
        let others = [&self.staging, &self.spans_copy, &self.output_copy];
        self.bound.iter().chain(others).map(|buffer| buffer.0.size()).sum()
    }

    pub(super) fn output(&self) -> &wgpu::Buffer {
        &self.bound[OUTPUT].0
    }

    pub(super) fn draws(&self) -> &wgpu::Buffer {
        &self.bound[DRAWS].0
    }

    /// Where the output's vertices end, and where its triangles do.
    pub(super) fn output_bytes(&self) -> [u64; 2] {
        let (Some(first), Some(last)) = (self.spans.first(), self.spans.last()) else {
            return [0; 2];
        };
        let end = last.triangle_start + last.triangles * if self.resident { 3 } else { 2 };
        [first.triangle_start, end].map(|words| 4 * u64::from(words))
    }

    fn span_bytes(&self) -> u64 {
        (self.pieces.len() * size_of::<Span>()) as u64
    }

    /// Copies the samples of `pieces` to where the GPU can fetch them.
    pub(super) fn stage(
        &mut self,
        context: &Context,
        inputs: &[Input<'_>],
        pieces: &[Piece],
        stats: &mut GpuStats,
    ) -> Result<(), GpuError> {
        self.pieces.clear();
        self.pieces.extend(pieces);
        self.spans.clear();
        let (samples, words) = upload::lay_out(inputs, pieces, self.resident, &mut self.headers);
        let header_bytes = size_of_val(&*self.headers) as u64;
        self.sample_bytes = 4 * u64::from(samples);
        let sizes = [
            header_bytes,
            self.sample_bytes,
            WORD_BYTES * u64::from(words),
            self.span_bytes(),
            DRAW_BYTES * pieces.len() as u64,
        ];
        let mut grew = false;
        for (buffer, bytes) in self.bound.iter_mut().zip(sizes) {
            grew |= buffer.reserve(context, bytes, stats);
        }
        if grew {
            self.bind_group = bind(context, &self.bound);
        }
        self.spans_copy.reserve(context, sizes[SPANS], stats);

        let bytes = header_bytes + self.sample_bytes;
        self.staging.reserve(context, bytes, stats);
        let mut view =
            self.staging.0.get_mapped_range_mut(..bytes).map_err(|_| GpuError::DeviceLost)?;
        upload::write(inputs, pieces, &self.headers, view.slice(..));
        drop(view);
        self.staging.0.unmap();
        stats.bytes_uploaded += bytes;
        Ok(())
    }

    pub(super) fn copy_input(&self, encoder: &mut wgpu::CommandEncoder) {
        let header_bytes = size_of_val(&*self.headers) as u64;
        encoder.copy_buffer_to_buffer(&self.staging.0, 0, &self.bound[HEADERS].0, 0, header_bytes);
        encoder.copy_buffer_to_buffer(
            &self.staging.0,
            header_bytes,
            &self.bound[SAMPLES].0,
            0,
            self.sample_bytes,
        );
    }

    pub(super) fn dispatch(
        &self,
        context: &Context,
        stage: Stage,
        pass: &mut wgpu::ComputePass<'_>,
    ) {
        let most = |unshared: bool, count: fn(&Span) -> u32| {
            let spans =
                self.pieces.iter().zip(&self.spans).filter(|(piece, _)| piece.unshared == unshared);
            spans.map(|(_, span)| count(span)).max()
        };
        let invocations = match stage {
            Stage::Classify | Stage::Count => self.pieces.iter().map(Piece::words).max(),
            Stage::Scan | Stage::Place => Some(1),
            Stage::Vertices => most(false, |span| span.vertices),
            Stage::Triangles => most(false, |span| span.triangles),
            Stage::Flat => most(true, |span| span.triangles),
        };
        if let Some(invocations @ 1..) = invocations {
            pass.set_bind_group(0, &self.bind_group, &[]);
            pass.dispatch_workgroups(
                invocations.div_ceil(context.limits.workgroup_size),
                self.pieces.len() as u32,
                1,
            );
        }
    }

    pub(super) fn copy_spans(&self, encoder: &mut wgpu::CommandEncoder) {
        encoder.copy_buffer_to_buffer(
            &self.bound[SPANS].0,
            0,
            &self.spans_copy.0,
            0,
            self.span_bytes(),
        );
    }

    pub(super) fn map_spans(&self, mappings: &Arc<Mappings>) {
        mappings.request(&self.spans_copy.0, MapMode::Read, self.span_bytes());
        mappings.request(&self.staging.0, MapMode::Write, self.staging.0.size());
    }

    /// Reads the counts, and makes room for exactly that output.
    pub(super) fn size_output(
        &mut self,
        context: &Context,
        stats: &mut GpuStats,
    ) -> Result<(), GpuError> {
        let span_bytes = self.span_bytes();
        self.spans_copy
            .read(span_bytes, |bytes| self.spans.extend(bytemuck::cast_slice::<u8, Span>(bytes)))?;
        stats.bytes_read += span_bytes;
        let [vertex_bytes, bytes] = self.output_bytes();
        debug_assert!(!self.resident || vertex_bytes % VERTEX_BYTES == 0);
        if self.bound[OUTPUT].reserve(context, bytes, stats) {
            self.bind_group = bind(context, &self.bound);
        }
        if !self.resident {
            self.output_copy.reserve(context, bytes, stats);
        }
        Ok(())
    }

    pub(super) fn copy_output(&self, encoder: &mut wgpu::CommandEncoder) {
        if let bytes @ 1.. = self.output_bytes()[1] {
            encoder.copy_buffer_to_buffer(self.output(), 0, &self.output_copy.0, 0, bytes);
        }
    }

    pub(super) fn map_output(&self, mappings: &Arc<Mappings>) {
        if let bytes @ 1.. = self.output_bytes()[1] {
            mappings.request(&self.output_copy.0, MapMode::Read, bytes);
        }
    }

    pub(super) fn read_output<T>(&self, reader: impl FnOnce(&[u32]) -> T) -> Result<T, GpuError> {
        match self.output_bytes() {
            [_, 0] => Ok(reader(&[])),
            [_, bytes] => self.output_copy.read(bytes, |bytes| reader(bytemuck::cast_slice(bytes))),
        }
    }
}

fn bind(context: &Context, bound: &[Growing; 6]) -> wgpu::BindGroup {
    let buffers = std::iter::once(&context.table).chain(bound.iter().map(|buffer| &buffer.0));
    let entries: Vec<_> = (0..)
        .zip(buffers)
        .map(|(binding, buffer)| wgpu::BindGroupEntry {
            binding,
            resource: buffer.as_entire_binding(),
        })
        .collect();
    context.device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: Some("mc-mesh"),
        layout: &context.layout,
        entries: &entries,
    })
}
