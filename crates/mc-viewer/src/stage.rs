//! A scene, its meshes on the GPU, and how it is being looked at.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use anyhow::Result;
use glam::DVec3;
use mc_chunks::{DetailKey, Revision};
use mc_field::{Region, Shape};
use mc_mesh::{GpuMesher, GpuSettings, Mesh, MeshSettings, Mesher};

use crate::camera::Camera;
use crate::game::{Kind, Limits, Overlays, Scene};
use crate::picture::{Color, Sketch};
use crate::render::{Drawing, Frame, Gpu, Model, Placed, Renderer, Shading};

const LEVEL_COLORS: [Color; 6] = [
    [235, 70, 60],
    [245, 200, 50],
    [70, 200, 90],
    [60, 190, 230],
    [110, 100, 240],
    [235, 100, 220],
];

#[derive(Clone, Copy, Default)]
pub(crate) struct Look {
    pub(crate) shading: Shading,
    pub(crate) overlays: Overlays,
    pub(crate) by_level: bool,
}

pub(crate) struct Stage {
    pub(crate) scene: Scene,
    pub(crate) camera: Camera,
    pub(crate) look: Look,
    pub(crate) renderer: Renderer,
    /// The point under the mouse, and the radius of the brush there.
    pub(crate) cursor: Option<(DVec3, f64)>,
    gpu_mesher: Option<GpuMesher>,
    chunks: BTreeMap<DetailKey, Model>,
    level: Option<(Mesh, Model)>,
    /// One for each kind of agent.
    bodies: Vec<Model>,
    /// The overlays that change only with the ground, and what they were made from.
    ground: Option<(Drawing, GroundStamp)>,
    /// The last frame's time in drawing, and its triangles.
    pub(crate) drawn: (Duration, u32),
}

type GroundStamp = (Overlays, DVec3, Option<(Revision, bool)>);

impl Stage {
    pub(crate) fn new(scene: Scene, renderer: Renderer) -> Result<Self> {
        let mut stage = Self {
            camera: first_view(&scene),
            level: level_of(&scene, &renderer.gpu)?,
            bodies: Kind::ALL
                .into_iter()
                .map(|kind| body(kind, &renderer.gpu))
                .collect::<Result<_>>()?,
            scene,
            look: Look::default(),
            renderer,
            cursor: None,
            gpu_mesher: None,
            chunks: BTreeMap::new(),
            ground: None,
            drawn: Default::default(),
        };
        stage.look.overlays.paths = true;
        Ok(stage)
    }

    /// Shows another scene. If that fails, this one stays.
    pub(crate) fn replace(&mut self, scene: Scene) -> Result<()> {
        self.level = level_of(&scene, &self.renderer.gpu)?;
        (self.camera, self.scene, self.ground) = (first_view(&scene), scene, None);
        self.chunks.clear();
        self.use_gpu_mesher(self.uses_gpu_mesher())
    }

    pub(crate) fn set_limits(&mut self, limits: Limits) -> Result<()> {
        self.ground = None;
        self.scene.set_limits(limits)
    }

    pub(crate) fn uses_gpu_mesher(&self) -> bool {
        self.gpu_mesher.is_some()
    }

    pub(crate) fn use_gpu_mesher(&mut self, on: bool) -> Result<()> {
        let Gpu { device, queue, .. } = &self.renderer.gpu;
        self.gpu_mesher =
            on.then(|| GpuMesher::with_device(device, queue, &GpuSettings::new())).transpose()?;
        if let Scene::World(sandbox) = &mut self.scene {
            sandbox.meshes.set_gpu(self.gpu_mesher.clone());
        }
        Ok(())
    }

    /// Runs the game for a frame, and hands the meshes that changed to the GPU.
    pub(crate) fn step(&mut self, seconds: f64, wait: bool) -> Result<()> {
        let (Scene::World(sandbox), mut changed) = (&mut self.scene, Vec::new()) else {
            return Ok(());
        };
        let result = sandbox.step(self.camera.position, seconds, wait, &mut changed);
        for key in changed {
            match sandbox.meshes.get(key) {
                Some(chunk) => self.chunks.insert(
                    key,
                    Model::new(&self.renderer.gpu, chunk.mesh(), sandbox.world.palette()),
                ),
                None => self.chunks.remove(&key),
            };
        }
        result
    }

    /// The first point of the scene along a ray from the camera.
    pub(crate) fn pick(&self, direction: DVec3) -> Result<Option<DVec3>> {
        Ok(match &self.scene {
            Scene::World(sandbox) => sandbox
                .world
                .raycast(self.camera.position, direction, f64::INFINITY)?
                .map(|hit| hit.point),
            Scene::Level(level) => level.pick(self.camera.position, direction),
        })
    }

    pub(crate) fn draw(&mut self, target: &wgpu::Texture) -> Result<()> {
        let (start, gpu, Look { shading, overlays, by_level }) =
            (Instant::now(), &self.renderer.gpu, self.look);
        let (mut moment, mut models) = (Sketch::around(self.camera.position), Vec::new());
        let focus = ((self.camera.position + (self.camera.lens(1.0)[2] * 40.0).as_dvec3()) / 8.0)
            .round()
            * 8.0;
        let mut show = |model, mesh: &Mesh, position, tint| {
            if shading == Shading::Wireframe {
                Model::outline(model, gpu, mesh);
            }
            models.push(Placed { model, position, tint });
        };
        let (far, stamp) = match &self.scene {
            Scene::World(sandbox) => {
                for (chunk, model) in self
                    .chunks
                    .iter()
                    .filter_map(|(&key, model)| Some((sandbox.meshes.get(key)?, model)))
                {
                    let [r, g, b] =
                        LEVEL_COLORS[usize::from(chunk.key().level()) % LEVEL_COLORS.len()];
                    show(
                        model,
                        chunk.mesh(),
                        chunk.translation(),
                        [r, g, b, if by_level { 170 } else { 0 }],
                    );
                }
                for agent in &sandbox.agents.all {
                    let ([r, g, b], model) =
                        (agent.kind.color(), &self.bodies[agent.kind as usize]);
                    models.push(Placed { model, position: agent.position, tint: [r, g, b, 255] });
                }
                sandbox.sketch_moment(
                    overlays,
                    self.cursor.map(|(point, _)| point),
                    &mut moment,
                )?;
                self.cursor
                    .into_iter()
                    .for_each(|(point, radius)| moment.sphere(point, radius, [255; 3]));
                (sandbox.far, (overlays, focus, Some(sandbox.ground_stamp())))
            }
            Scene::Level(level) => {
                self.level
                    .iter()
                    .for_each(|(mesh, model)| show(model, mesh, level.extent[0], [0; 4]));
                level.sketch_moment(&mut moment);
                (
                    40.0 * level.extent[0].distance(level.extent[1]),
                    (overlays, level.extent[0], None),
                )
            }
        };
        let (ground, _) = match self.ground.take().filter(|(_, made_from)| *made_from == stamp) {
            Some(kept) => self.ground.insert(kept),
            None => {
                let mut sketch = Sketch::around(stamp.1);
                match &self.scene {
                    Scene::World(sandbox) => sandbox.sketch_ground(overlays, &mut sketch),
                    Scene::Level(level) => level.sketch_ground(overlays, &mut sketch),
                }?;
                self.ground.insert((Drawing::new(gpu, &sketch), stamp))
            }
        };
        let moment = Drawing::new(gpu, &moment);
        let triangles = self.renderer.draw(
            target,
            &Frame {
                camera: self.camera,
                shading,
                far,
                models: &models,
                drawings: [ground, &moment],
            },
        );
        self.drawn = (start.elapsed(), triangles);
        Ok(())
    }
}

fn first_view(scene: &Scene) -> Camera {
    match scene {
        Scene::World(sandbox) if sandbox.world.terrain().is_some() => {
            let cell = sandbox.world.cell_size();
            let (mut eye, world) =
                (sandbox.home + DVec3::new(0.0, 26.0, 52.0) * cell, &sandbox.world);
            let is_buried = |point: DVec3| {
                world.sample((point / cell).as_ivec3()).is_ok_and(|(value, _)| value < 0.0)
            };
            (0..64).for_each(|_| {
                eye.y += if is_buried(eye - DVec3::Y * 12.0 * cell) { 4.0 * cell } else { 0.0 }
            });
            Camera::looking(eye, sandbox.home + DVec3::Y * 8.0 * cell)
        }
        Scene::World(sandbox) => overview(
            [sandbox.world.bounds().min(), sandbox.world.bounds().max()]
                .map(|corner| corner.as_dvec3()),
        ),
        Scene::Level(level) => overview(level.extent),
    }
}

fn overview([low, high]: [DVec3; 2]) -> Camera {
    Camera::looking(
        low.midpoint(high) + DVec3::new(0.1, 0.72, 0.7) * low.distance(high),
        low.midpoint(high),
    )
}

fn level_of(scene: &Scene, gpu: &Gpu) -> Result<Option<(Mesh, Model)>> {
    let Scene::Level(level) = scene else { return Ok(None) };
    let mesh = level.mesh()?;
    let model = Model::new(gpu, &mesh, &level.navmesh.palette());
    Ok(Some((mesh, model)))
}

fn body(kind: Kind, gpu: &Gpu) -> Result<Model> {
    // In twentieths of its height.
    let shape = match kind {
        Kind::Car | Kind::Boat => Shape::cylinder([0.0, 1.0, 0.0], [0.0, 7.0, 0.0], 10.0)
            .smooth_union(Shape::sphere([0.0, 8.0, 0.0], 6.0), 2.0),
        Kind::Dog => Shape::sphere([0.0, 8.0, 0.0], 9.0)
            .smooth_union(Shape::sphere([6.0, 15.0, 0.0], 5.0), 1.0),
        _ => Shape::capsule([0.0, 4.0, 0.0], [0.0, 10.0, 0.0], 4.5)
            .smooth_union(Shape::sphere([0.0, 17.0, 0.0], 3.5), 1.0),
    };
    let (mut mesh, [_, height]) = (Mesh::new(), kind.body().radius_and_height());
    Mesher::new().mesh_field(
        &shape,
        Region::new([-13, -2, -13], [27; 3])?,
        &MeshSettings::new().cell_size(height as f32 / 20.0),
        &mut mesh,
    )?;
    Ok(Model::new(gpu, &mesh, &[]))
}
