//! The atomic-append mesher, at its best: buffers are reused, and only what was written is read back.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use mc_mesh::GridView;
use mc_mesh::internal::cell_triangles;
use mc_mesh::wgpu::util::{BufferInitDescriptor, DeviceExt};
use mc_mesh::wgpu::{self, BufferUsages as Usage};

use crate::{Gpu, Timing};

const TRIANGLE_BYTES: u64 = 3 * 24;

pub(crate) struct Append<'a> {
    gpu: &'a Gpu,
    workgroup_size: u32,
    pipeline: wgpu::ComputePipeline,
    bind_group: wgpu::BindGroup,
    samples: wgpu::Buffer,
    count: wgpu::Buffer,
    vertices: wgpu::Buffer,
    /// Two timestamps, then the count.
    head: wgpu::Buffer,
    body: wgpu::Buffer,
    timer: Option<(wgpu::QuerySet, wgpu::Buffer)>,
    /// Three to a triangle, each a position and a normal.
    pub(crate) output: Vec<[f32; 6]>,
}

impl<'a> Append<'a> {
    /// A mesher for cubes of `side` samples.
    pub(crate) fn new(gpu: &'a Gpu, side: usize, workgroup_size: u32) -> Self {
        let device = &gpu.device;
        let buffer = |size, usage| {
            device.create_buffer(&wgpu::BufferDescriptor {
                label: None,
                size,
                usage,
                mapped_at_creation: false,
            })
        };
        let filled = |words: &[u32], usage| {
            device.create_buffer_init(&BufferInitDescriptor {
                label: None,
                contents: bytemuck::cast_slice(words),
                usage,
            })
        };
        let mut table = [[0; 16]; 256];
        for (case, entry) in (0..=255).zip(&mut table) {
            for (slot, [low, high]) in entry.iter_mut().zip(cell_triangles(case).flatten()) {
                *slot = u32::from(low | high << 3);
            }
            entry[15] = cell_triangles(case).len() as u32;
        }
        let room = (5 * TRIANGLE_BYTES * (side as u64 - 1).pow(3))
            .min(device.limits().max_storage_buffer_binding_size);
        let bound = [
            filled(&[side as u32], Usage::UNIFORM),
            filled(table.as_flattened(), Usage::STORAGE),
            buffer(4 * side.pow(3) as u64, Usage::STORAGE | Usage::COPY_DST),
            buffer(4, Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST),
            buffer(room, Usage::STORAGE | Usage::COPY_SRC),
        ];
        let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: None,
            layout: None,
            module: &device.create_shader_module(wgpu::include_wgsl!("append.wgsl")),
            entry_point: None,
            compilation_options: wgpu::PipelineCompilationOptions {
                constants: &[("WORKGROUP", workgroup_size.into())],
                ..Default::default()
            },
            cache: None,
        });
        let entries: Vec<_> = (0..)
            .zip(&bound)
            .map(|(binding, buffer)| wgpu::BindGroupEntry {
                binding,
                resource: buffer.as_entire_binding(),
            })
            .collect();
        let bind_group = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &pipeline.get_bind_group_layout(0),
            entries: &entries,
        });
        let timer = device.features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| {
            let queries = device.create_query_set(&wgpu::QuerySetDescriptor {
                label: None,
                ty: wgpu::QueryType::Timestamp,
                count: 2,
            });
            (queries, buffer(16, Usage::QUERY_RESOLVE | Usage::COPY_SRC))
        });
        let ([_, _, samples, count, vertices], read) = (bound, Usage::MAP_READ | Usage::COPY_DST);
        let (head, body) = (buffer(24, read), buffer(room, read));
        Self {
            gpu,
            workgroup_size,
            pipeline,
            bind_group,
            samples,
            count,
            vertices,
            head,
            body,
            timer,
            output: Vec::new(),
        }
    }

    pub(crate) fn mesh(&mut self, grid: GridView<'_>) -> Result<Timing> {
        let (start, Gpu { device, queue }, cells) =
            (Instant::now(), self.gpu, grid.dims()[0] as u32 - 1);
        queue.write_buffer(&self.samples, 0, bytemuck::cast_slice(grid.samples()));
        let mut encoder = device.create_command_encoder(&Default::default());
        encoder.clear_buffer(&self.count, 0, None);
        let timestamp_writes =
            self.timer.as_ref().map(|(query_set, _)| wgpu::ComputePassTimestampWrites {
                query_set,
                beginning_of_pass_write_index: Some(0),
                end_of_pass_write_index: Some(1),
            });
        let mut pass = encoder
            .begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes });
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bind_group, &[]);
        pass.dispatch_workgroups((cells * cells).div_ceil(self.workgroup_size), cells, 1);
        drop(pass);
        if let Some((queries, resolved)) = &self.timer {
            encoder.resolve_query_set(queries, 0..2, resolved, 0);
            encoder.copy_buffer_to_buffer(resolved, 0, &self.head, 0, 16);
        }
        encoder.copy_buffer_to_buffer(&self.count, 0, &self.head, 16, 4);
        let [began, ended, triangles] =
            self.gpu.read(encoder, &self.head, 24, bytemuck::pod_read_unaligned::<[u64; 3]>)?;
        let counted = start.elapsed();

        let bytes = triangles * TRIANGLE_BYTES;
        ensure!(bytes <= self.vertices.size(), "the atomic-append shader overflowed its buffer");
        self.output.clear();
        if bytes > 0 {
            let mut encoder = device.create_command_encoder(&Default::default());
            encoder.copy_buffer_to_buffer(&self.vertices, 0, &self.body, 0, bytes);
            self.gpu.read(encoder, &self.body, bytes, |bytes| {
                self.output.extend_from_slice(bytemuck::cast_slice(bytes))
            })?;
        }
        let nanoseconds =
            ended.saturating_sub(began) as f64 * f64::from(queue.get_timestamp_period());
        let (total, compute) = (
            start.elapsed(),
            self.timer.as_ref().map(|_| Duration::from_nanos(nanoseconds as u64)),
        );
        Ok(Timing {
            total,
            parts: compute
                .map(|compute| [counted.saturating_sub(compute), compute, total - counted]),
            bytes_read: bytes + 4,
        })
    }
}

impl Gpu {
    fn read<T>(
        &self,
        encoder: wgpu::CommandEncoder,
        buffer: &wgpu::Buffer,
        bytes: u64,
        reader: impl FnOnce(&[u8]) -> T,
    ) -> Result<T> {
        self.queue.submit([encoder.finish()]);
        buffer.map_async(wgpu::MapMode::Read, ..bytes, |_| {});
        self.device.poll(wgpu::PollType::wait_indefinitely())?;
        let result = reader(&buffer.get_mapped_range(..bytes)?);
        buffer.unmap();
        Ok(result)
    }
}
