//! What a navmesh costs as detail far smaller than the agent multiplies, and as a plain floor grows.

use std::f64::consts::{PI, TAU};
use std::ops::Range;
use std::time::Duration;

use anyhow::{Result, ensure};
use glam::DVec3;
use mc_texnav::{Level, NavMesh, NavMeshSettings, Rules};

use crate::workloads::Random;
use crate::{Contest, Row, megabytes, peak_heap, timed};

/// Ten times the detail may take fifteen times as long.
const TARGET: f64 = 1.0 / 1.5;
const MOST_HEAP: usize = 1_000_000_000;
/// The default agent's.
const RADIUS: f64 = 0.6;
/// The side of the floor under leaves and decals, and the width of the disc.
const SIDE: f64 = 60.0;

pub(super) fn rows() -> Vec<Row> {
    vec![
        Row::new("texnav/leaves", "ten builds with 20,000 leaves", |_| {
            Scaling::tenfold(leaves, 20_000)
        })
        .at_least(TARGET)
        .untracked(),
        Row::new("texnav/decals", "ten builds with 1,000 decals", |_| {
            Scaling::tenfold(decals, 1_000)
        })
        .at_least(TARGET)
        .untracked(),
        Row::new("texnav/disc", "ten builds with 10,000 corners", |_| {
            Scaling::tenfold(disc, 10_000)
        })
        .at_least(TARGET)
        .untracked(),
        Row::new("texnav/plane", "a hundred builds of a 1 km plane", |_| {
            Ok(Box::new(Scaling { large: plane(10_000.0)?, small: plane(1_000.0)?, times: 100 }))
        })
        .untracked(),
    ]
}

/// A level, and the area that its navmesh should have.
struct Scene {
    level: Level,
    area: Range<f64>,
}

impl Scene {
    fn build(&self) -> Result<NavMesh> {
        Ok(NavMesh::build(&self.level, Rules::built_in(), NavMeshSettings::new().parallel(false))?)
    }

    /// Checks a build, and says what it gave and took.
    fn verify(&self) -> Result<String> {
        let (mesh, bytes) = peak_heap(|| self.build())?;
        let area: f64 = mesh.regions().map(|region| region.area()).sum();
        ensure!(self.area.contains(&area), "we cover {area:.0} m², not {:.0?}", self.area);
        ensure!(bytes < MOST_HEAP, "the peak heap is {}", megabytes(bytes));
        Ok(format!("{} regions, peak heap {}", mesh.regions().count(), megabytes(bytes)))
    }
}

fn about(area: f64) -> Range<f64> {
    0.995 * area..1.005 * area
}

fn plane(side: f64) -> Result<Scene> {
    let mut level = Level::new();
    let corners = [[0.0, 0.0], [0.0, side], [side, side], [side, 0.0]];
    level.add_polygon(&corners.map(|[x, z]| [x, 0.0, z]), "floor")?;
    Ok(Scene { level, area: about((side - 2.0 * RADIUS).powi(2)) })
}

/// A point `distance` from the origin on level ground. Growing angles go round a floor's corners.
fn around(angle: f64, distance: f64) -> DVec3 {
    DVec3::new(angle.sin(), 0.0, angle.cos()) * distance
}

fn in_ball(random: &mut Random, radius: f64) -> DVec3 {
    loop {
        let point = DVec3::from_array([(); 3].map(|()| random.between(-1.0, 1.0)));
        if point.length_squared() <= 1.0 {
            return point * radius;
        }
    }
}

/// Twenty bushes in the agent's way and twenty crowns above it, the same however many leaves they have.
fn leaves(count: usize) -> Result<Scene> {
    const PLANTS: usize = 40;
    const BUSH: f64 = 1.0;
    const CROWN: f64 = 2.5;
    const LEAF: f64 = 0.08;
    let (Scene { mut level, area }, mut random) = (plane(SIDE)?, Random::default());
    let spots: Vec<DVec3> = (0..PLANTS)
        .map(|_| DVec3::new(random.between(3.0, SIDE - 3.0), 0.0, random.between(3.0, SIDE - 3.0)))
        .collect();
    for leaf in 0..count {
        let (radius, height) = if leaf % 2 == 0 { (BUSH, BUSH) } else { (CROWN, 3.0 + CROWN) };
        let centre = spots[leaf % PLANTS].with_y(height) + in_ball(&mut random, radius);
        let corners = [(); 3].map(|()| (centre + in_ball(&mut random, LEAF)).to_array());
        level.add_polygon(&corners, "leaf")?;
    }
    // The bushes take at most this, and less where they overlap.
    let taken = (PLANTS / 2) as f64 * PI * (BUSH + LEAF + 1.25 * RADIUS).powi(2);
    Ok(Scene { level, area: area.start - taken..area.end - taken / 3.0 })
}

/// Squares at any angle, in the plane of the floor.
fn decals(count: usize) -> Result<Scene> {
    const TEXTURES: [&str; 5] = ["road", "mud", "grass", "sand", "snow"];
    let (mut scene, mut random) = (plane(SIDE)?, Random::default());
    for _ in 0..count {
        let centre =
            DVec3::new(random.between(1.5, SIDE - 1.5), 0.0, random.between(1.5, SIDE - 1.5));
        let (turn, reach) = (random.between(0.0, TAU), random.between(0.3, 1.4));
        let corners = [0.0, 0.25, 0.5, 0.75]
            .map(|share| (centre + around(turn + share * TAU, reach)).to_array());
        scene.level.add_polygon(&corners, TEXTURES[random.below(TEXTURES.len())])?;
    }
    Ok(scene)
}

/// A fan of triangles about its centre.
fn disc(corners: usize) -> Result<Scene> {
    let rim = |corner: usize| around(TAU * (corner % corners) as f64 / corners as f64, SIDE / 2.0);
    let mut level = Level::new();
    for corner in 0..corners {
        let triangle = [DVec3::ZERO, rim(corner), rim(corner + 1)];
        level.add_polygon(&triangle.map(|point| point.to_array()), "floor")?;
    }
    // A simplified outline may give up an eighth of the radius.
    let within = |inset: f64| PI * (SIDE / 2.0 - inset).powi(2);
    Ok(Scene { level, area: within(1.25 * RADIUS)..within(0.95 * RADIUS) })
}

/// A large scene, against a small one that is built `times` times.
struct Scaling {
    large: Scene,
    small: Scene,
    times: usize,
}

impl Scaling {
    fn tenfold(scene: fn(usize) -> Result<Scene>, count: usize) -> Result<Box<dyn Contest>> {
        Ok(Box::new(Self { large: scene(10 * count)?, small: scene(count)?, times: 10 }))
    }
}

impl Contest for Scaling {
    fn ours(&mut self) -> Result<Duration> {
        timed(|| self.large.build())
    }

    fn peer(&mut self) -> Result<Duration> {
        timed(|| (0..self.times).try_for_each(|_| self.small.build().map(drop)))
    }

    fn verify(&mut self) -> Result<String> {
        Ok(format!("{}; the smaller has {}", self.large.verify()?, self.small.verify()?))
    }
}
