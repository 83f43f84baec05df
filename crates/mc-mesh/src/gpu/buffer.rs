//! Buffers that grow on demand, and knowing when they are mapped.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use super::context::Context;
use super::{GpuError, GpuStats};

/// Enough for one element of any binding, so that an unused buffer can still be bound.
const LEAST_BYTES: u64 = 128;

#[derive(Debug)]
pub(super) struct Growing(pub(super) wgpu::Buffer);

impl Growing {
    pub(super) fn new(
        context: &Context,
        usage: wgpu::BufferUsages,
        bytes: u64,
        stats: &mut GpuStats,
    ) -> Self {
        stats.buffers_created += 1;
        Self(context.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("mc-mesh"),
            size: bytes.max(LEAST_BYTES),
            usage,
            mapped_at_creation: usage.contains(wgpu::BufferUsages::MAP_WRITE),
        }))
    }

    /// Makes it at least `bytes` long, losing its contents if it was not. Says whether it grew.
    pub(super) fn reserve(&mut self, context: &Context, bytes: u64, stats: &mut GpuStats) -> bool {
        let grows = bytes > self.0.size();
        if grows {
            // A quarter to spare, so that a surface that changes a little needs no new buffer.
            let roomy = (bytes + bytes / 4).next_multiple_of(LEAST_BYTES).min(context.limits.bytes);
            *self = Self::new(context, self.0.usage(), roomy.max(bytes), stats);
        }
        grows
    }

    /// Passes the first `bytes` to `reader`, and unmaps the buffer.
    pub(super) fn read<T>(
        &self,
        bytes: u64,
        reader: impl FnOnce(&[u8]) -> T,
    ) -> Result<T, GpuError> {
        let result = reader(&self.0.get_mapped_range(..bytes).map_err(|_| GpuError::DeviceLost)?);
        self.0.unmap();
        Ok(result)
    }
}

/// The mappings that one submission is waiting for.
#[derive(Debug, Default)]
pub(super) struct Mappings {
    pending: AtomicUsize,
    failed: AtomicBool,
}

impl Mappings {
    pub(super) fn request(
        self: &Arc<Self>,
        buffer: &wgpu::Buffer,
        mode: wgpu::MapMode,
        bytes: u64,
    ) {
        self.pending.fetch_add(1, Ordering::SeqCst);
        let mappings = Arc::clone(self);
        buffer.map_async(mode, ..bytes, move |result| {
            mappings.failed.fetch_or(result.is_err(), Ordering::SeqCst);
            mappings.pending.fetch_sub(1, Ordering::SeqCst);
        });
    }

    pub(super) fn are_ready(&self) -> Result<bool, GpuError> {
        let ready = self.pending.load(Ordering::SeqCst) == 0;
        if self.failed.load(Ordering::SeqCst) { Err(GpuError::DeviceLost) } else { Ok(ready) }
    }
}
