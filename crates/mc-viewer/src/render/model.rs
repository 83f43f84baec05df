//! Meshes and sketches on the GPU.

use std::cell::OnceCell;

use glam::{DVec3, Mat4, Vec3, Vec4};
use mc_field::Material;
use mc_mesh::Mesh;
use wgpu::BufferUsages as Usage;

use super::gpu::{Filled, Gpu};
use crate::picture::{Sketch, Vertex};

pub(crate) struct Model {
    pub(super) vertices: Filled,
    pub(super) indices: Filled,
    edges: OnceCell<Filled>,
    extent: [Vec3; 2],
}

impl Model {
    /// Each vertex takes its material's colour, so materials blend across triangles.
    pub(crate) fn new(gpu: &Gpu, mesh: &Mesh, palette: &[Material]) -> Self {
        let vertex = |(index, (&position, &normal))| {
            let material =
                mesh.materials().get::<usize>(index).and_then(|&id| palette.get(usize::from(id)));
            let [r, g, b] = material.map_or([170; 3], Material::color);
            Vertex { position, normal, color: [r, g, b, 255] }
        };
        let vertices: Vec<Vertex> =
            mesh.positions().iter().zip(mesh.normals()).enumerate().map(vertex).collect();
        let extent = mesh.positions().iter().fold([Vec3::MAX, Vec3::MIN], |[low, high], &point| {
            [low.min(point.into()), high.max(point.into())]
        });
        Self {
            vertices: gpu.buffer(&vertices, Usage::VERTEX),
            indices: gpu.buffer(mesh.indices(), Usage::INDEX),
            edges: OnceCell::new(),
            extent,
        }
    }

    /// Readies it for the wireframe, which takes twice the indices and is seldom wanted.
    pub(crate) fn outline(&self, gpu: &Gpu, mesh: &Mesh) {
        let edges = || {
            mesh.triangles().iter().flat_map(|&[a, b, c]| [a, b, b, c, c, a]).collect::<Vec<u32>>()
        };
        self.edges.get_or_init(|| gpu.buffer(&edges(), Usage::INDEX));
    }

    pub(super) fn edges(&self) -> Option<&Filled> {
        self.edges.get()
    }

    /// Whether its box, moved by `offset`, is not wholly beyond one side of a view.
    pub(super) fn is_in_view(&self, offset: Vec3, to_clip: &Mat4) -> bool {
        let ([x, y, w], [low, high]) =
            ([0, 1, 3].map(|row| to_clip.row(row)), self.extent.map(|corner| corner + offset));
        let reaches = |side: Vec4| {
            side.dot(Vec3::select(side.truncate().cmpgt(Vec3::ZERO), high, low).extend(1.0)) >= 0.0
        };
        [w + x, w - x, w + y, w - y].into_iter().all(reaches)
    }
}

pub(crate) struct Drawing {
    pub(super) origin: DVec3,
    pub(super) lines: Filled,
    pub(super) tints: Filled,
}

impl Drawing {
    pub(crate) fn new(gpu: &Gpu, sketch: &Sketch) -> Self {
        Self {
            origin: sketch.origin,
            lines: gpu.buffer(&sketch.lines, Usage::VERTEX),
            tints: gpu.buffer(&sketch.tints, Usage::VERTEX),
        }
    }
}
