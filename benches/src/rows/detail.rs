//! Meshing as far as can be seen.

use std::time::Duration;

use anyhow::{Result, bail, ensure};
use mc_chunks::{
    Brush, ChunkMeshes, DetailMeshes, DetailSettings, MeshEvent, SampleBox, World, WorldSettings,
};
use mc_field::Terrain;

use super::edits::Follower;
use crate::{Contest, Row, held_heap, megabytes, peak_heap, timed};

const FULL_DETAIL: f64 = 64.0;
const DISTANCE: i32 = 2048;
/// The full-detail side works a square this wide at a time, since all of it would not fit in memory.
const PATCH: i32 = 512;

pub(super) fn rows() -> Vec<Row> {
    vec![
        Row::new("lod/view", "ours at full detail", |_| Ok(Box::<View>::default())).at_least(30.0),
        Row::new("lod/move", "meshing the view again", |_| {
            Ok(Box::new(Moving(view(DISTANCE.into())?, 0.0)))
        }),
    ]
}

fn world() -> Result<World> {
    let mut world = World::with_settings(Terrain::hills(1), WorldSettings::new())?;
    world.set_parallel(false);
    Ok(world)
}

struct Scene(World, mc_chunks::ViewerId, DetailMeshes);

/// A world with its full-detail chunks loaded, and the meshes of all levels.
fn view(distance: f64) -> Result<Scene> {
    let mut world = world()?;
    let viewer = world.add_viewer([0.0; 3], FULL_DETAIL)?;
    let mut scene =
        Scene(world, viewer, DetailMeshes::new(DetailSettings::new().distance(distance))?);
    scene.follow().map(|()| scene)
}

impl Scene {
    fn follow(&mut self) -> Result<()> {
        self.0.stream_all(|_| {})?;
        match self.2.update(&self.0).find(|event| matches!(event, MeshEvent::Failed(..))) {
            Some(event) => bail!("{event:?}"),
            None => Ok(()),
        }
    }

    fn triangles(&self) -> usize {
        self.2.iter().map(|chunk| chunk.mesh().triangles().len()).sum()
    }
}

#[derive(Default)]
struct View {
    /// The full-detail side's time and triangles. It takes many seconds, and so is run once.
    full: Option<(Duration, usize)>,
}

impl Contest for View {
    fn ours(&mut self) -> Result<Duration> {
        timed(|| view(DISTANCE.into()))
    }

    fn peer(&mut self) -> Result<Duration> {
        if let Some((time, _)) = self.full {
            return Ok(time);
        }
        let (surface, mut triangles) = (Terrain::hills(1).surface_range()?, 0);
        let time = timed(|| {
            let patches = SampleBox::new(
                [-DISTANCE / PATCH, 0, -DISTANCE / PATCH],
                [DISTANCE / PATCH - 1, 0, DISTANCE / PATCH - 1],
            );
            for patch in patches.points() {
                let (mut world, mut meshes) = (world()?, ChunkMeshes::new());
                let columns =
                    SampleBox::new(patch * PATCH / 32, ((patch + 1) * PATCH / 32 - 1).with_y(0))
                        .points()
                        .map(|column| column * 32);
                for corner in columns
                    .filter(|corner| (corner + 16).with_y(0).as_dvec3().length() <= DISTANCE.into())
                {
                    world.load([
                        corner.with_y(*surface.start() as i32 - 1),
                        corner.with_y(*surface.end() as i32 + 1),
                    ])?;
                }
                meshes.follow(&world)?;
                triangles +=
                    meshes.iter().map(|chunk| chunk.mesh().triangles().len()).sum::<usize>();
            }
            Ok(())
        })?;
        Ok(self.full.insert((time, triangles)).0)
    }

    fn verify(&mut self) -> Result<String> {
        let mut notes =
            vec![format!("{} triangles at full detail", self.full.map_or(0, |full| full.1))];
        for distance in [512, 1024, 2048, 4096, 8192] {
            let ((scene, held), peak) = peak_heap(|| held_heap(|| view(distance.into())))?;
            let mesh = scene.2.to_mesh([0; 3])?;
            let area: f64 = mesh
                .triangles()
                .iter()
                .map(|triangle| {
                    triangle.map(|index| glam::Vec3::from(mesh.positions()[index as usize]))
                })
                .map(|[a, b, c]| f64::from((b - a).cross(c - a).y) / 2.0)
                .sum();
            ensure!(
                area >= std::f64::consts::PI * f64::from(distance).powi(2),
                "the view of {distance} has holes"
            );
            notes.push(format!(
                "{distance}: {} triangles in {}, peak {}",
                scene.triangles(),
                megabytes(held),
                megabytes(peak)
            ));
        }
        Ok(notes.join("; "))
    }
}

/// A viewer that moves a chunk at a time, and digs where it stands.
struct Moving(Scene, f64);

impl Contest for Moving {
    fn ours(&mut self) -> Result<Duration> {
        let Self(scene, x) = self;
        let time = timed(|| {
            (0..8).try_for_each(|_| {
                *x += 32.0;
                scene.0.move_viewer(scene.1, [*x, 0.0, 0.0], FULL_DETAIL)?;
                scene.0.apply(Brush::sphere([*x, 0.0, 0.0], 4.0).dig())?;
                scene.follow()
            })
        });
        Ok(time? / 8)
    }

    fn peer(&mut self) -> Result<Duration> {
        timed(|| view(DISTANCE.into()))
    }

    fn verify(&mut self) -> Result<String> {
        ensure!(self.0.2.is_current(&self.0.0), "the meshes are stale");
        Ok(format!("for each 32 cells moved; {} triangles", self.0.triangles()))
    }
}
