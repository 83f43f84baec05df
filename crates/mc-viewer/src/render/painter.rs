//! Drawing egui's output. Its own wgpu back end is for an older wgpu than the mesher's.

use std::collections::HashMap;

use egui::epaint::{ClippedPrimitive, ImageData, Primitive, Vertex};
use egui::{TextureId, TexturesDelta};

use super::gpu::{Design, Gpu, layout};

pub(crate) struct Painter {
    pipeline: wgpu::RenderPipeline,
    sampler: wgpu::Sampler,
    textures: HashMap<TextureId, (wgpu::Texture, wgpu::BindGroup)>,
}

impl Painter {
    pub(crate) fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        let (attributes, filter) = (
            wgpu::vertex_attr_array![0 => Float32x2, 1 => Float32x2, 2 => Unorm8x4],
            wgpu::FilterMode::Linear,
        );
        let design = Design {
            vertex: "vertex",
            fragment: Some((
                "fragment",
                format,
                Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING),
            )),
            buffers: &[layout(size_of::<Vertex>(), wgpu::VertexStepMode::Vertex, &attributes)],
            ..Design::default()
        };
        Self {
            pipeline: gpu.pipeline(
                &gpu.device.create_shader_module(wgpu::include_wgsl!("painter.wgsl")),
                design,
            ),
            sampler: gpu.device.create_sampler(&wgpu::SamplerDescriptor {
                mag_filter: filter,
                min_filter: filter,
                ..Default::default()
            }),
            textures: HashMap::new(),
        }
    }

    /// Must see every frame's changes, drawn or not.
    pub(crate) fn update(&mut self, gpu: &Gpu, changes: &mut TexturesDelta) {
        for (id, change) in changes
            .set
            .iter()
            .flat_map(|(id, changes)| changes.iter().map(move |change| (id, change)))
        {
            let (ImageData::Color(image), [width, height]) =
                (&change.image, change.image.resolution().map(|side| side as u32));
            if change.pos.is_none() {
                let texture = gpu.texture(
                    [width, height],
                    wgpu::TextureFormat::Rgba8Unorm,
                    1,
                    wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
                );
                let view = texture.create_view(&Default::default());
                let group = gpu.bind(
                    &self.pipeline,
                    0,
                    &[
                        wgpu::BindingResource::TextureView(&view),
                        wgpu::BindingResource::Sampler(&self.sampler),
                    ],
                );
                self.textures.insert(*id, (texture, group));
            }
            if let Some((texture, _)) = self.textures.get(id) {
                let [x, y] = change.pos.unwrap_or_default().map(|c| c as u32);
                gpu.queue.write_texture(
                    wgpu::TexelCopyTextureInfo {
                        origin: wgpu::Origin3d { x, y, z: 0 },
                        ..texture.as_image_copy()
                    },
                    image.as_raw(),
                    wgpu::TexelCopyBufferLayout {
                        bytes_per_row: Some(4 * width),
                        ..Default::default()
                    },
                    wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
                );
            }
        }
        self.textures.retain(|id, _| !changes.free.contains(id));
        changes.clear();
    }

    pub(crate) fn draw(
        &self,
        gpu: &Gpu,
        target: &wgpu::Texture,
        primitives: Vec<ClippedPrimitive>,
        pixels_per_point: f32,
    ) {
        let (view, size) = (
            &target.create_view(&Default::default()),
            egui::vec2(target.width() as f32, target.height() as f32),
        );
        let ops = wgpu::Operations { load: wgpu::LoadOp::Load, store: wgpu::StoreOp::Store };
        let color_attachments = &[Some(wgpu::RenderPassColorAttachment {
            view,
            depth_slice: None,
            resolve_target: None,
            ops,
        })];
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments,
            ..Default::default()
        });
        pass.set_pipeline(&self.pipeline);
        for ClippedPrimitive { clip_rect, primitive } in primitives {
            let Primitive::Mesh(mut mesh) = primitive else { continue };
            let [low, high] = [clip_rect.min, clip_rect.max].map(|corner| {
                (corner.to_vec2() * pixels_per_point).round().clamp(egui::Vec2::ZERO, size)
            });
            let Some((_, group)) = self
                .textures
                .get(&mesh.texture_id)
                .filter(|_| (high - low).min_elem() > 0.0 && !mesh.indices.is_empty())
            else {
                continue;
            };
            for vertex in &mut mesh.vertices {
                let share = vertex.pos.to_vec2() * pixels_per_point / size;
                vertex.pos = egui::pos2(2.0 * share.x - 1.0, 1.0 - 2.0 * share.y);
            }
            pass.set_scissor_rect(
                low.x as u32,
                low.y as u32,
                (high.x - low.x) as u32,
                (high.y - low.y) as u32,
            );
            pass.set_bind_group(0, group, &[]);
            pass.set_vertex_buffer(
                0,
                gpu.buffer(&mesh.vertices, wgpu::BufferUsages::VERTEX).buffer.slice(..),
            );
            pass.set_index_buffer(
                gpu.buffer(&mesh.indices, wgpu::BufferUsages::INDEX).buffer.slice(..),
                wgpu::IndexFormat::Uint32,
            );
            pass.draw_indexed(0..mesh.indices.len() as u32, 0, 0..1);
        }
        drop(pass);
        gpu.queue.submit([encoder.finish()]);
    }
}
