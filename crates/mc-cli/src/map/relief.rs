//! The shaded ground: the chunk meshes seen from above, with sun, shadows and contour lines.

use glam::{Vec2, Vec3};
use mc_chunks::{ChunkMeshes, World};
use rayon::prelude::*;

use super::View;

/// Towards the sun, which is in the north-west as on any relief map.
const SUN: Vec3 = Vec3::new(-0.6, 0.58, -0.55);
const SUNLIGHT: Vec3 = Vec3::new(1.25, 1.12, 0.92);
const SKYLIGHT: Vec3 = Vec3::new(0.36, 0.43, 0.56);
const BACKGROUND: Vec3 = Vec3::splat(0.02);

/// The topmost surface at one pixel.
#[derive(Clone, Copy)]
struct Texel {
    height: f32,
    normal: Vec3,
    color: Vec3,
}

struct Surface<'a> {
    view: &'a View,
    texels: Vec<Texel>,
}

/// Fills `pixels`, four bytes each.
pub(super) fn paint(view: &View, world: &World, meshes: &ChunkMeshes, pixels: &mut [u8]) {
    let surface = Surface::rasterised(view, world, meshes);
    let heights =
        surface.texels.iter().map(|texel| texel.height).filter(|height| height.is_finite());
    let (low, high) = heights
        .fold((f32::MAX, f32::MIN), |(low, high), height| (low.min(height), high.max(height)));
    let contour = [1.0, 2.0, 5.0, 10.0, 20.0, 50.0]
        .into_iter()
        .find(|step| (high - low) / step < 16.0)
        .unwrap_or(100.0);

    pixels.par_chunks_exact_mut(4).enumerate().for_each(|(index, pixel)| {
        let at = Vec2::new((index % view.size[0]) as f32, (index / view.size[0]) as f32);
        let texel = surface.texels[index];
        let light = if texel.height.is_finite() {
            // Higher ground is a little paler, so that height reads even where the light is flat.
            let altitude = (texel.height - low) / (high - low).max(1.0);
            let tint = Vec3::new(0.72, 0.82, 0.85).lerp(Vec3::new(1.3, 1.12, 1.0), altitude);
            let sun =
                SUNLIGHT * texel.normal.dot(SUN).max(0.0) * surface.sunshine(at, texel.height);
            let sky = SKYLIGHT * (0.6 + 0.4 * texel.normal.y) * surface.openness(at, texel.height);
            (texel.color * tint).min(Vec3::splat(0.85))
                * (sun + sky)
                * (1.0 - 0.3 * surface.on_contour(texel, contour))
        } else {
            BACKGROUND
        };
        pixel[..3].copy_from_slice(
            &light.to_array().map(|channel| (channel.powf(1.0 / 2.2) * 255.0) as u8),
        );
        pixel[3] = 255;
    });
}

impl<'a> Surface<'a> {
    fn rasterised(view: &'a View, world: &World, meshes: &ChunkMeshes) -> Self {
        let nothing = Texel { height: f32::NEG_INFINITY, normal: Vec3::Y, color: Vec3::ZERO };
        let mut surface = Self { view, texels: vec![nothing; view.size[0] * view.size[1]] };
        let color_of = |id: u8| world.material(id).map_or([150; 3], |material| material.color());
        let palette: Vec<Vec3> = (0..=255)
            .map(|id| color_of(id).map(|channel| (f32::from(channel) / 255.0).powf(2.2)).into())
            .collect();
        for chunk in meshes.iter() {
            let mesh = chunk.mesh();
            for triangle in mesh.triangles() {
                surface.fill(triangle.map(|index| {
                    let point = chunk.translation()
                        + Vec3::from(mesh.positions()[index as usize]).as_dvec3();
                    let color = palette[usize::from(mesh.materials()[index as usize])];
                    (
                        view.pixel(point),
                        Texel {
                            height: point.y as f32,
                            normal: mesh.normals()[index as usize].into(),
                            color,
                        },
                    )
                }));
            }
        }
        surface
    }

    fn fill(&mut self, [(a, first), (b, second), (c, third)]: [(Vec2, Texel); 3]) {
        let (area, [width, height]) = ((b - a).perp_dot(c - a), self.view.size);
        let (min, max) = (a.min(b).min(c), a.max(b).max(c));
        for y in min.y as usize..height.min(max.y as usize + 1) {
            for x in min.x as usize..width.min(max.x as usize + 1) {
                let center = Vec2::new(x as f32, y as f32) + 0.5;
                let share = Vec3::new(
                    (c - b).perp_dot(center - b),
                    (a - c).perp_dot(center - c),
                    (b - a).perp_dot(center - a),
                ) / area;
                let blend = |a: Vec3, b: Vec3, c: Vec3| a * share.x + b * share.y + c * share.z;
                let (texel, level) = (
                    &mut self.texels[x + width * y],
                    share.dot(Vec3::new(first.height, second.height, third.height)),
                );
                if share.cmpge(Vec3::splat(-1e-3)).all() && level > texel.height {
                    let normal =
                        blend(first.normal, second.normal, third.normal).normalize_or(Vec3::Y);
                    *texel = Texel {
                        height: level,
                        normal,
                        color: blend(first.color, second.color, third.color).max(Vec3::ZERO),
                    };
                }
            }
        }
    }

    /// How steeply the ground `distance` pixels from `at` along `direction` rises above `height`.
    fn rise(&self, at: Vec2, height: f32, direction: Vec2, distance: f32) -> f32 {
        let [width, depth] = self.view.size;
        let other = (at + 0.5 + direction * distance)
            .clamp(Vec2::ZERO, Vec2::new(width as f32, depth as f32) - 1.0);
        (self.texels[other.x as usize + width * other.y as usize].height - height)
            * self.view.pixels_per_metre
            / distance
    }

    /// How much of the sun is above the horizon, from 0 to 1.
    fn sunshine(&self, at: Vec2, height: f32) -> f32 {
        let (direction, run) = Vec2::new(SUN.x, SUN.z).normalize_and_length();
        let distances = std::iter::successors(Some(3.0), |distance| Some(distance * 1.12)).take(40);
        let horizon = distances
            .map(|distance| self.rise(at, height, direction, distance))
            .fold(0.0, f32::max);
        (0.5 + (SUN.y / run - horizon) * 2.5).clamp(0.0, 1.0)
    }

    /// How much of the sky is in view, from 0 to 1.
    fn openness(&self, at: Vec2, height: f32) -> f32 {
        const DIAGONAL: f32 = std::f32::consts::FRAC_1_SQRT_2;
        let directions = [Vec2::X, Vec2::Y, Vec2::splat(DIAGONAL), Vec2::new(DIAGONAL, -DIAGONAL)]
            .into_iter()
            .flat_map(|axis| [axis, -axis]);
        let horizon = |direction| {
            [4.0, 9.0, 20.0, 45.0]
                .into_iter()
                .map(|distance| self.rise(at, height, direction, distance))
                .fold(0.0, f32::max)
        };
        directions
            .map(horizon)
            .map(|slope| 1.0 - 0.8 * slope / (1.0 + slope * slope).sqrt())
            .sum::<f32>()
            / 8.0
    }

    /// How much of a pixel a contour line covers, with lines `step` metres apart.
    fn on_contour(&self, texel: Texel, step: f32) -> f32 {
        let rise_per_pixel = Vec2::new(texel.normal.x, texel.normal.z).length()
            / texel.normal.y.max(0.05)
            / self.view.pixels_per_metre;
        let off = (texel.height - (texel.height / step).round() * step).abs();
        // Level ground at a contour's height has no line, and on cliffs the lines would merge.
        if (1e-3..step / 4.0).contains(&rise_per_pixel) {
            (1.0 - off / rise_per_pixel).max(0.0)
        } else {
            0.0
        }
    }
}
