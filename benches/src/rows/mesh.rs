//! Meshing grids on the CPU.

use std::hint::black_box;
use std::time::Duration;

use anyhow::{Result, ensure};
use fast_surface_nets::ndshape::{ConstShape3u32, RuntimeShape, Shape};
use fast_surface_nets::{SurfaceNetsBuffer, surface_nets};
use glam::Vec3;
use mc_mesh::{Grid, Mesh, MeshSettings, Mesher};
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::vtk::FlyingEdges;
use crate::workloads::{chunks, gyroid, large_terrain};
use crate::{Contest, Row, megabytes, peak_heap, simd_level, textbook, timed};

pub(super) const NETS: &str = "fast-surface-nets";

pub(super) fn rows() -> Vec<Row> {
    let by_level = |avx512: f64, avx2: f64| if simd_level() == "AVX512" { avx512 } else { avx2 };
    vec![
        Row::new("mesh/chunks", NETS, |_| Meshing::of(chunks()?, Nets::default()))
            .at_least(by_level(8.0, 5.5)),
        Row::new("mesh/terrain", NETS, |_| Meshing::of(terrain()?, Nets::default()))
            .at_least(by_level(7.0, 4.0)),
        Row::new("mesh/dense", NETS, |_| Meshing::of(vec![gyroid(256)?], Nets::default()))
            .at_least(by_level(5.0, 4.0)),
        Row::new("mesh/threads", "ours on one thread", |_| {
            let pool = pinned_pair()?;
            Ok(Box::new(Meshing {
                grids: terrain()?,
                ours: Ours { pool: Some(pool), ..Ours::default() },
                peer: Ours::default(),
            }))
        })
        .at_least(1.5),
        Row::new("mesh/threads-control", "the same on one thread", |_| {
            Ok(Box::new(Control(pinned_pair()?, terrain()?, [0; 2])))
        })
        .untracked(),
        Row::new("mesh/vtk", "vtkFlyingEdges3D", |_| {
            let grids = terrain()?;
            let peer = FlyingEdges::start(&grids[0])?;
            Meshing::of(grids, peer)
        })
        .at_least(by_level(4.0, 2.5))
        .untracked(),
        Row::new("mesh/textbook", "textbook marching cubes", |_| {
            Meshing::of(chunks()?, Textbook::default())
        })
        .untracked(),
        Row::new("mesh/floor-chunks", "read input, copy output", |_| Floor::under(chunks()?))
            .untracked(),
        Row::new("mesh/floor-terrain", "read input, copy output", |_| Floor::under(terrain()?))
            .untracked(),
        Row::new("mesh/512", NETS, |_| {
            Meshing::of(vec![large_terrain([512; 3])?], Nets::default())
        })
        .untracked(),
        Row::new("mesh/tenfold", NETS, |_| {
            Meshing::of(vec![large_terrain([512, 256, 1280])?], Nets::default())
        })
        .untracked(),
    ]
}

fn terrain() -> Result<Vec<Grid>> {
    Ok(vec![large_terrain([256; 3])?])
}

/// Two threads, each held to a core of its own. The schedulers of some virtual machines keep
/// threads that often sleep on one core.
fn pinned_pair() -> Result<ThreadPool> {
    let cores = core_affinity::get_core_ids().unwrap_or_default();
    let pin = move |thread: usize| {
        cores.get(thread).into_iter().for_each(|&core| _ = core_affinity::set_for_current(core))
    };
    Ok(ThreadPoolBuilder::new().num_threads(2).start_handler(pin).build()?)
}

/// What a second thread gives on this machine to work that shares nothing: a checksum of each half
/// of the grid.
struct Control(ThreadPool, Vec<Grid>, [u32; 2]);

impl Control {
    fn run(&mut self, parallel: bool) -> Result<Duration> {
        let (first, second) = self.1[0].samples().split_at(self.1[0].samples().len() / 2);
        let sum = |half: &[f32]| {
            half.iter().fold(0, |sum, sample| sum ^ sample.to_bits().wrapping_mul(0x9E37_79B1))
        };
        timed(|| {
            let sums = if parallel {
                self.0.join(|| sum(first), || sum(second))
            } else {
                (sum(first), sum(second))
            };
            self.2[usize::from(parallel)] = sums.0 ^ sums.1;
            Ok(())
        })
    }
}

impl Contest for Control {
    fn ours(&mut self) -> Result<Duration> {
        self.run(true)
    }

    fn peer(&mut self) -> Result<Duration> {
        self.run(false)
    }

    fn verify(&mut self) -> Result<String> {
        ensure!(self.2[0] == self.2[1], "the checksums differ");
        Ok("a checksum of the grid, not a mesh: what a second thread gives here".into())
    }
}

/// Another way to mesh a grid.
pub(super) trait Peer {
    fn run(&mut self, grid: &Grid) -> Result<Duration>;

    /// Checks its last output against `ours`, of the same grid.
    fn agrees_with(&self, ours: &Mesh) -> Result<()>;
}

struct Meshing<P> {
    grids: Vec<Grid>,
    ours: Ours,
    peer: P,
}

impl<P: Peer + 'static> Meshing<P> {
    fn of(grids: Vec<Grid>, peer: P) -> Result<Box<dyn Contest>> {
        Ok(Box::new(Self { grids, ours: Ours::default(), peer }))
    }
}

impl<P: Peer> Contest for Meshing<P> {
    fn ours(&mut self) -> Result<Duration> {
        mean_time(&mut self.ours, &self.grids)
    }

    fn peer(&mut self) -> Result<Duration> {
        mean_time(&mut self.peer, &self.grids)
    }

    fn verify(&mut self) -> Result<String> {
        let (mesh, grid) = (&self.ours.mesh, &self.grids[self.grids.len() - 1]);
        let report = mesh.check();
        ensure!(
            report.is_manifold() && report.is_oriented() && report.degenerate_triangles == 0,
            "{report:?}"
        );
        self.peer.agrees_with(mesh)?;

        let mut cold = Ours { pool: self.ours.pool.take(), ..Ours::default() };
        let (_, peak) = peak_heap(|| cold.run(grid))?;
        let input = size_of_val(grid.samples());
        let output = 2 * size_of_val(mesh.positions()) + size_of_val(mesh.indices());
        let extra = 100.0 * (peak - output) as f64 / (input + output) as f64;
        let memory =
            format!("; peak {}, {extra:.0}% over input and output", megabytes(input + peak));
        Ok(format!(
            "{} vertices{}",
            mesh.positions().len(),
            if self.grids.len() == 1 { &memory } else { " in the last" }
        ))
    }
}

fn mean_time(mesher: &mut impl Peer, grids: &[Grid]) -> Result<Duration> {
    Ok(grids.iter().map(|grid| mesher.run(grid)).sum::<Result<Duration>>()? / grids.len() as u32)
}

#[derive(Default)]
struct Ours {
    mesher: Mesher,
    mesh: Mesh,
    pool: Option<ThreadPool>,
}

impl Peer for Ours {
    fn run(&mut self, grid: &Grid) -> Result<Duration> {
        let settings = MeshSettings::new().parallel(self.pool.is_some());
        let mut job = || Ok(self.mesher.mesh(grid, &settings, &mut self.mesh)?);
        timed(|| match &self.pool {
            Some(pool) => pool.install(job),
            None => job(),
        })
    }

    fn agrees_with(&self, ours: &Mesh) -> Result<()> {
        ensure!(self.mesh == *ours, "the thread count changed the mesh");
        Ok(())
    }
}

#[derive(Default)]
pub(super) struct Nets(pub(super) SurfaceNetsBuffer);

impl Peer for Nets {
    fn run(&mut self, grid: &Grid) -> Result<Duration> {
        let dims = grid.dims().map(|side| side as u32);
        // Shapes known at compile time are its fastest use.
        timed(|| {
            match dims {
                [34, 34, 34] => self.mesh(grid, &ConstShape3u32::<34, 34, 34>),
                [256, 256, 256] => self.mesh(grid, &ConstShape3u32::<256, 256, 256>),
                [512, 512, 512] => self.mesh(grid, &ConstShape3u32::<512, 512, 512>),
                [512, 256, 1280] => self.mesh(grid, &ConstShape3u32::<512, 256, 1280>),
                _ => self.mesh(grid, &RuntimeShape::<u32, 3>::new(dims)),
            }
            Ok(())
        })
    }

    fn agrees_with(&self, ours: &Mesh) -> Result<()> {
        // Surface nets smooth the surface a little, and stop half a cell short of the grid's edge.
        let corners = self
            .0
            .indices
            .as_chunks()
            .0
            .iter()
            .map(|triangle: &[u32; 3]| triangle.map(|index| self.0.positions[index as usize]));
        same_area(area(corners), ours, 0.15)
    }
}

impl Nets {
    /// [`run`](Peer::run), with the samples brought into the cache first, as an edit would have done.
    pub(super) fn run_warm(&mut self, grid: &Grid) -> Result<Duration> {
        black_box(grid.samples().iter().step_by(16).sum::<f32>());
        self.run(grid)
    }

    fn mesh(&mut self, grid: &Grid, shape: &impl Shape<3, Coord = u32>) {
        surface_nets(
            grid.samples(),
            shape,
            [0; 3],
            shape.as_array().map(|side| side - 1),
            &mut self.0,
        );
    }
}

#[derive(Default)]
struct Textbook(Vec<[[f32; 3]; 3]>);

impl Peer for Textbook {
    fn run(&mut self, grid: &Grid) -> Result<Duration> {
        timed(|| {
            textbook::march(grid.view(), 0.0, &mut self.0);
            Ok(())
        })
    }

    fn agrees_with(&self, ours: &Mesh) -> Result<()> {
        ensure!(self.0.len() == ours.triangles().len(), "the triangle counts differ");
        same_area(area(self.0.iter().copied()), ours, 1e-4)
    }
}

fn area(triangles: impl Iterator<Item = [[f32; 3]; 3]>) -> f64 {
    triangles
        .map(|corners| corners.map(Vec3::from))
        .map(|[a, b, c]| f64::from((b - a).cross(c - a).length()) / 2.0)
        .sum()
}

fn same_area(theirs: f64, ours: &Mesh, tolerance: f64) -> Result<()> {
    let ours = ours.check().area;
    ensure!(
        (theirs / ours - 1.0).abs() < tolerance,
        "the peer's area is {theirs} and ours is {ours}"
    );
    Ok(())
}

/// The least that any mesher must do: read each sample once, and write the output.
struct Floor {
    grids: Vec<Grid>,
    ours: Ours,
    /// The size of each grid's mesh, and a source and a target as large as the largest.
    sizes: Vec<usize>,
    buffers: [Vec<u8>; 2],
}

impl Floor {
    fn under(grids: Vec<Grid>) -> Result<Box<dyn Contest>> {
        let (mut ours, mut sizes) = (Ours::default(), Vec::new());
        for grid in &grids {
            ours.run(grid)?;
            sizes.push(2 * size_of_val(ours.mesh.positions()) + size_of_val(ours.mesh.indices()));
        }
        let largest = sizes.iter().copied().max().unwrap_or_default();
        Ok(Box::new(Self { grids, ours, sizes, buffers: [vec![1; largest], vec![2; largest]] }))
    }
}

impl Contest for Floor {
    fn ours(&mut self) -> Result<Duration> {
        mean_time(&mut self.ours, &self.grids)
    }

    fn peer(&mut self) -> Result<Duration> {
        let [source, target] = &mut self.buffers;
        let total = timed(|| {
            for (grid, &size) in self.grids.iter().zip(&self.sizes) {
                let fold = || grid.samples().iter().fold(0, |bits, sample| bits | sample.to_bits());
                black_box(fearless_simd::dispatch!(fearless_simd::Level::new(), _ => fold()));
                black_box(&mut target[..size]).copy_from_slice(&source[..size]);
            }
            Ok(())
        })?;
        Ok(total / self.grids.len() as u32)
    }

    fn verify(&mut self) -> Result<String> {
        ensure!(self.buffers[0] == self.buffers[1], "the copy was skipped");
        Ok("the floor for any mesher".into())
    }
}
