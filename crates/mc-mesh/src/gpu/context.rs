//! The device and the pipelines, made once and shared by every batch.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::plan::Limits;
use super::{GpuError, GpuSettings};
use crate::Error;
use crate::table::{CASES, cap_case};

pub(super) const SHADER: &str = concat!(
    include_str!("shaders/layout.wgsl"),
    include_str!("shaders/classify.wgsl"),
    include_str!("shaders/scan.wgsl"),
    include_str!("shaders/vertex.wgsl"),
    include_str!("shaders/emit.wgsl"),
);
pub(super) const BINDINGS: u32 = 7;
const READ_ONLY_BINDINGS: u32 = 3;

/// The shader's entry points.
#[derive(Clone, Copy)]
pub(super) enum Stage {
    Classify,
    Count,
    Scan,
    Place,
    Vertices,
    Triangles,
    Flat,
}

pub(super) const ENTRY_POINTS: [&str; 7] =
    ["classify", "count", "scan", "place", "emit_vertices", "emit_triangles", "emit_flat"];

#[derive(Debug)]
pub(super) struct Context {
    pub(super) device: wgpu::Device,
    pub(super) queue: wgpu::Queue,
    pub(super) limits: Limits,
    pub(super) timestamps: bool,
    pub(super) layout: wgpu::BindGroupLayout,
    pub(super) table: wgpu::Buffer,
    pipelines: [wgpu::ComputePipeline; 7],
}

/// A device with WebGPU's default limits on the system's fastest adapter.
pub(super) fn own_device(settings: &GpuSettings) -> Result<(wgpu::Device, wgpu::Queue), GpuError> {
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let power_preference =
        wgpu::PowerPreference::from_env().unwrap_or(wgpu::PowerPreference::HighPerformance);
    let options = wgpu::RequestAdapterOptions { power_preference, ..Default::default() };
    let adapter = pollster::block_on(instance.request_adapter(&options))
        .map_err(|error| GpuError::NoAdapter { reason: error.to_string() })?;
    let mut required_features = adapter.features() & wgpu::Features::TIMESTAMP_QUERY;
    if !settings.timestamps {
        required_features = wgpu::Features::empty();
    }
    let required_limits = wgpu::Limits::defaults().or_worse_values_from(&adapter.limits());
    let wanted = wgpu::DeviceDescriptor {
        label: Some("mc-mesh"),
        required_features,
        required_limits,
        ..Default::default()
    };
    pollster::block_on(adapter.request_device(&wanted))
        .map_err(|error| GpuError::NoAdapter { reason: error.to_string() })
}

impl Context {
    pub(super) fn new(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        settings: &GpuSettings,
    ) -> Result<Self, Error> {
        let contents: Vec<u8> = CASES
            .into_iter()
            .chain((0..6 * 256).map(|entry| cap_case(entry / 256, entry as u8)))
            .flat_map(|case| case.edges.into_iter().chain([case.len]))
            .collect();
        let limits = Limits::of(&device.limits(), settings.workgroup_size, contents.len())?;
        Ok(guarded(device, || {
            let layout = bind_group_layout(device);
            let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
                label: Some("mc-mesh"),
                source: wgpu::ShaderSource::Wgsl(SHADER.into()),
            });
            let pipeline_layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                bind_group_layouts: &[Some(&layout)],
                ..Default::default()
            });
            let pipelines = ENTRY_POINTS.map(|entry_point| {
                device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                    label: Some(entry_point),
                    layout: Some(&pipeline_layout),
                    module: &module,
                    entry_point: Some(entry_point),
                    compilation_options: wgpu::PipelineCompilationOptions {
                        constants: &[("WORKGROUP", settings.workgroup_size.into())],
                        zero_initialize_workgroup_memory: false,
                    },
                    cache: None,
                })
            });
            let table = device.create_buffer(&wgpu::BufferDescriptor {
                label: Some("mc-mesh table"),
                size: contents.len() as u64,
                usage: wgpu::BufferUsages::STORAGE,
                mapped_at_creation: true,
            });
            table
                .get_mapped_range_mut(..)
                .map_err(|_| GpuError::DeviceLost)?
                .copy_from_slice(&contents);
            table.unmap();
            let timestamps =
                settings.timestamps && device.features().contains(wgpu::Features::TIMESTAMP_QUERY);
            Ok(Self {
                device: device.clone(),
                queue: queue.clone(),
                limits,
                timestamps,
                layout,
                table,
                pipelines,
            })
        })?)
    }

    pub(super) fn pipeline(&self, stage: Stage) -> &wgpu::ComputePipeline {
        &self.pipelines[stage as usize]
    }

    /// Runs the callbacks of finished work, after waiting for `submission` if there is one.
    pub(super) fn poll(&self, submission: Option<wgpu::SubmissionIndex>) -> Result<(), GpuError> {
        let how = submission.map_or(wgpu::PollType::Poll, |index| wgpu::PollType::Wait {
            submission_index: Some(index),
            timeout: None,
        });
        // wgpu panics if the driver reports the device lost during this call.
        match catch_unwind(AssertUnwindSafe(|| self.device.poll(how))) {
            Ok(Ok(_)) => Ok(()),
            _ => Err(GpuError::DeviceLost),
        }
    }
}

fn bind_group_layout(device: &wgpu::Device) -> wgpu::BindGroupLayout {
    let entries: Vec<_> = (0..BINDINGS)
        .map(|binding| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::COMPUTE,
            ty: wgpu::BindingType::Buffer {
                ty: wgpu::BufferBindingType::Storage { read_only: binding < READ_ONLY_BINDINGS },
                has_dynamic_offset: false,
                min_binding_size: None,
            },
            count: None,
        })
        .collect();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: Some("mc-mesh"),
        entries: &entries,
    })
}

/// Runs `job` so that its errors reach the caller, and not the device's own handler.
///
/// A lost device reports to no scope, and its callback may be the game's. It shows as a buffer that
/// will not map, which `job` reports, and as the objects made from it being invalid.
pub(super) fn guarded<T>(
    device: &wgpu::Device,
    job: impl FnOnce() -> Result<T, GpuError>,
) -> Result<T, GpuError> {
    let pop = |scope: wgpu::ErrorScopeGuard| pollster::block_on(scope.pop()).map(GpuError::of);
    let validation = device.push_error_scope(wgpu::ErrorFilter::Validation);
    let internal = device.push_error_scope(wgpu::ErrorFilter::Internal);
    let memory = device.push_error_scope(wgpu::ErrorFilter::OutOfMemory);
    let result = job();
    match [pop(memory), pop(internal), pop(validation)] {
        [None, None, None] => result,
        [Some(error), ..] => Err(error),
        _ if is_lost(device) => Err(GpuError::DeviceLost),
        [_, Some(error), _] | [.., Some(error)] => Err(error),
    }
}

fn is_lost(device: &wgpu::Device) -> bool {
    let _validation = device.push_error_scope(wgpu::ErrorFilter::Validation);
    let _memory = device.push_error_scope(wgpu::ErrorFilter::OutOfMemory);
    let usage = wgpu::BufferUsages::MAP_WRITE;
    let probe = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: 8,
        usage,
        mapped_at_creation: true,
    });
    probe.get_mapped_range_mut(..).is_err()
}
