//! The scene's pipelines.

use wgpu::VertexStepMode::{Instance as PerInstance, Vertex as PerVertex};
use wgpu::{CompareFunction, PrimitiveTopology, vertex_attr_array};

use super::gpu::{Design, Gpu, layout};
use super::{Globals, Instance};
use crate::picture::{Line, Vertex};

pub(super) const DEPTH: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;
const SHADOW_SIZE: u32 = 2048;

/// A pipeline with its groups.
pub(super) struct Bound(wgpu::RenderPipeline, Vec<wgpu::BindGroup>);

impl Bound {
    pub(super) fn set(&self, pass: &mut wgpu::RenderPass<'_>) {
        pass.set_pipeline(&self.0);
        (0..).zip(&self.1).for_each(|(index, group)| pass.set_bind_group(index, group, &[]));
    }
}

pub(super) struct Pipelines {
    pub(super) globals: wgpu::Buffer,
    pub(super) shadow_map: wgpu::TextureView,
    pub(super) shadow: Bound,
    pub(super) sky: Bound,
    pub(super) ground: Bound,
    pub(super) wire: Bound,
    pub(super) tint: Bound,
    pub(super) line: Bound,
}

impl Pipelines {
    pub(super) fn new(gpu: &Gpu, format: wgpu::TextureFormat, samples: u32) -> Self {
        let module = gpu.device.create_shader_module(wgpu::include_wgsl!("scene.wgsl"));
        let globals = gpu
            .buffer(
                &[<Globals as bytemuck::Zeroable>::zeroed()],
                wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST,
            )
            .buffer;
        let usage = wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::TEXTURE_BINDING;
        let shadow_map =
            gpu.texture([SHADOW_SIZE; 2], DEPTH, 1, usage).create_view(&Default::default());
        let make = |design: Design<'_>| {
            let pipeline = gpu.pipeline(&module, design);
            let group = gpu.bind(&pipeline, 0, &[globals.as_entire_binding()]);
            Bound(pipeline, vec![group])
        };
        let depth = |writes: bool, compare, slope_scale: f32| {
            let bias = wgpu::DepthBiasState { slope_scale, ..Default::default() };
            Some(wgpu::DepthStencilState {
                format: DEPTH,
                depth_write_enabled: Some(writes),
                depth_compare: Some(compare),
                stencil: Default::default(),
                bias,
            })
        };
        let (of_vertex, of_instance) = (
            vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Unorm8x4],
            vertex_attr_array![4 => Float32x3, 5 => Unorm8x4],
        );
        let of_line =
            vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Unorm8x4, 3 => Float32];
        let meshes = [
            layout(size_of::<Vertex>(), PerVertex, &of_vertex),
            layout(size_of::<Instance>(), PerInstance, &of_instance),
        ];
        // With no stride, every line of a sketch gets the same offset.
        let lines = [
            layout(size_of::<Line>(), PerInstance, &of_line),
            layout(0, PerInstance, &of_instance),
        ];
        let over = Design {
            vertex: "ground_vertex",
            fragment: Some(("plain_fragment", format, Some(wgpu::BlendState::ALPHA_BLENDING))),
            buffers: &meshes,
            depth_stencil: depth(false, CompareFunction::GreaterEqual, 0.0),
            samples,
            ..Design::default()
        };
        let opaque = |fragment| Design { fragment: Some((fragment, format, None)), ..over.clone() };

        let mut ground = make(Design {
            cull_mode: Some(wgpu::Face::Back),
            depth_stencil: depth(true, CompareFunction::Greater, -1.0),
            ..opaque("ground_fragment")
        });
        let filter = wgpu::FilterMode::Linear;
        let sampler = gpu.device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: filter,
            min_filter: filter,
            compare: Some(CompareFunction::LessEqual),
            ..Default::default()
        });
        ground.1.push(gpu.bind(
            &ground.0,
            1,
            &[
                wgpu::BindingResource::TextureView(&shadow_map),
                wgpu::BindingResource::Sampler(&sampler),
            ],
        ));
        let shadow = Design {
            vertex: "shadow_vertex",
            buffers: &meshes,
            cull_mode: Some(wgpu::Face::Back),
            depth_stencil: depth(true, CompareFunction::Less, 2.5),
            ..Design::default()
        };
        Self {
            shadow: make(shadow),
            sky: make(Design { vertex: "sky_vertex", buffers: &[], ..opaque("sky_fragment") }),
            ground,
            wire: make(Design { topology: PrimitiveTopology::LineList, ..opaque("wire_fragment") }),
            line: make(Design {
                vertex: "line_vertex",
                buffers: &lines,
                topology: PrimitiveTopology::TriangleStrip,
                ..over.clone()
            }),
            tint: make(over),
            globals,
            shadow_map,
        }
    }
}
