//! Timestamps around the copies and the shaders.

use std::sync::Arc;
use std::time::Duration;

use wgpu::BufferUsages as Usage;

use super::buffer::{Growing, Mappings};
use super::context::Context;
use super::{GpuError, GpuStats};

const STAMPS: u32 = 8;
const BYTES: u64 = STAMPS as u64 * wgpu::QUERY_SIZE as u64;

/// The passes of a batch. Plain timestamp queries are written only by passes, so the first and last
/// are empty ones that mark the ends of the copies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Pass {
    Start,
    Count,
    Emit,
    End,
}

#[derive(Debug)]
pub(super) struct Timer {
    queries: wgpu::QuerySet,
    resolved: Growing,
    copy: Growing,
}

impl Timer {
    pub(super) fn new(context: &Context, stats: &mut GpuStats) -> Self {
        let wanted = wgpu::QuerySetDescriptor {
            label: Some("mc-mesh"),
            ty: wgpu::QueryType::Timestamp,
            count: STAMPS,
        };
        Self {
            queries: context.device.create_query_set(&wanted),
            resolved: Growing::new(context, Usage::QUERY_RESOLVE | Usage::COPY_SRC, BYTES, stats),
            copy: Growing::new(context, Usage::MAP_READ | Usage::COPY_DST, BYTES, stats),
        }
    }

    pub(super) fn writes(&self, pass: Pass) -> wgpu::ComputePassTimestampWrites<'_> {
        wgpu::ComputePassTimestampWrites {
            query_set: &self.queries,
            beginning_of_pass_write_index: Some(2 * pass as u32),
            end_of_pass_write_index: Some(2 * pass as u32 + 1),
        }
    }

    /// Adds the empty pass `Start` or `End`.
    pub(super) fn mark(&self, pass: Pass, encoder: &mut wgpu::CommandEncoder) {
        drop(encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: None,
            timestamp_writes: Some(self.writes(pass)),
        }));
        if pass == Pass::End {
            encoder.resolve_query_set(&self.queries, 0..STAMPS, &self.resolved.0, 0);
            encoder.copy_buffer_to_buffer(&self.resolved.0, 0, &self.copy.0, 0, BYTES);
        }
    }

    pub(super) fn map(&self, mappings: &Arc<Mappings>) {
        mappings.request(&self.copy.0, wgpu::MapMode::Read, BYTES);
    }

    pub(super) fn add_to(&self, context: &Context, stats: &mut GpuStats) -> Result<(), GpuError> {
        let stamps: [u64; STAMPS as usize] = self.copy.read(BYTES, bytemuck::pod_read_unaligned)?;
        let period = f64::from(context.queue.get_timestamp_period());
        let after = |stamp: usize| {
            Duration::from_nanos(
                (stamps[stamp + 1].saturating_sub(stamps[stamp]) as f64 * period) as u64,
            )
        };
        stats.upload += after(1);
        stats.compute = Some(stats.compute.unwrap_or_default() + after(2) + after(4));
        stats.read_back += after(5);
        Ok(())
    }
}
