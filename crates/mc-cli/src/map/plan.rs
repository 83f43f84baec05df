//! A plan that digs and builds: from above, and as a section that is unrolled along its route.

use anyhow::{Context, Result};
use glam::{DVec3, IVec3, Vec2, Vec3Swizzles};
use mc_chunks::{ChunkMeshes, ReadBuffer, SampleBox, World};
use mc_nav::{Plan, Step};
use tiny_skia::Pixmap;

use super::overlay::{self, INK, ink};
use super::{Legend, Line, SIZE, View, relief, stack};

const DUG: [u8; 3] = [255, 72, 88];
const BUILT: [u8; 3] = [255, 214, 64];
const ROUTE: [u8; 3] = [255; 3];
const SKY: [u8; 3] = [206, 222, 236];
/// The cells that are shown around the route, from above and in the section.
const SURROUNDINGS: u16 = 24;
const SECTION_MARGIN: f64 = 9.0;
/// The map is this many times as wide as it is high, or wider.
const ASPECT: f64 = 1.6;
const TALLEST_SECTION: f64 = 720.0;

/// The bytes of a PNG file. It leaves the plan carried out in `world`.
pub(crate) fn draw_plan(world: &mut World, plan: &Plan) -> Result<Vec<u8>> {
    let points: Vec<DVec3> = plan.points().collect();
    let section = Section::along(&points, world.cell_size());
    let before = section.materials(world)?;
    plan.brushes().try_for_each(|brush| world.apply(brush.clone()).map(drop))?;
    stack(&[from_above(world, plan, &points)?, section.draw(world, &before)?])
}

fn from_above(world: &World, plan: &Plan, points: &[DVec3]) -> Result<Pixmap> {
    let samples = points.iter().map(|point| (*point / world.cell_size()).as_ivec3());
    let route = samples.map(|sample| SampleBox::new(sample, sample)).reduce(SampleBox::union);
    let route = route.context("the plan is empty")?.grown(SURROUNDINGS);
    // Most of the spare width is on the left, under the legend.
    let [width, _, depth] = route.dims().map(|side| side as f64);
    let spare = IVec3::X * (ASPECT * depth - width).max(0.3 * width) as i32;
    let view =
        View::of(world, SampleBox::new(route.min() - spare * 3 / 4, route.max() + spare / 4));
    let mut picture =
        Pixmap::new(view.size[0] as u32, view.size[1] as u32).context("the map has no area")?;
    let mut meshes = ChunkMeshes::new();
    meshes.update(world).for_each(drop);
    relief::paint(&view, world, &meshes, picture.data_mut());

    let band = 3.0 * world.cell_size() as f32 * view.pixels_per_metre;
    let works = plan.steps().iter().enumerate().filter_map(|(number, step)| match *step {
        Step::Build { volume, .. } if volume > 0.0 => Some((BUILT, 1.4 * band, number)),
        Step::Dig { volume, .. } if volume > 0.0 => Some((DUG, band, number)),
        _ => None,
    });
    let (built, dug): (Vec<_>, Vec<_>) = works.partition(|&(color, ..)| color == BUILT);
    for (color, width, number) in built.into_iter().chain(dug) {
        // It opens the first leg of the next walk.
        let walk = plan.steps()[number..].iter().find(|step| step.brush().is_none());
        let leg = walk.into_iter().flat_map(Step::points).take(2).map(|&point| view.pixel(point));
        overlay::stroke(&mut picture, leg, &ink(color, 255), width)?;
    }
    let labels = [("dug", plan.dug()), ("built", plan.built())]
        .map(|(name, volume)| format!("{name}: {volume:.0} m³"));
    let legend = Legend {
        title: &format!("A plan of cost {:.0}", plan.cost()),
        grounds: &[(&labels[0], DUG), (&labels[1], BUILT)],
        unit: "m",
    };
    let route = Line {
        label: format!("route: {:.0} m", plan.length()),
        points,
        color: ROUTE,
        dashed: false,
        failure: None,
    };
    overlay::paint(&view, &legend, &[route], &mut picture)?;
    Ok(picture)
}

/// The upright sheet through a route, and a little past its ends, at one scale both ways.
struct Section {
    /// Each point of the route, with its distance in plan from the picture's left edge.
    stations: Vec<(f64, DVec3)>,
    top: f64,
    pixels_per_metre: f64,
    size: [usize; 2],
}

impl Section {
    fn along(points: &[DVec3], cell_size: f64) -> Self {
        let margin = SECTION_MARGIN * cell_size;
        let (mut along, mut last) = (0.0, points[0]);
        let mut stations: Vec<(f64, DVec3)> = Vec::new();
        for &point in points {
            along += std::mem::replace(&mut last, point).xz().distance(point.xz());
            stations.push((along, point));
        }
        let (low, high) = points
            .iter()
            .fold((f64::MAX, f64::MIN), |(low, high), point| (low.min(point.y), high.max(point.y)));
        let height = high - low + 3.0 * margin;
        let pixels_per_metre =
            (f64::from(SIZE) / (along + 2.0 * margin)).min(TALLEST_SECTION / height);
        let left = (f64::from(SIZE) / pixels_per_metre - along) / 2.0;
        stations.iter_mut().for_each(|station| station.0 += left);
        let size = [SIZE as usize, ((height * pixels_per_metre) as usize).max(120)];
        Self { stations, top: high + 2.0 * margin, pixels_per_metre, size }
    }

    /// Past its ends, the route goes straight on.
    fn point_at(&self, along: f64) -> DVec3 {
        let Some(last) = self.stations.len().checked_sub(2) else {
            return self.stations[0].1 + DVec3::X * (along - self.stations[0].0);
        };
        let leg =
            self.stations.partition_point(|station| station.0 < along).saturating_sub(1).min(last);
        let [(first, from), (second, to)] = [self.stations[leg], self.stations[leg + 1]];
        from.lerp(to, (along - first) / (second - first).max(1e-9))
    }

    /// The material at each pixel that is solid, column by column.
    fn materials(&self, world: &World) -> Result<Vec<Option<u8>>> {
        let ([width, height], cell, mut buffer) = (self.size, world.cell_size(), ReadBuffer::new());
        let level = |y: usize| (self.top - y as f64 / self.pixels_per_metre) / cell;
        let mut materials = vec![None; width * height];
        for (x, column) in materials.chunks_exact_mut(height).enumerate() {
            let at = self.point_at(x as f64 / self.pixels_per_metre) / cell;
            let strip = SampleBox::new(
                at.with_y(level(height)).floor().as_ivec3(),
                at.with_y(level(0)).floor().as_ivec3() + 1,
            );
            let Some(strip) = strip.intersection(world.bounds()) else { continue };
            let grid = world.read(strip, &mut buffer)?;
            for (y, pixel) in column.iter_mut().enumerate() {
                let local = (at.with_y(level(y)) - strip.min().as_dvec3()).as_vec3();
                let sample = local.with_y(local.y - 0.5).round().as_ivec3();
                let is_solid =
                    strip.contains(strip.min() + sample) && grid.interpolate(local) < 0.0;
                *pixel = is_solid
                    .then(|| grid.material(sample.to_array().map(|c| c as usize)).unwrap_or(0));
            }
        }
        Ok(materials)
    }

    fn draw(&self, world: &World, before: &[Option<u8>]) -> Result<Pixmap> {
        let [width, height] = self.size;
        let mut picture =
            Pixmap::new(width as u32, height as u32).context("the section has no area")?;
        let pixels = picture.data_mut().as_chunks_mut::<4>().0;
        for (index, (before, after)) in before.iter().zip(self.materials(world)?).enumerate() {
            let [r, g, b] = match (*before, after) {
                (None, None) => SKY,
                (Some(_), None) => DUG,
                (None, Some(_)) => BUILT,
                (Some(id), Some(_)) => {
                    world.material(id).map_or([150; 3], |material| material.color())
                }
            };
            pixels[index / height + width * (index % height)] = [r, g, b, 255];
        }
        let pixel = |&(along, point): &(f64, DVec3)| {
            Vec2::new(along as f32, (self.top - point.y) as f32) * self.pixels_per_metre as f32
        };
        for (color, width) in [(INK, 4.5), (ROUTE, 2.5)] {
            overlay::stroke(
                &mut picture,
                self.stations.iter().map(pixel),
                &ink(color, 255),
                width,
            )?;
        }
        overlay::caption(&mut picture, Vec2::splat(12.0), "Section along the route")?;
        Ok(picture)
    }
}
