//! What the crates know, sketched over the scene.

use anyhow::Result;
use glam::{DVec3, Vec3Swizzles};
use mc_chunks::{DetailKey, SampleBox};
use mc_texnav::{NavMesh, Region};

use super::sandbox::FLASH;
use super::{Body, LEAPS, LevelScene, Sandbox};
use crate::picture::{Color, Sketch};

/// How far from the focus nodes and regions are drawn, in metres, and samples, in cells.
const REACH: f64 = 56.0;
const SAMPLES: u16 = 6;
const INK: Color = [20, 24, 28];
const WHITE: Color = [255; 3];
const BOUNDARY: Color = [255, 130, 20];
/// The metres between the arcs that are drawn of one link.
const ARCS: f64 = 1.5;
const LIFT: DVec3 = DVec3::new(0.0, 0.12, 0.0);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Overlays {
    pub(crate) samples: bool,
    pub(crate) chunks: bool,
    pub(crate) nodes: bool,
    pub(crate) paths: bool,
    pub(crate) regions: bool,
    pub(crate) links: bool,
    /// Whose regions and links they are.
    pub(crate) body: Body,
}

impl Sandbox {
    /// Changes whenever [`sketch_ground`](Self::sketch_ground) would.
    pub(crate) fn ground_stamp(&self) -> (mc_chunks::Revision, bool) {
        (self.world.revision(), self.live.is_current(&self.world))
    }

    /// The overlays that change only with the ground.
    pub(crate) fn sketch_ground(&self, overlays: Overlays, sketch: &mut Sketch) -> Result<()> {
        if overlays.nodes {
            let focus = sketch.origin;
            self.grid
                .nodes()
                .filter(|node| node.point.distance(focus) < REACH)
                .for_each(|node| sketch.line([node.point + LIFT; 2], [120, 255, 230], 3.5));
        }
        sketch_navmesh(self.live.navmesh(), overlays, REACH, sketch)
    }

    /// The overlays that change every frame.
    pub(crate) fn sketch_moment(
        &self,
        overlays: Overlays,
        cursor: Option<DVec3>,
        sketch: &mut Sketch,
    ) -> Result<()> {
        let cell = self.world.cell_size();
        let around =
            cursor.map(|point| (point / cell).round().as_ivec3()).filter(|_| overlays.samples);
        if let Some(area) = around.and_then(|sample| {
            SampleBox::new(sample, sample).grown(SAMPLES).intersection(self.world.bounds())
        }) {
            for (sample, value) in area.points().zip(self.world.copy(area)?.samples()) {
                sketch.line(
                    [sample.as_dvec3() * cell; 2],
                    [(127.5 + value * 127.5 / f32::from(SAMPLES)) as u8; 3],
                    5.0,
                );
            }
        }
        let size = self.world.chunk_size().as_dvec3() * cell;
        let corners = |key: DetailKey| {
            [0, 1].map(|far| (key.coords() + far).as_dvec3() * size * f64::from(1 << key.level()))
        };
        for key in self.meshes.iter().map(|chunk| chunk.key()).filter(|_| overlays.chunks) {
            match self.flashes.get(&key) {
                Some(age) => {
                    sketch.cuboid(corners(key), [255, (255.0 * age / FLASH) as u8, 40], 4.0)
                }
                None => sketch.cuboid(corners(key), WHITE, 1.0),
            }
        }
        for agent in self.agents.all.iter().filter(|_| overlays.paths) {
            let route = std::iter::once(agent.position).chain(agent.route.iter().copied());
            sketch.path(route.map(|point| point + 3.0 * LIFT), agent.kind.color(), 4.0);
        }
        self.agents.goal.into_iter().for_each(|goal| flag(goal, sketch));
        Ok(())
    }
}

impl LevelScene {
    pub(crate) fn sketch_ground(&self, overlays: Overlays, sketch: &mut Sketch) -> Result<()> {
        sketch_navmesh(&self.navmesh, overlays, f64::INFINITY, sketch)
    }

    pub(crate) fn sketch_moment(&self, sketch: &mut Sketch) {
        // Each narrower than the last, since they often share their way.
        let found = self.routes.iter().filter(|(.., path)| path.is_found());
        for (layer, (_, color, path)) in found.clone().enumerate() {
            let width = 3.0 * (found.clone().count() - layer) as f32;
            sketch.path(path.points().iter().map(|&point| point + 4.0 * LIFT), *color, width);
        }
        self.ends.iter().for_each(|&end| flag(end, sketch));
    }
}

fn flag(foot: DVec3, sketch: &mut Sketch) {
    let top = foot + DVec3::Y * 4.0;
    sketch.line([foot, top], WHITE, 3.0);
    sketch.line([top; 2], WHITE, 12.0);
}

fn sketch_navmesh(
    mesh: &NavMesh,
    overlays: Overlays,
    reach: f64,
    sketch: &mut Sketch,
) -> Result<()> {
    let mesh = mesh.size(overlays.body.name())?;
    if overlays.regions {
        sketch_regions(mesh, reach, sketch);
    }
    if overlays.links {
        sketch_links(mesh, reach, sketch);
    }
    Ok(())
}

/// Arcs across each found link, each with a dot where it lands.
fn sketch_links(mesh: &NavMesh, reach: f64, sketch: &mut Sketch) {
    let focus = sketch.origin.xz();
    // A drop and a climb share their lanes, so each kind has its own place among them.
    for ((action, color), shift) in LEAPS.into_iter().zip([0.5, 0.25, 0.75]) {
        for link in mesh.found_links().filter(|link| link.action() == action) {
            let [first, last] = [0.0, 1.0].map(|across| link.ends(across)[0]);
            let count = (first.distance(last) / ARCS).ceil().max(1.0);
            for across in (0..count as u32).map(|arc| (f64::from(arc) + shift) / count) {
                let [from, to] = link.ends(across);
                if from.xz().distance(focus) < reach {
                    sketch.path(link.arc(across).map(|point| point + LIFT), color, 1.5);
                    sketch.line([to + LIFT; 2], color, 5.0);
                }
            }
        }
    }
}

/// Regions in their groups' colours, with walls dark, gateways white and boundaries orange.
fn sketch_regions(mesh: &NavMesh, reach: f64, sketch: &mut Sketch) {
    let (palette, focus) = (mesh.palette(), sketch.origin);
    for region in mesh.regions().filter(|region| {
        region.vertices().take(1).all(|corner| corner.xz().distance(focus.xz()) < reach)
    }) {
        let color = palette
            .iter()
            .find(|group| group.name() == region.group().name())
            .map_or(WHITE, |group| group.color());
        let corners: Vec<DVec3> = region.vertices().collect();
        let sides = corners.iter().zip(corners.iter().cycle().skip(1));
        let rim: Vec<DVec3> = sides.flat_map(|(&from, &to)| draped(region, [from, to])).collect();
        let middle = corners.iter().sum::<DVec3>() / corners.len() as f64;
        for pair in rim.windows(2) {
            let ring =
                |share: f64| [pair[0], pair[1]].map(|point| on(region, middle.lerp(point, share)));
            for [[a, b], [c, d]] in
                [0.0, 1.0, 2.0].map(|step| [ring(step / 3.0), ring((step + 1.0) / 3.0)])
            {
                sketch.tint([a, c, d], color);
                sketch.tint([a, d, b], color);
            }
        }
        sketch.path(rim, INK, 1.5);
        for link in region.links().filter(|link| link.to < region.id()) {
            let (color, width) = if link.is_boundary { (BOUNDARY, 3.5) } else { (WHITE, 2.0) };
            sketch.path(draped(region, link.ends).map(|point| point + LIFT), color, width);
        }
    }
}

fn on(region: Region<'_>, point: DVec3) -> DVec3 {
    point.with_y(region.height(point)) + LIFT
}

/// Points about a metre apart along the ground.
fn draped(region: Region<'_>, [from, to]: [DVec3; 2]) -> impl Iterator<Item = DVec3> {
    let count = from.distance(to).ceil().clamp(1.0, 16.0);
    (0..=count as u32).map(move |step| on(region, from.lerp(to, f64::from(step) / count)))
}
