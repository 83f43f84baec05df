//! A stroke with everything following it, and the navmesh of a whole world.

mod game;
mod soak;

use std::collections::BTreeMap;
use std::time::Duration;

use anyhow::{Result, ensure};
use glam::IVec3;
use mc_chunks::{SampleBox, World, WorldSettings};
use mc_field::Terrain;
use mc_texnav::NavMeshSettings;

use super::mesh::{Nets, Peer};
use super::{navmesh_extras, recast};
use crate::workloads::{chunk_world, loaded};
use crate::{Contest, Row, held_heap, megabytes, timed};
use game::{Game, STROKES, follow};
use soak::Soak;

/// Voxels of 0.3 by 0.2 m, the Recast demo's own.
const VOXELS: [f32; 2] = [2.0, 3.0];
const AGENTS: usize = 100;

pub(super) fn rows() -> Vec<Row> {
    vec![
        Row::new("live/stroke", "fast-surface-nets + rerecast", |_| {
            Ok(Box::new(Stroking {
                game: Game::new([16, 16], 0)?,
                nets: Nets::default(),
                tiles: Vec::new(),
            }))
        })
        .at_least(8.0),
        Row::new("live/stroke-sizes", "ours with one size", |_| {
            Laden::with(
                navmesh_extras::sizes()
                    .into_iter()
                    .fold(NavMeshSettings::new(), NavMeshSettings::add_size),
            )
        })
        .untracked(),
        Row::new("live/stroke-links", "ours with no links", |_| {
            Laden::with(navmesh_extras::with_links())
        })
        .untracked(),
        Row::new("live/tenfold", "ours in the 16×4×16 world", |_| {
            Ok(Box::new(Tenfold([Game::new([64, 40], 0)?, Game::new([16, 16], 0)?], false)))
        })
        .at_least(1.0 / 1.2)
        .untracked(),
        Row::new("live/agents", "the stroke itself", |_| {
            Ok(Box::new(Replanning(Game::new([16, 16], AGENTS)?, Duration::ZERO)))
        }),
        Row::new("live/tenfold-agents", "ours in the 16×4×16 world", |_| {
            Ok(Box::new(Tenfold(
                [Game::new([64, 40], AGENTS)?, Game::new([16, 16], AGENTS)?],
                true,
            )))
        })
        .untracked(),
        Row::new("live/hills", "rerecast", |_| Whole::of(hills()?)),
        Row::new("live/rough", "rerecast", |_| Whole::of(chunk_world([6, 6])?)).untracked(),
        Row::new("live/soak", "its first strokes", |_| Ok(Box::new(Soak::run()?))).untracked(),
    ]
}

fn hills() -> Result<World> {
    let mut world = World::with_settings(
        Terrain::hills(1),
        WorldSettings::new().bounds([[0, -64, 0], [191, 63, 191]]),
    )?;
    world.set_parallel(false);
    Ok(world)
}

struct Stroking {
    game: Game,
    nets: Nets,
    /// For each column of chunks that the last digs dirtied, those chunks as they were after the dig.
    tiles: Vec<Vec<(IVec3, mc_field::Grid)>>,
}

impl Contest for Stroking {
    fn ours(&mut self) -> Result<Duration> {
        self.tiles.clear();
        self.game.digs(|world, chunks| {
            let mut columns = BTreeMap::<_, Vec<_>>::new();
            for &key in chunks {
                let own = world.chunk_box(key);
                columns
                    .entry([own.min().x, own.min().z])
                    .or_default()
                    .push((own.min(), world.copy(SampleBox::new(own.min(), own.max() + 2))?));
            }
            self.tiles.extend(columns.into_values());
            Ok(())
        })
    }

    fn peer(&mut self) -> Result<Duration> {
        let (mut total, mut polygons) = (Duration::ZERO, 0);
        for chunks in &self.tiles {
            let (mut positions, mut indices) = (Vec::new(), Vec::new());
            for (origin, grid) in chunks {
                total += self.nets.run(grid)?;
                let (first, made) = (positions.len() as u32, &self.nets.0);
                indices.extend(
                    made.indices
                        .as_chunks()
                        .0
                        .iter()
                        .map(|triangle: &[u32; 3]| triangle.map(|index| first + index)),
                );
                positions.extend(
                    made.positions
                        .iter()
                        .map(|&point| (origin.as_vec3() + glam::Vec3::from(point)).to_array()),
                );
            }
            if !indices.is_empty() {
                let (time, built) =
                    recast::Input::new(positions.into_iter(), indices.into_iter(), VOXELS)?
                        .build()?;
                (total, polygons) = (total + time, polygons + built.polygons);
            }
        }
        ensure!(polygons > self.tiles.len(), "the peer found next to no ground");
        Ok(total / STROKES)
    }

    fn verify(&mut self) -> Result<String> {
        self.game.verify()
    }
}

/// A hundred agents with a dig in every frame.
struct Replanning(Game, Duration);

impl Contest for Replanning {
    fn ours(&mut self) -> Result<Duration> {
        let [stroke, agents] = self.0.digs_with_agents()?;
        self.1 = stroke;
        Ok(agents)
    }

    fn peer(&mut self) -> Result<Duration> {
        Ok(self.1)
    }

    fn verify(&mut self) -> Result<String> {
        self.0.verify()
    }
}

/// Two worlds, and whether it is the agents that are timed.
struct Tenfold([Game; 2], bool);

impl Contest for Tenfold {
    fn ours(&mut self) -> Result<Duration> {
        Ok(self.0[0].digs_with_agents()?[usize::from(self.1)])
    }

    fn peer(&mut self) -> Result<Duration> {
        Ok(self.0[1].digs_with_agents()?[usize::from(self.1)])
    }

    fn verify(&mut self) -> Result<String> {
        self.0[1].verify().and(self.0[0].verify())
    }
}

/// The same strokes with more asked of the navmesh, and with the default settings.
struct Laden([Game; 2]);

impl Laden {
    fn with(settings: NavMeshSettings) -> Result<Box<dyn Contest>> {
        Ok(Box::new(Self([Game::with([16, 16], settings)?, Game::new([16, 16], 0)?])))
    }
}

impl Contest for Laden {
    fn ours(&mut self) -> Result<Duration> {
        self.0[0].digs(|_, _| Ok(()))
    }

    fn peer(&mut self) -> Result<Duration> {
        self.0[1].digs(|_, _| Ok(()))
    }

    fn verify(&mut self) -> Result<String> {
        let heap = |game: &Game| {
            held_heap(|| follow(&game.world, game.live.navmesh().settings().clone()))
                .map(|(_, bytes)| megabytes(bytes))
        };
        let links = self.0[0].live.navmesh().found_links().count();
        Ok(format!(
            "{links} links; {} against {}; {}",
            heap(&self.0[0])?,
            heap(&self.0[1])?,
            self.0[0].verify()?
        ))
    }
}

/// The navmesh of a whole world, which the peer builds as one tile for the fewest polygons.
struct Whole {
    world: World,
    input: recast::Input,
    theirs: recast::Output,
}

impl Whole {
    fn of(world: World) -> Result<Box<dyn Contest>> {
        let world = loaded(world)?;
        let mesh = world.mesh_box(world.bounds(), &Default::default())?;
        let input = recast::Input::new(
            mesh.positions().iter().copied(),
            mesh.triangles().iter().copied(),
            VOXELS,
        )?;
        Ok(Box::new(Self { world, input, theirs: recast::Output::default() }))
    }
}

impl Contest for Whole {
    fn ours(&mut self) -> Result<Duration> {
        timed(|| follow(&self.world, NavMeshSettings::new()))
    }

    fn peer(&mut self) -> Result<Duration> {
        let (time, built) = self.input.build()?;
        self.theirs = built;
        Ok(time)
    }

    fn verify(&mut self) -> Result<String> {
        let (live, bytes) = held_heap(|| follow(&self.world, NavMeshSettings::new()))?;
        let (count, area) = (
            live.navmesh().regions().count(),
            live.navmesh().regions().map(|region| region.area()).sum::<f64>(),
        );
        let recast::Output { polygons, area: covered } = self.theirs;
        ensure!(
            (0.75..1.35).contains(&(area / covered)),
            "we cover {area:.0} m² and the peer {covered:.0}"
        );
        Ok(format!(
            "{count} regions over {area:.0} m² against {polygons} over {covered:.0}: {:.2}× as many; {}",
            count as f64 / polygons as f64,
            megabytes(bytes)
        ))
    }
}
