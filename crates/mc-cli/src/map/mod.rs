//! A picture of a world or a navmesh from above, with routes on it.

mod film;
mod links;
mod overlay;
mod plan;
mod regions;
mod relief;
mod tracks;

use anyhow::{Context, Result};
use glam::{DVec3, Vec2};
use mc_chunks::{ChunkMeshes, SampleBox, World};
use tiny_skia::Pixmap;

pub(crate) use links::LINK_COLORS;
pub(crate) use plan::draw_plan;
pub(crate) use regions::{draw_panel, each_size, extent_of, stack};
pub(crate) use tracks::{Tracks, animate_tracks, draw_tracks};

/// Pixels along the picture's longer side.
const SIZE: f32 = 1280.0;
/// The least width and height of a picture, which leaves room for its legend.
const MIN_SIZE: usize = 400;

/// A route to draw.
pub(crate) struct Line<'a> {
    pub(crate) label: String,
    pub(crate) points: &'a [DVec3],
    pub(crate) color: [u8; 3],
    pub(crate) dashed: bool,
    pub(crate) failure: Option<&'a Failure>,
}

/// What is drawn in place of a route that does not exist.
pub(crate) struct Failure {
    pub(crate) start: DVec3,
    pub(crate) goal: DVec3,
    /// The two sides of what is in the way, which may be one point.
    pub(crate) near: DVec3,
    pub(crate) far: DVec3,
    pub(crate) reason: String,
}

/// What the legend shows besides the routes.
struct Legend<'a> {
    title: &'a str,
    /// The name and colour of each kind of ground.
    grounds: &'a [(&'a str, [u8; 3])],
    unit: &'a str,
}

/// How the plan of a world lies on the picture: x to the right, z downwards.
struct View {
    corner: DVec3,
    pixels_per_metre: f32,
    size: [usize; 2],
}

impl View {
    fn of(world: &World, area: SampleBox) -> Self {
        let [corner, far] =
            [area.min(), area.max()].map(|sample| sample.as_dvec3() * world.cell_size());
        let extent = [far.x - corner.x, far.z - corner.z].map(|side| side as f32);
        let pixels_per_metre = SIZE / extent[0].max(extent[1]);
        Self {
            corner,
            pixels_per_metre,
            size: extent.map(|side| MIN_SIZE.max((side * pixels_per_metre) as usize)),
        }
    }

    fn pixel(&self, point: DVec3) -> Vec2 {
        Vec2::new((point.x - self.corner.x) as f32, (point.z - self.corner.z) as f32)
            * self.pixels_per_metre
    }
}

/// The map as a PNG file.
pub(crate) fn draw(
    world: &World,
    meshes: &ChunkMeshes,
    title: &str,
    grounds: &[(&str, [u8; 3])],
    lines: &[Line<'_>],
) -> Result<Vec<u8>> {
    let view = View::of(world, world.bounds());
    let mut picture =
        Pixmap::new(view.size[0] as u32, view.size[1] as u32).context("the map has no area")?;
    relief::paint(&view, world, meshes, picture.data_mut());
    overlay::paint(&view, &Legend { title, grounds, unit: "cells" }, lines, &mut picture)?;
    Ok(picture.encode_png()?)
}
