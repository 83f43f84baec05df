//! A finished scene as a PNG file, with no window.

use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use glam::{DVec2, DVec3};
use mc_chunks::{Brush, Shape, World};
use mc_field::internal::files;

use crate::game::{Kind, LevelScene, Sandbox, Scene};
use crate::render::{Gpu, Renderer, instance};
use crate::stage::Stage;

const SIZE: [u32; 2] = [1280, 720];
const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

pub(crate) fn save(scene: Scene, path: &Path) -> Result<()> {
    ensure!(
        path.extension().is_some_and(|found| found.eq_ignore_ascii_case("png")),
        "{}: a screenshot's name must end in .png",
        path.display()
    );
    let mut stage = headless(scene)?;
    stage.step(0.0, true)?;
    match &mut stage.scene {
        Scene::World(sandbox) => {
            populate(sandbox)?;
            // A scan is shown whole.
            if sandbox.world.terrain().is_some() {
                dig(sandbox)?;
            }
        }
        Scene::Level(level) => {
            (stage.look.overlays.regions, stage.look.overlays.links) = (true, true);
            mark_a_long_route(level)?;
        }
    }
    stage.step(0.0, true)?;
    stage.step(1.5, true)?;

    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, SIZE[0], SIZE[1]);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header()?.write_image_data(pixels(&mut stage)?.as_flattened())?;
    files::replace(path, |mut file| file.write_all(&bytes))
        .with_context(|| format!("cannot write {}", path.display()))
}

fn headless(scene: Scene) -> Result<Stage> {
    Stage::new(scene, Renderer::new(Gpu::new(&instance(), None)?, FORMAT, 4))
}

fn pixels(stage: &mut Stage) -> Result<Vec<[u8; 3]>> {
    let target = stage.renderer.gpu.texture(
        SIZE,
        FORMAT,
        1,
        wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
    );
    stage.draw(&target)?;
    let (Gpu { device, queue, .. }, usage) =
        (&stage.renderer.gpu, wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST);
    let buffer = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: (4 * SIZE[0] * SIZE[1]).into(),
        usage,
        mapped_at_creation: false,
    });
    let (mut encoder, layout) = (
        device.create_command_encoder(&Default::default()),
        wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * SIZE[0]), ..Default::default() },
    );
    encoder.copy_texture_to_buffer(
        target.as_image_copy(),
        wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
        target.size(),
    );
    queue.submit([encoder.finish()]);
    buffer.map_async(wgpu::MapMode::Read, .., |_| {});
    device.poll(wgpu::PollType::wait_indefinitely())?;
    Ok(buffer.get_mapped_range(..)?.as_chunks().0.iter().map(|&[r, g, b, _]| [r, g, b]).collect())
}

/// The ground so many cells east and south of `home`.
fn ground(world: &World, home: DVec3, offset: impl Into<DVec2>) -> Result<Option<DVec3>> {
    let DVec2 { x, y: z } = offset.into();
    Ok(world
        .ground_below(home + DVec3::new(x, 30.0, z) * world.cell_size(), f64::INFINITY)?
        .map(|hit| hit.point))
}

/// Paints a road, and sends an agent of each land kind along and beside it.
fn populate(sandbox: &mut Sandbox) -> Result<()> {
    let (home, bend) = (sandbox.home, |share: f64| {
        DVec2::new(
            -24.0 + 54.0 * share,
            14.0 - 26.0 * share - 24.0 * (share * std::f64::consts::PI).sin(),
        )
    });
    if let Some(road) = sandbox.world.material_id("road") {
        for step in 0..=60 {
            if let Some(point) = ground(&sandbox.world, home, bend(f64::from(step) / 60.0))? {
                sandbox.world.apply(Brush::sphere(point, 2.8).paint(road))?;
            }
        }
    }
    for (kind, offset) in [
        (Kind::Walker, DVec2::new(-22.0, 20.0)),
        (Kind::Scout, DVec2::new(-28.0, 6.0)),
        (Kind::Car, bend(0.0)),
        (Kind::Dog, DVec2::new(-16.0, 24.0)),
        (Kind::Ogre, DVec2::new(-14.0, 8.0)),
    ] {
        ground(&sandbox.world, home, offset)?
            .map(|point| sandbox.place(kind, point))
            .transpose()?;
    }
    sandbox.agents.goal = ground(&sandbox.world, home, bend(1.0))?;
    Ok(())
}

/// A ravine across the walkers' way.
fn dig(sandbox: &mut Sandbox) -> Result<()> {
    for step in (0..=12).map(f64::from) {
        if let Some(top) = ground(
            &sandbox.world,
            sandbox.home,
            [-3.0 + 1.2 * step + 1.5 * (step / 2.0).sin(), -9.0 + 1.7 * step],
        )? {
            let foot = top.with_y(sandbox.home.y - 4.0);
            sandbox.world.apply(
                Brush::new(Shape::capsule(foot, top.max(foot) + DVec3::Y * 9.0, 4.0)).dig(),
            )?;
        }
    }
    Ok(())
}

/// The two connected places that are farthest apart, of some spread over the level.
fn mark_a_long_route(level: &mut LevelScene) -> Result<()> {
    let (mesh, mut longest) = (&level.navmesh, None::<[DVec3; 2]>);
    let (filter, stride) = (mesh.filter(mesh.methods())?, mesh.regions().count().div_ceil(60));
    let places: Vec<DVec3> =
        mesh.regions().step_by(stride).filter_map(|region| region.vertices().next()).collect();
    for (&from, &to) in places.iter().flat_map(|from| places.iter().map(move |to| (from, to))) {
        if longest.is_none_or(|[a, b]| from.distance(to) > a.distance(b))
            && mesh.is_reachable(&filter, from, to)?
        {
            longest = Some([from, to]);
        }
    }
    longest.into_iter().flatten().try_for_each(|end| level.mark(end))
}

#[cfg(test)]
mod on_an_adapter {
    use super::*;
    use crate::game::Recipe;

    fn sandbox(stage: &mut Stage) -> &mut Sandbox {
        let Scene::World(sandbox) = &mut stage.scene else { unreachable!() };
        sandbox
    }

    #[test]
    fn a_dig_changes_the_picture_and_the_route_and_undoing_it_brings_both_back_with_either_mesher()
    {
        let mut stage =
            headless(Scene::generate(&Recipe { size: 160, ..Recipe::default() }).unwrap()).unwrap();
        stage.step(0.0, true).unwrap();
        populate(sandbox(&mut stage)).unwrap();
        let look = |stage: &mut Stage| {
            stage.step(0.0, true).unwrap();
            let length: f64 = sandbox(stage).agents.all[0]
                .route
                .windows(2)
                .map(|pair| pair[0].distance(pair[1]))
                .sum();
            stage.look.overlays.paths = false;
            (pixels(stage).unwrap(), length)
        };
        let differing = |a: &[[u8; 3]], b: &[[u8; 3]]| {
            a.iter().zip(b).filter(|(a, b)| a[1].abs_diff(b[1]) > 12).count()
        };
        let before = look(&mut stage);

        sandbox(&mut stage).world.begin_stroke();
        dig(sandbox(&mut stage)).unwrap();
        sandbox(&mut stage).world.end_stroke();
        let after = look(&mut stage);
        assert!(
            differing(&before.0, &after.0) > 5000 && after.1 > before.1 + 2.0 && before.1 > 50.0,
            "{} {}",
            before.1,
            after.1
        );

        stage.use_gpu_mesher(true).unwrap();
        sandbox(&mut stage).world.undo().unwrap();
        let again = look(&mut stage);
        assert!(
            differing(&before.0, &again.0) < 50 && (again.1 - before.1).abs() < 0.5,
            "{} {}",
            before.1,
            again.1
        );
    }

    #[test]
    fn a_miner_digs_to_a_goal_in_the_rock_and_the_picture_shows_it() {
        let mut stage =
            headless(Scene::generate(&Recipe { size: 160, ..Recipe::default() }).unwrap()).unwrap();
        stage.step(0.0, true).unwrap();
        let (home, before) = (sandbox(&mut stage).home, pixels(&mut stage).unwrap());
        let goal = home + DVec3::new(0.0, -9.0, -26.0);
        assert!(sandbox(&mut stage).world.is_solid_at(goal).unwrap());
        sandbox(&mut stage).place(Kind::Miner, home).unwrap();
        sandbox(&mut stage).agents.goal = Some(goal);
        for _ in 0..400 {
            stage.step(0.25, true).unwrap();
        }
        let miner = &sandbox(&mut stage).agents.all[0];
        assert!(
            miner.state == "Arrived" && miner.position.distance(goal) < 1.5,
            "{} at {}",
            miner.state,
            miner.position
        );
        let after = pixels(&mut stage).unwrap();
        assert!(before.iter().zip(&after).filter(|(a, b)| a[1].abs_diff(b[1]) > 12).count() > 500);
    }
}
