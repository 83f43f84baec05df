//! A stroke with everything following it, and the navmesh of a whole world.

mod colony;
mod game;
mod memory;
mod rerecast;
mod soak;
mod tiles;

use std::time::Duration;

use anyhow::{Result, ensure};
use glam::{IVec2, IVec3, Vec3, Vec3Swizzles};
use mc_chunks::{Change, SampleBox, World, WorldSettings};
use mc_field::{Grid, Terrain};
use mc_texnav::NavMeshSettings;

use super::mesh::{Nets, Peer};
use super::navmesh_extras;
use super::recast_cpp::{Built, Tile};
use crate::workloads::{chunk_world, loaded};
use crate::{Contest, Inputs, Row, held_heap, megabytes, timed};
use colony::Frames;
use game::{Game, STROKES, follow};
use soak::Soak;
use tiles::{BUILDERS, Builder};

/// The side of our tiles, and the cells around one that we take to affect it.
const TILE: i32 = 8;
const MARGIN: i32 = 2;
/// The side of the peers' tiles for a whole world, where larger ones waste less on borders.
const LARGE_TILE: f32 = 24.0;
const AGENTS: usize = 100;

pub(super) fn rows() -> Vec<Row> {
    vec![
        Row::new("live/stroke", "fast-surface-nets + Recast or rerecast", |inputs| {
            Ok(Box::new(Stroking {
                game: Game::new([16, 16], 0)?,
                nets: Nets::default(),
                builder: Builder::named(inputs.case),
                chunks: Vec::new(),
                windows: Vec::new(),
            }))
        })
        .worst_of(BUILDERS)
        .at_least(5.0),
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
        Row::new("live/hills", "Recast or rerecast", |inputs| Whole::of(inputs, hills()?))
            .worst_of(BUILDERS),
        Row::new("live/rough", "Recast or rerecast", |inputs| {
            Whole::of(inputs, chunk_world([6, 6])?)
        })
        .worst_of(BUILDERS)
        .untracked(),
        Row::new("live/frame", "its median", |_| Ok(Box::new(Frames::with_pool()?)))
            .at_least(0.25)
            .untracked(),
        Row::new("live/frame-serial", "its median", |_| Ok(Box::new(Frames::play(false)?)))
            .at_least(0.25)
            .untracked(),
        Row::new("live/memory", "", |_| Ok(Box::new(memory::Memory))).untracked(),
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
    builder: Builder,
    /// The chunks that the last digs dirtied, each as it was after its dig.
    chunks: Vec<Grid>,
    windows: Vec<Window>,
}

/// The tiles that a dig dirtied, and the samples under them and their borders.
struct Window {
    tiles: [IVec2; 2],
    origin: IVec3,
    samples: Grid,
}

impl Contest for Stroking {
    fn ours(&mut self) -> Result<Duration> {
        self.chunks.clear();
        self.windows.clear();
        self.game.digs(|world, before| {
            for change in world.changes_since(before).into_iter().flatten() {
                match change {
                    Change::Surface(key) => {
                        let own = world.chunk_box(key);
                        self.chunks.push(world.copy(SampleBox::new(own.min(), own.max() + 2))?);
                    }
                    Change::Crossings(area) => {
                        let tiles = [area.min().xz() - 1 - MARGIN, area.max().xz() + MARGIN]
                            .map(|cell| cell.div_euclid(IVec2::splat(TILE)));
                        let [low, high] = [tiles[0] * TILE - 4, (tiles[1] + 1) * TILE + 4];
                        let area = SampleBox::new([low.x, 32, low.y], [high.x, 95, high.y]);
                        let samples = world.copy(area)?;
                        self.windows.push(Window { tiles, origin: area.min(), samples });
                    }
                    _ => {}
                }
            }
            Ok(())
        })
    }

    fn peer(&mut self) -> Result<Duration> {
        let mut total =
            self.chunks.iter().map(|grid| self.nets.run_warm(grid)).sum::<Result<_>>()?;
        let mut regions = 0;
        for Window { tiles, origin, samples } in &self.windows {
            // Finding each tile's triangles among the chunks' is not counted.
            self.nets.run(samples)?;
            let corner =
                |index: u32| origin.as_vec3() + Vec3::from(self.nets.0.positions[index as usize]);
            let triangles = self.nets.0.indices.as_chunks().0.iter().map(|three| three.map(corner));
            let built = self.builder.build(&tiles::cut(triangles, TILE as f32, *tiles))?;
            (total, regions) = (built.time + total, regions + built.regions);
        }
        ensure!(regions > 4 * self.windows.len(), "the peer found next to no ground");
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

/// The navmesh of a whole world. The peer is given its triangles, tile by tile.
struct Whole {
    world: World,
    builder: Builder,
    tiles: Vec<Tile>,
    theirs: Built,
}

impl Whole {
    fn of(inputs: &Inputs, world: World) -> Result<Box<dyn Contest>> {
        let world = loaded(world)?;
        let mesh = world.mesh_box(world.bounds(), &Default::default())?;
        let corner = |index: u32| Vec3::from(mesh.positions()[index as usize]);
        let last = world.bounds().max().xz() / LARGE_TILE as i32;
        let triangles = mesh.triangles().iter().map(|three| three.map(corner));
        let tiles = tiles::cut(triangles, LARGE_TILE, [IVec2::ZERO, last]);
        let builder = Builder::named(inputs.case);
        Ok(Box::new(Self { world, builder, tiles, theirs: Built::default() }))
    }
}

impl Contest for Whole {
    fn ours(&mut self) -> Result<Duration> {
        timed(|| follow(&self.world, NavMeshSettings::new()))
    }

    fn peer(&mut self) -> Result<Duration> {
        self.theirs = self.builder.build(&self.tiles)?;
        Ok(self.theirs.time)
    }

    fn verify(&mut self) -> Result<String> {
        let (live, bytes) = held_heap(|| follow(&self.world, NavMeshSettings::new()))?;
        let (count, area) = (
            live.navmesh().regions().count(),
            live.navmesh().regions().map(|region| region.area()).sum::<f64>(),
        );
        let Built { regions: polygons, area: covered, .. } = self.theirs;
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
