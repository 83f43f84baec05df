//! The CPU-against-GPU experiments of E. Younger Banks (2020), with four meshers.

mod append;
mod plot;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use clap::Parser;
use mc_benches::{textbook, workloads};
use mc_field::{Block, Grid, Region};
use mc_mesh::{GpuMesher, GpuSettings, GpuStats, Mesh, MeshSettings, Mesher, wgpu};

use append::Append;

const RUNS: usize = 10;
const SIDES: [usize; 14] = [5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100, 128, 192, 256];
const WORKGROUP_SIZES: [u32; 9] = [1, 2, 4, 8, 16, 32, 64, 128, 256];
const NAMES: [&str; 4] = ["Atomic append, GPU", "Ours, GPU", "Textbook, CPU", "Ours, CPU"];

#[derive(Parser)]
#[command(bin_name = "cargo xtask bench", about = "Times the CPU and GPU meshers at each size")]
struct Arguments {
    /// `gpu`
    prefix: String,
    /// Not used: these experiments make their own input
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Also write the results to this file
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Where to draw gpu-sizes.svg and gpu-workgroups.svg
    #[arg(long, value_name = "DIR", default_value = "target")]
    plots: PathBuf,
}

struct Gpu {
    device: wgpu::Device,
    queue: wgpu::Queue,
}

#[derive(Clone, Copy, Default)]
struct Timing {
    total: Duration,
    /// Upload, compute and read-back, where there are timestamps.
    parts: Option<[Duration; 3]>,
    bytes_read: u64,
}

impl Timing {
    fn of(job: impl FnOnce() -> Result<Option<GpuStats>>) -> Result<Self> {
        let start = Instant::now();
        let stats = job()?.unwrap_or_default();
        let parts = stats.compute.map(|compute| [stats.upload, compute, stats.read_back]);
        Ok(Self { total: start.elapsed(), parts, bytes_read: stats.bytes_read })
    }

    fn milliseconds(&self) -> f64 {
        self.total.as_secs_f64() * 1e3
    }

    fn split(&self) -> String {
        let each = |parts: [Duration; 3]| {
            parts.map(|part| format!("{:.2}", part.as_secs_f64() * 1e3)).join(" + ")
        };
        self.parts.map_or("no timestamps".into(), each)
    }
}

fn main() -> Result<()> {
    let Arguments { json, plots, .. } = Arguments::parse();
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let options = wgpu::RequestAdapterOptions {
        power_preference: wgpu::PowerPreference::HighPerformance,
        ..Default::default()
    };
    let adapter = pollster::block_on(instance.request_adapter(&options))
        .context("there is no GPU adapter; mesa-vulkan-drivers has a software one")?;
    let wanted = wgpu::DeviceDescriptor {
        required_features: adapter.features() & wgpu::Features::TIMESTAMP_QUERY,
        ..Default::default()
    };
    let (device, queue) = pollster::block_on(adapter.request_device(&wanted))?;
    let (gpu, info) = (Gpu { device, queue }, adapter.get_info());
    let label = if info.device_type == wgpu::DeviceType::Cpu {
        format!("{}, a software adapter", info.name)
    } else {
        info.name
    };
    println!("On {label}. Milliseconds, the median of {RUNS} runs.\n");

    let by_side = by_side(&gpu)?;
    let by_workgroup = by_workgroup(&gpu)?;
    batch(&gpu)?;

    let series = |rows: &[[Timing; 4]], count| {
        (0..count)
            .map(|mesher: usize| {
                (NAMES[mesher], rows.iter().map(|row| row[mesher].milliseconds()).collect())
            })
            .collect::<Vec<_>>()
    };
    std::fs::create_dir_all(&plots)?;
    plot::draw(
        &plots.join("gpu-sizes.svg"),
        &label,
        "Samples along a side",
        &SIDES.map(|side| side as f64),
        &series(&by_side, 4),
    )?;
    plot::draw(
        &plots.join("gpu-workgroups.svg"),
        &label,
        "Workgroup size, on 100³ samples",
        &WORKGROUP_SIZES.map(f64::from),
        &series(&by_workgroup, 2),
    )?;
    println!("\nThe plots are in {}.", plots.display());
    if let Some(path) = json {
        let names = SIDES
            .map(|side| format!("gpu/side-{side}"))
            .into_iter()
            .chain(WORKGROUP_SIZES.map(|size| format!("gpu/workgroup-{size}")));
        let rows = names.zip(by_side.iter().chain(&by_workgroup)).map(|(name, [peer, ours, ..])| {
            let (ours, peer) = (ours.total.as_secs_f64(), peer.total.as_secs_f64());
            serde_json::json!({"name": name, "ours_s": ours, "peer": "atomic append", "peer_s": peer, "ratio": peer / ours, "adapter": label})
        });
        std::fs::write(&path, serde_json::to_string_pretty(&rows.collect::<Vec<_>>())?)
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(())
}

fn ours(gpu: &Gpu, workgroup_size: u32) -> Result<GpuMesher> {
    Ok(GpuMesher::with_device(
        &gpu.device,
        &gpu.queue,
        &GpuSettings::new().workgroup_size(workgroup_size).timestamps(true),
    )?)
}

/// The chunks' terrain in a cube.
fn terrain(side: usize) -> Result<Grid> {
    Ok(Block::new()
        .sample(&workloads::terrain(side, 24.0, 32.0), Region::new([0; 3], [side; 3])?)?
        .to_grid())
}

/// The median run of each mesher in `NAMES`, taken in turns after one run to warm up.
fn race(
    gpu: &Gpu,
    mesher: &mut GpuMesher,
    grid: &Grid,
    workgroup_size: u32,
) -> Result<[Timing; 4]> {
    let (mut append, mut cpu, settings) = (
        Append::new(gpu, grid.dims()[0], workgroup_size),
        Mesher::new(),
        MeshSettings::new().parallel(false),
    );
    let (mut from_gpu, mut from_cpu, mut soup, mut runs) =
        (Mesh::new(), Mesh::new(), Vec::new(), Vec::new());
    for _ in 0..=RUNS {
        runs.push([
            append.mesh(grid.view())?,
            Timing::of(|| {
                Ok(mesher.mesh(grid, &settings, &mut from_gpu).map(|()| Some(mesher.stats()))?)
            })?,
            Timing::of(|| {
                textbook::march(grid.view(), 0.0, &mut soup);
                Ok(None)
            })?,
            Timing::of(|| Ok(cpu.mesh(grid, &settings, &mut from_cpu).map(|()| None)?))?,
        ]);
    }
    let sum = |points: &mut dyn Iterator<Item = &[f32]>| {
        points.map(|point| f64::from(point[0] + point[1] + point[2])).sum::<f64>()
    };
    let of_mesh = |mesh: &Mesh| {
        sum(&mut mesh.indices().iter().map(|&index| &mesh.positions()[index as usize][..]))
    };
    let (reference, appended) =
        (of_mesh(&from_cpu), sum(&mut append.output.iter().map(|vertex| &vertex[..])));
    ensure!(
        [append.output.len(), 3 * soup.len(), from_gpu.indices().len()]
            == [from_cpu.indices().len(); 3],
        "the meshers' triangle counts differ"
    );
    ensure!(
        [appended, of_mesh(&from_gpu)]
            .iter()
            .all(|sum| (sum - reference).abs() <= 1e-5 * reference),
        "the meshers' vertices differ"
    );
    ensure!(mesher.stats().buffers_created == 0, "a warm mesher created a buffer");
    runs.remove(0);
    Ok([0, 1, 2, 3].map(|mesher| {
        runs.sort_by_key(|run| run[mesher].total);
        runs[RUNS / 2][mesher]
    }))
}

fn by_side(gpu: &Gpu) -> Result<Vec<[Timing; 4]>> {
    println!(
        "| Side | {} | {} | {} | Upload + compute + read-back | {} | Upload + compute + read-back | Our share of its bytes |",
        NAMES[2], NAMES[3], NAMES[0], NAMES[1]
    );
    println!("|--:|--:|--:|--:|--:|--:|--:|--:|");
    let (mut mesher, mut rows) = (ours(gpu, 64)?, Vec::new());
    for side in SIDES {
        let row @ [append, ours, textbook, cpu] = race(gpu, &mut mesher, &terrain(side)?, 64)?;
        let [slow, fast, theirs, own] =
            [textbook, cpu, append, ours].map(|timing| timing.milliseconds());
        let share = ours.bytes_read as f64 / append.bytes_read as f64;
        println!(
            "| {side} | {slow:.3} | {fast:.3} | {theirs:.2} | {} | {own:.2} | {} | {share:.3} |",
            append.split(),
            ours.split()
        );
        rows.push(row);
    }
    println!();
    for (gpu, cpu) in [(0, 2), (1, 2), (1, 3)] {
        let ahead = rows.iter().rev().take_while(|row| row[gpu].total < row[cpu].total).count();
        match SIDES.get(SIDES.len() - ahead) {
            Some(side) => {
                println!("- \"{}\" is ahead of \"{}\" from side {side}.", NAMES[gpu], NAMES[cpu])
            }
            None => println!("- \"{}\" never overtakes \"{}\".", NAMES[gpu], NAMES[cpu]),
        }
    }
    Ok(rows)
}

fn by_workgroup(gpu: &Gpu) -> Result<Vec<[Timing; 4]>> {
    println!("\n| Workgroup size | {} | {} |\n|--:|--:|--:|", NAMES[0], NAMES[1]);
    let (grid, mut rows) = (terrain(100)?, Vec::new());
    for size in WORKGROUP_SIZES {
        let row = race(gpu, &mut ours(gpu, size)?, &grid, size)?;
        println!("| {size} | {:.2} | {:.2} |", row[0].milliseconds(), row[1].milliseconds());
        rows.push(row);
    }
    Ok(rows)
}

/// The targets that hold on any adapter.
fn batch(gpu: &Gpu) -> Result<()> {
    let (chunks, settings, mut batch) =
        (workloads::chunks()?, MeshSettings::new(), ours(gpu, 64)?.batch());
    let mut run = || {
        Timing::of(|| {
            batch.submit(chunks.iter().map(|chunk| (chunk, &settings)))?;
            batch.wait()?;
            Ok(Some(batch.stats()))
        })
    };
    let mut runs = (0..=RUNS).map(|_| run()).collect::<Result<Vec<_>>>()?.split_off(1);
    runs.sort_by_key(|run| run.total);
    let (stats, mut append, mut theirs) = (batch.stats(), Append::new(gpu, 34, 64), 0);
    for chunk in &chunks {
        theirs += append.mesh(chunk.view())?.bytes_read;
    }
    println!(
        "\nA warm batch of 64 chunks takes {:.1} ms ({}).\n",
        runs[RUNS / 2].milliseconds(),
        runs[RUNS / 2].split()
    );
    println!("| For that batch | Measured | Target |\n|---|--:|--:|");
    println!(
        "| Bytes read back, as a share of atomic append's | {:.3} | at most 1/3 |",
        stats.bytes_read as f64 / theirs as f64
    );
    println!(
        "| Waits | {} | at most 2 |\n| Buffers created | {} | 0 |",
        stats.waits, stats.buffers_created
    );
    Ok(())
}
