//! Loading a world, and digging in it.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use mc_chunks::{ChunkKey, ChunkMeshes, Contents, SampleBox, World};
use mc_field::Grid;

use super::edits::{Comparison, Digger, Follower};
use super::mesh::{NETS, Nets, Peer};
use super::noise::{NoisePeer, quick_noise};
use crate::workloads::{chunk_world, loaded};
use crate::{Contest, Row, held_heap, megabytes, peak_heap, timed};

const PLAN: [i32; 2] = [16, 16];
const TENFOLD: [i32; 2] = [64, 40];

pub(super) fn rows() -> Vec<Row> {
    vec![
        Row::new("chunks/load", "quick-noise + fast-surface-nets", |_| {
            Ok(Box::new(Loading::default()))
        }),
        Row::new("chunks/dig", NETS, |_| {
            Ok(Box::new(Digging {
                digger: digger(PLAN)?,
                nets: Nets::default(),
                grids: Vec::new(),
            }))
        })
        .at_least(4.0),
        Row::new("chunks/tenfold-dig", "ours in the 16×4×16 world", |_| {
            Ok(Box::new(Comparison([digger(TENFOLD)?, digger(PLAN)?])))
        })
        .at_least(1.0 / 1.2)
        .untracked(),
        Row::new("chunks/tenfold-load", "ours on the 16×4×16 world", |_| {
            Ok(Box::new(LoadingMore))
        })
        .untracked(),
    ]
}

fn digger(plan: [i32; 2]) -> Result<Digger<ChunkMeshes>> {
    Digger::new(Box::new(move || load(plan)), 512)
}

fn load(plan: [i32; 2]) -> Result<(World, ChunkMeshes)> {
    let (world, mut meshes) = (loaded(chunk_world(plan)?)?, ChunkMeshes::new());
    meshes.follow(&world)?;
    Ok((world, meshes))
}

impl Follower for ChunkMeshes {
    fn follow(&mut self, world: &World) -> Result<()> {
        std::hint::black_box(self.update(world).count());
        Ok(())
    }

    fn verify(&self, world: &World) -> Result<String> {
        let mut rebuilt = Self::new();
        rebuilt.follow(world)?;
        ensure!(
            rebuilt.iter().count() == self.iter().count()
                && rebuilt.iter().all(|mesh| self.get(mesh.key()) == Some(mesh)),
            "a mesh is stale"
        );
        Ok(format!("{} chunks", world.loaded_chunks().count()))
    }
}

#[derive(Default)]
struct Loading {
    result: Option<(World, ChunkMeshes)>,
    nets: Nets,
    noise: Option<NoisePeer>,
}

impl Contest for Loading {
    fn ours(&mut self) -> Result<Duration> {
        self.result = None;
        timed(|| Ok(self.result.insert(load(PLAN)?)))
    }

    fn peer(&mut self) -> Result<Duration> {
        let start = || NoisePeer::start(quick_noise()?, [32; 3], 32.0, false);
        let noise = self.noise.take().map_or_else(start, Ok)?;
        let sampling = self.noise.insert(noise).run()?;
        let (world, _) = self.result.as_ref().context("our side runs first")?;
        // The noise cannot reach the top and bottom layers, so the peer skips them as we do. Keeping the
        // samples and the meshes, and putting each chunk's border round it, are not counted.
        let mut total = Duration::ZERO;
        for key in SampleBox::new([0, 1, 0], [PLAN[0] - 1, 2, PLAN[1] - 1]).points() {
            let first = (key * 32).min(world.bounds().max() - 33);
            total +=
                sampling + self.nets.run_warm(&world.copy(SampleBox::new(first, first + 33))?)?;
        }
        Ok(total)
    }

    fn verify(&mut self) -> Result<String> {
        let (_, meshes) = self.result.as_ref().context("it has not run")?;
        self.nets.agrees_with(
            meshes
                .get(ChunkKey::new([PLAN[0] - 1, 2, PLAN[1] - 1]))
                .context("the last chunk has no mesh")?
                .mesh(),
        )?;
        let (world, held) = held_heap(|| loaded(chunk_world(PLAN)?))?;
        let mixed = world
            .loaded_chunks()
            .filter(|&key| world.chunk_contents(key) == Some(Contents::Mixed))
            .count();
        let (_, peak) = peak_heap(|| load(PLAN))?;
        Ok(format!(
            "{:.3} bytes a sample in chunks with a surface, all overhead counted; peak {}",
            held as f64 / (mixed * 32768) as f64,
            megabytes(peak)
        ))
    }
}

struct LoadingMore;

impl Contest for LoadingMore {
    fn ours(&mut self) -> Result<Duration> {
        timed(|| load(TENFOLD))
    }

    fn peer(&mut self) -> Result<Duration> {
        timed(|| load(PLAN))
    }

    fn verify(&mut self) -> Result<String> {
        let ((world, meshes), peak) = peak_heap(|| load(TENFOLD))?;
        Ok(format!("{}; peak {}", meshes.verify(&world)?, megabytes(peak)))
    }
}

struct Digging {
    digger: Digger<ChunkMeshes>,
    nets: Nets,
    /// The chunks that the last digs dirtied, each as it was after its dig.
    grids: Vec<Grid>,
}

impl Contest for Digging {
    fn ours(&mut self) -> Result<Duration> {
        self.grids.clear();
        self.digger.dig(|world, report| {
            for &key in report.chunks() {
                let own = world.chunk_box(key);
                self.grids.push(world.copy(SampleBox::new(own.min(), own.max() + 2))?);
            }
            Ok(())
        })
    }

    fn peer(&mut self) -> Result<Duration> {
        let total =
            self.grids.iter().map(|grid| self.nets.run_warm(grid)).sum::<Result<Duration>>()?;
        Ok(total / Digger::<ChunkMeshes>::DIGS)
    }

    fn verify(&mut self) -> Result<String> {
        // The chunk nearest to half full, since the two meshers differ most on a scrap at a border.
        let imbalance = |grid: &&Grid| {
            grid.samples().iter().map(|value| value.signum()).sum::<f32>().abs() as u32
        };
        let (grid, mut mesh) = (
            self.grids.iter().min_by_key(imbalance).context("nothing was dirtied")?,
            mc_mesh::Mesh::new(),
        );
        mc_mesh::Mesher::new().mesh(grid, &Default::default(), &mut mesh)?;
        self.nets.run(grid)?;
        self.nets.agrees_with(&mesh)?;
        self.digger.verify()
    }
}
