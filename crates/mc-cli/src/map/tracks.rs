//! Where a crowd's agents went, as a picture or an animation.

use anyhow::Result;
use glam::{DVec3, Vec2, Vec3Swizzles};
use mc_texnav::NavMesh;
use tiny_skia::{FillRule, PathBuilder, Pixmap, Stroke, Transform};

use super::film::Film;
use super::overlay::{self, INK, ink};
use super::regions::{Framing, each_size, paint_navmesh};
use super::{SIZE, View};

/// Frames a second, until there would be more than the most; then it is sped up.
const FRAME_RATE: f64 = 10.0;
const MAX_FRAMES: usize = 1200;
/// Pixels along an animation's longer side, less the legend.
const ANIMATION_SIZE: f32 = 720.0;
/// An agent's colour is by the direction of its trip, so that streams can be told apart.
const COLORS: [[u8; 3]; 6] = [
    [255, 85, 51],
    [255, 212, 51],
    [255, 255, 255],
    [51, 128, 255],
    [204, 85, 255],
    [102, 255, 255],
];
pub(crate) struct Tracks {
    /// Each agent's start and goal, and its radius.
    trips: Vec<[DVec3; 2]>,
    radii: Vec<f64>,
    /// Steps a second, and the steps from one frame to the next.
    rate: f64,
    interval: u64,
    /// Where each agent is in each frame, and was last seen.
    frames: Vec<Vec<Option<DVec3>>>,
    ends: Vec<Option<DVec3>>,
}

impl Tracks {
    pub(crate) fn new(trips: Vec<[DVec3; 2]>, rate: f64, radii: Vec<f64>) -> Self {
        let interval = (rate / FRAME_RATE).round().max(1.0) as u64;
        Self { ends: vec![None; trips.len()], trips, radii, rate, interval, frames: Vec::new() }
    }

    pub(crate) fn record(&mut self, step: u64, places: &[Option<DVec3>]) {
        self.ends.iter_mut().zip(places).for_each(|(end, place)| *end = place.or(*end));
        if step.is_multiple_of(self.interval) && self.frames.len() == MAX_FRAMES {
            self.frames = std::mem::take(&mut self.frames).into_iter().step_by(2).collect();
            self.interval *= 2;
        }
        if step.is_multiple_of(self.interval) {
            self.frames.push(places.to_vec());
        }
    }

    fn color(&self, agent: usize) -> [u8; 3] {
        let [start, goal] = self.trips[agent];
        let sixths = (goal - start).xz().to_angle() / std::f64::consts::TAU * 6.0;
        COLORS[sixths.round().rem_euclid(6.0) as usize % 6]
    }

    /// The navmesh where the agents went, as the size that has the most ground has it.
    fn backdrop(&self, mesh: &NavMesh, title: &str, size: f32) -> Result<(View, Pixmap)> {
        let places = self.frames.iter().chain([&self.ends]).flatten().flatten();
        let bounds = places
            .map(|&place| [place; 2])
            .reduce(|[low, high], [place, _]| [low.min(place), high.max(place)]);
        let margin = |[low, high]: [DVec3; 2]| {
            let room = (high - low).xz().max_element() / 20.0
                + 4.0 * self.radii.iter().copied().fold(0.25, f64::max);
            [low - room, high + room]
        };
        let area = |mesh: &NavMesh| mesh.regions().map(|region| region.area()).sum::<f64>();
        let roomiest =
            each_size(mesh).map(|(_, mesh)| mesh).max_by(|a, b| area(a).total_cmp(&area(b)));
        paint_navmesh(
            mesh,
            roomiest.unwrap_or(mesh),
            title,
            &[],
            Framing { focus: bounds.map(margin), size },
        )
    }

    fn paint_agents(&self, view: &View, places: &[Option<DVec3>], picture: &mut Pixmap) {
        for (agent, place) in places.iter().enumerate() {
            let radius = (self.radii[agent] as f32 * view.pixels_per_metre).max(2.5);
            let Some(at) = place.map(|place| view.pixel(place)) else { continue };
            for (radius, color) in [(radius, INK), (radius - 1.0, self.color(agent))] {
                if let Some(disc) = PathBuilder::from_circle(at.x, at.y, radius) {
                    picture.fill_path(
                        &disc,
                        &ink(color, 255),
                        FillRule::Winding,
                        Transform::identity(),
                        None,
                    );
                }
            }
        }
    }
}

/// A PNG file with a line for each agent, and a disc where it was last.
pub(crate) fn draw_tracks(mesh: &NavMesh, title: &str, tracks: &Tracks) -> Result<Vec<u8>> {
    let (view, mut picture) = tracks.backdrop(mesh, title, SIZE)?;
    for agent in 0..tracks.trips.len() {
        let mut path = PathBuilder::new();
        for at in tracks
            .frames
            .iter()
            .chain([&tracks.ends])
            .filter_map(|frame| frame[agent])
            .map(|at| view.pixel(at))
        {
            if path.is_empty() { path.move_to(at.x, at.y) } else { path.line_to(at.x, at.y) }
        }
        if let Some(path) = path.finish() {
            let stroke = Stroke { width: 1.5, ..Stroke::default() };
            picture.stroke_path(
                &path,
                &ink(tracks.color(agent), 170),
                &stroke,
                Transform::identity(),
                None,
            );
        }
    }
    tracks.paint_agents(&view, &tracks.ends, &mut picture);
    Ok(picture.encode_png()?)
}

/// A GIF file.
pub(crate) fn animate_tracks(mesh: &NavMesh, title: &str, tracks: &Tracks) -> Result<Vec<u8>> {
    let (view, backdrop) = tracks.backdrop(mesh, title, ANIMATION_SIZE)?;
    let mut film = Film::new(&backdrop, [INK, [255; 3]].into_iter().chain(COLORS))?;
    let seconds = tracks.interval as f64 / tracks.rate;
    let delay = (100.0 * seconds.min(1.5 / FRAME_RATE)).round() as u16;
    for (number, places) in tracks.frames.iter().enumerate() {
        let mut picture = backdrop.clone();
        tracks.paint_agents(&view, places, &mut picture);
        let corner = Vec2::new(view.size[0] as f32 - 100.0, 8.0);
        overlay::caption(&mut picture, corner, &format!("{:.1} s", number as f64 * seconds))?;
        film.add(&picture, delay)?;
    }
    film.finish()
}
