//! Drawing: meshes and sketches in, pixels out.

mod gpu;
mod model;
mod painter;
mod pipelines;

use bytemuck::{Pod, Zeroable};
use glam::camera::rh::{proj::directx, view};
use glam::{DVec3, Mat4, Vec3};

use crate::camera::Camera;
use gpu::Filled;
pub(crate) use gpu::{Gpu, instance};
pub(crate) use model::{Drawing, Model};
pub(crate) use painter::Painter;
use pipelines::{DEPTH, Pipelines};

const SUN: Vec3 = Vec3::new(-0.86, 0.48, 0.16);
/// How far from the middle of the shadow map its edges are, in metres.
const SHADOW_REACH: f32 = 170.0;
/// The period of the ground's grain, in metres.
const GRAIN: f64 = 4096.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Shading {
    #[default]
    Smooth,
    Flat,
    Wireframe,
}

/// A model somewhere, and a colour mixed into it by its alpha.
pub(crate) struct Placed<'a> {
    pub(crate) model: &'a Model,
    pub(crate) position: DVec3,
    pub(crate) tint: [u8; 4],
}

pub(crate) struct Frame<'a> {
    pub(crate) camera: Camera,
    pub(crate) shading: Shading,
    /// The distance at which fog hides all.
    pub(crate) far: f64,
    pub(crate) models: &'a [Placed<'a>],
    pub(crate) drawings: [&'a Drawing; 2],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Globals {
    to_clip: [f32; 16],
    to_shadow: [f32; 16],
    lens: [[f32; 4]; 3],
    sun: [f32; 4],
    eye: [f32; 4],
    pixels: [f32; 4],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Instance {
    offset: [f32; 3],
    tint: [u8; 4],
}

pub(crate) struct Renderer {
    pub(crate) gpu: Gpu,
    pipelines: Pipelines,
    samples: u32,
    /// The depth buffer, and the colour buffer if it is multisampled.
    targets: Option<(wgpu::TextureView, Option<wgpu::TextureView>)>,
}

impl Renderer {
    /// `format` must not be an sRGB one, since the shaders encode their own output.
    pub(crate) fn new(gpu: Gpu, format: wgpu::TextureFormat, samples: u32) -> Self {
        Self { pipelines: Pipelines::new(&gpu, format, samples), gpu, samples, targets: None }
    }

    /// Gives the number of triangles in view.
    pub(crate) fn draw(&mut self, target: &wgpu::Texture, frame: &Frame<'_>) -> u32 {
        let (gpu, size, eye) =
            (&self.gpu, [target.width(), target.height()], frame.camera.position);
        let attachment = |format| {
            gpu.texture(size, format, self.samples, wgpu::TextureUsages::RENDER_ATTACHMENT)
                .create_view(&Default::default())
        };
        self.targets.take_if(|(depth, _)| depth.texture().size() != target.size());
        let (depth, multisampled) = &*self.targets.get_or_insert_with(|| {
            (attachment(DEPTH), (self.samples > 1).then(|| attachment(target.format())))
        });
        let [to_clip, to_shadow] =
            write_globals(gpu, &self.pipelines, frame, size.map(|side| side as f32));

        let places = frame
            .models
            .iter()
            .map(|placed| (placed.position, placed.tint))
            .chain(frame.drawings.map(|drawing| (drawing.origin, [0; 4])));
        let places: Vec<Instance> = places
            .map(|(position, tint)| Instance { offset: (position - eye).as_vec3().into(), tint })
            .collect();
        let instances = gpu.buffer(&places, wgpu::BufferUsages::VERTEX).buffer;
        let draw_models = |pass: &mut wgpu::RenderPass<'_>,
                           view: &Mat4,
                           indices: fn(&Model) -> Option<&Filled>| {
            let mut triangles = 0;
            pass.set_vertex_buffer(1, instances.slice(..));
            for (number, (Placed { model, .. }, place)) in
                (0..).zip(frame.models.iter().zip(&places))
            {
                if let Some(indices) =
                    indices(model).filter(|_| model.is_in_view(place.offset.into(), view))
                {
                    pass.set_vertex_buffer(0, model.vertices.buffer.slice(..));
                    pass.set_index_buffer(indices.buffer.slice(..), wgpu::IndexFormat::Uint32);
                    pass.draw_indexed(0..indices.count, 0, number..number + 1);
                    triangles += indices.count / 3;
                }
            }
            triangles
        };
        let cleared = |view, to| {
            let depth_ops = Some(wgpu::Operations {
                load: wgpu::LoadOp::Clear(to),
                store: wgpu::StoreOp::Store,
            });
            Some(wgpu::RenderPassDepthStencilAttachment { view, depth_ops, stencil_ops: None })
        };

        let (mut encoder, pipelines) =
            (gpu.device.create_command_encoder(&Default::default()), &self.pipelines);
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            depth_stencil_attachment: cleared(&pipelines.shadow_map, 1.0),
            ..Default::default()
        });
        pipelines.shadow.set(&mut pass);
        draw_models(&mut pass, &to_shadow, |model| Some(&model.indices));
        drop(pass);

        let view = target.create_view(&Default::default());
        let color = wgpu::RenderPassColorAttachment {
            view: multisampled.as_ref().unwrap_or(&view),
            depth_slice: None,
            resolve_target: multisampled.as_ref().map(|_| &view),
            ops: Default::default(),
        };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(color)],
            depth_stencil_attachment: cleared(depth, 0.0),
            ..Default::default()
        });
        pipelines.ground.set(&mut pass);
        let triangles = draw_models(&mut pass, &to_clip, |model| Some(&model.indices));
        pipelines.sky.set(&mut pass);
        pass.draw(0..3, 0..1);
        if frame.shading == Shading::Wireframe {
            pipelines.wire.set(&mut pass);
            draw_models(&mut pass, &to_clip, Model::edges);
        }
        for (number, drawing) in (frame.models.len()..).zip(frame.drawings) {
            pass.set_vertex_buffer(1, instances.slice((number * size_of::<Instance>()) as u64..));
            for (pipeline, items, counts) in [
                (&pipelines.tint, &drawing.tints, [drawing.tints.count, 1]),
                (&pipelines.line, &drawing.lines, [4, drawing.lines.count]),
            ] {
                if items.count > 0 {
                    pipeline.set(&mut pass);
                    pass.set_vertex_buffer(0, items.buffer.slice(..));
                    pass.draw(0..counts[0], 0..counts[1]);
                }
            }
        }
        drop(pass);
        gpu.queue.submit([encoder.finish()]);
        triangles
    }
}

/// Gives the camera's projection and the sun's.
fn write_globals(
    gpu: &Gpu,
    pipelines: &Pipelines,
    frame: &Frame<'_>,
    [width, height]: [f32; 2],
) -> [Mat4; 2] {
    let (camera, sun, reach) = (&frame.camera, SUN.normalize(), SHADOW_REACH);
    let lens = camera.lens(width / height);
    // On a lattice fixed to the world, so that shadows do not crawl as the camera moves.
    let middle = (((camera.position + (lens[2] * reach * 0.6).as_dvec3()) / 16.0).round() * 16.0
        - camera.position)
        .as_vec3();
    let to_shadow = directx::orthographic(-reach, reach, -reach, reach, -4.0 * reach, 4.0 * reach)
        * view::look_to_mat4(middle, -sun, Vec3::Y);
    let to_clip = camera.projection(width / height);
    let globals = Globals {
        to_clip: to_clip.to_cols_array(),
        to_shadow: to_shadow.to_cols_array(),
        lens: lens.map(|axis| axis.extend(0.0).into()),
        sun: sun.extend(frame.far as f32).into(),
        eye: camera
            .position
            .rem_euclid(DVec3::splat(GRAIN))
            .as_vec3()
            .extend(f32::from(frame.shading == Shading::Flat))
            .into(),
        pixels: [width, height, 0.0, 0.0],
    };
    gpu.queue.write_buffer(&pipelines.globals, 0, bytemuck::bytes_of(&globals));
    [to_clip, to_shadow]
}
