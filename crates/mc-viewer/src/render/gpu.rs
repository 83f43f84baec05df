//! The device, and short ways to make things on it.

use anyhow::{Context, Result};
use wgpu::util::DeviceExt;

pub(crate) struct Gpu {
    pub(crate) adapter: wgpu::Adapter,
    pub(crate) device: wgpu::Device,
    pub(crate) queue: wgpu::Queue,
}

pub(crate) fn instance() -> wgpu::Instance {
    wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env())
}

impl Gpu {
    pub(crate) fn new(
        instance: &wgpu::Instance,
        compatible_surface: Option<&wgpu::Surface<'_>>,
    ) -> Result<Self> {
        let options = wgpu::RequestAdapterOptions {
            power_preference: wgpu::PowerPreference::HighPerformance,
            compatible_surface,
            ..Default::default()
        };
        let adapter = pollster::block_on(instance.request_adapter(&options))
            .context("there is no GPU adapter; install the graphics card's driver, or for a software adapter on Debian, mesa-vulkan-drivers")?;
        let required_limits = wgpu::Limits::defaults().or_worse_values_from(&adapter.limits());
        let (device, queue) =
            pollster::block_on(adapter.request_device(&wgpu::DeviceDescriptor {
                required_limits,
                ..Default::default()
            }))?;
        // The default handler panics, which would lose unsaved edits.
        device.on_uncaptured_error(std::sync::Arc::new(|error| eprintln!("warning: {error}")));
        Ok(Self { adapter, device, queue })
    }

    pub(crate) fn is_software(&self) -> bool {
        self.adapter.get_info().device_type == wgpu::DeviceType::Cpu
    }

    pub(super) fn buffer<T: bytemuck::Pod>(
        &self,
        items: &[T],
        usage: wgpu::BufferUsages,
    ) -> Filled {
        let contents = if items.is_empty() { &[0; 4] } else { bytemuck::cast_slice(items) };
        Filled {
            buffer: self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
                label: None,
                contents,
                usage,
            }),
            count: items.len() as u32,
        }
    }

    pub(crate) fn texture(
        &self,
        [width, height]: [u32; 2],
        format: wgpu::TextureFormat,
        sample_count: u32,
        usage: wgpu::TextureUsages,
    ) -> wgpu::Texture {
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage,
            view_formats: &[],
            texture_binding_view_dimension: None,
        })
    }

    /// The resources of one of a pipeline's groups, in the order of their bindings.
    pub(super) fn bind(
        &self,
        pipeline: &wgpu::RenderPipeline,
        group: u32,
        resources: &[wgpu::BindingResource<'_>],
    ) -> wgpu::BindGroup {
        let entries: Vec<_> = (0..)
            .zip(resources)
            .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource: resource.clone() })
            .collect();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &pipeline.get_bind_group_layout(group),
            entries: &entries,
        })
    }

    pub(super) fn pipeline(
        &self,
        module: &wgpu::ShaderModule,
        design: Design<'_>,
    ) -> wgpu::RenderPipeline {
        let Design { vertex, fragment, buffers, topology, cull_mode, depth_stencil, samples } =
            design;
        let targets = fragment.map(|(_, format, blend)| {
            Some(wgpu::ColorTargetState { format, blend, write_mask: wgpu::ColorWrites::ALL })
        });
        self.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(vertex),
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: Some(vertex),
                compilation_options: Default::default(),
                buffers,
            },
            fragment: fragment.map(|(name, ..)| wgpu::FragmentState {
                module,
                entry_point: Some(name),
                compilation_options: Default::default(),
                targets: targets.as_slice(),
            }),
            primitive: wgpu::PrimitiveState { topology, cull_mode, ..Default::default() },
            depth_stencil,
            multisample: wgpu::MultisampleState { count: samples.max(1), ..Default::default() },
            multiview_mask: None,
            cache: None,
        })
    }
}

/// A buffer, and how many items it has.
pub(super) struct Filled {
    pub(super) buffer: wgpu::Buffer,
    pub(super) count: u32,
}

/// What differs between pipelines.
#[derive(Clone, Default)]
pub(super) struct Design<'a> {
    pub(super) vertex: &'a str,
    pub(super) fragment: Option<(&'a str, wgpu::TextureFormat, Option<wgpu::BlendState>)>,
    pub(super) buffers: &'a [Option<wgpu::VertexBufferLayout<'a>>],
    pub(super) topology: wgpu::PrimitiveTopology,
    pub(super) cull_mode: Option<wgpu::Face>,
    pub(super) depth_stencil: Option<wgpu::DepthStencilState>,
    pub(super) samples: u32,
}

pub(super) const fn layout(
    stride: usize,
    step_mode: wgpu::VertexStepMode,
    attributes: &[wgpu::VertexAttribute],
) -> Option<wgpu::VertexBufferLayout<'_>> {
    Some(wgpu::VertexBufferLayout { array_stride: stride as u64, step_mode, attributes })
}
