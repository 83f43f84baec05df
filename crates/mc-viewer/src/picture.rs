//! Lines and tints to draw over the scene, as plain data.

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3};

pub(crate) type Color = [u8; 3];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Vertex {
    pub(crate) position: [f32; 3],
    pub(crate) normal: [f32; 3],
    pub(crate) color: [u8; 4],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Line {
    ends: [[f32; 3]; 2],
    color: [u8; 4],
    /// In pixels.
    width: f32,
}

/// Kept in metres from an origin nearby.
#[derive(Default)]
pub(crate) struct Sketch {
    pub(crate) origin: DVec3,
    pub(crate) lines: Vec<Line>,
    /// Three to a triangle.
    pub(crate) tints: Vec<Vertex>,
}

impl Sketch {
    pub(crate) fn around(origin: DVec3) -> Self {
        Self { origin, ..Self::default() }
    }

    fn local(&self, point: DVec3) -> [f32; 3] {
        (point - self.origin).as_vec3().into()
    }

    /// A line of no length is a dot.
    pub(crate) fn line(&mut self, ends: [DVec3; 2], [r, g, b]: Color, width: f32) {
        self.lines.push(Line {
            ends: ends.map(|end| self.local(end)),
            color: [r, g, b, 255],
            width,
        });
    }

    pub(crate) fn path(
        &mut self,
        points: impl IntoIterator<Item = DVec3>,
        color: Color,
        width: f32,
    ) {
        let mut points = points.into_iter();
        if let Some(mut last) = points.next() {
            points.for_each(|point| {
                self.line([std::mem::replace(&mut last, point), point], color, width)
            });
        }
    }

    pub(crate) fn cuboid(&mut self, [low, high]: [DVec3; 2], color: Color, width: f32) {
        let corner = |bits: usize| {
            DVec3::from(
                [0, 1, 2].map(|axis| if bits >> axis & 1 == 1 { high[axis] } else { low[axis] }),
            )
        };
        for (bits, axis) in (0..8)
            .flat_map(|bits| [1, 2, 4].map(|axis| (bits, axis)))
            .filter(|(bits, axis)| bits & axis == 0)
        {
            self.line([corner(bits), corner(bits | axis)], color, width);
        }
    }

    pub(crate) fn sphere(&mut self, center: DVec3, radius: f64, color: Color) {
        for axis in 0..3 {
            let point = |step: u32| {
                let (sine, cosine) = (f64::from(step) * std::f64::consts::TAU / 40.0).sin_cos();
                center + (DVec3::AXES[axis] * cosine + DVec3::AXES[(axis + 1) % 3] * sine) * radius
            };
            self.path((0..=40).map(point), color, 2.0);
        }
    }

    pub(crate) fn tint(&mut self, corners: [DVec3; 3], [r, g, b]: Color) {
        let vertices = corners.map(|corner| Vertex {
            position: self.local(corner),
            normal: Vec3::Y.into(),
            color: [r, g, b, 130],
        });
        self.tints.extend(vertices);
    }
}
