//! The workloads that `cargo xtask bench` and the criterion benchmarks share.

mod grid_map;
mod levels;
mod moving_ai;
mod rows;
pub mod workloads;

#[path = "../../crates/mc-mesh/tests/common/textbook.rs"]
pub mod textbook;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::Result;

pub use grid_map::{GridMap, Scenario};
pub use rows::rows;

#[global_allocator]
static HEAP: peak_alloc::PeakAlloc = peak_alloc::PeakAlloc;

/// What a row may read.
pub struct Inputs {
    /// The folder of public test data.
    pub data: Option<PathBuf>,
    /// Which of the row's [`cases`](Row::cases) to run.
    pub case: &'static str,
}

/// One job done two ways. Each side times itself, so that it can leave its set-up out.
pub trait Contest {
    /// Does the job with Marchland.
    fn ours(&mut self) -> Result<Duration>;

    /// Does the job with the peer.
    fn peer(&mut self) -> Result<Duration>;

    /// Checks that both sides' last outputs are right, and says what else is worth knowing.
    fn verify(&mut self) -> Result<String>;
}

/// A line of the benchmark table.
pub struct Row {
    /// Its group and name, as in `mesh/chunks`.
    pub name: &'static str,
    /// What ours is compared with. With nothing, the row is not a race and has only notes.
    pub peer: &'static str,
    /// The least ratio of the peer's time to ours that the project aims for.
    pub target: Option<f64>,
    /// Whether criterion runs it too. Rows that only pair another row's job with a new peer are not.
    pub tracked: bool,
    /// The inputs that it is run on, of which the worst counts. Most rows have one, with no name.
    pub cases: &'static [&'static str],
    /// Prepares its input.
    pub build: fn(&Inputs) -> Result<Box<dyn Contest>>,
}

impl Row {
    fn new(
        name: &'static str,
        peer: &'static str,
        build: fn(&Inputs) -> Result<Box<dyn Contest>>,
    ) -> Self {
        Self { name, peer, target: None, tracked: true, cases: &[""], build }
    }

    fn at_least(self, target: f64) -> Self {
        Self { target: Some(target), ..self }
    }

    fn worst_of(self, cases: &'static [&'static str]) -> Self {
        Self { cases, ..self }
    }

    fn untracked(self) -> Self {
        Self { tracked: false, ..self }
    }
}

/// The error of a row whose peer is not installed.
#[derive(Debug)]
pub struct Unavailable(&'static str);

impl std::fmt::Display for Unavailable {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.0)
    }
}

impl std::error::Error for Unavailable {}

/// The SIMD level that the libraries' kernels run at.
pub fn simd_level() -> String {
    use fearless_simd::{Level, Simd, dispatch};
    let level = format!("{:?}", dispatch!(Level::new(), simd => simd.level()));
    level.split('(').next().unwrap_or_default().to_uppercase()
}

fn timed<T>(job: impl FnOnce() -> Result<T>) -> Result<Duration> {
    let start = Instant::now();
    std::hint::black_box(job()?);
    Ok(start.elapsed())
}

/// Runs `job`, and gives the most heap that it held at once, in bytes.
fn peak_heap<T>(job: impl FnOnce() -> Result<T>) -> Result<(T, usize)> {
    let before = HEAP.current_usage();
    HEAP.reset_peak_usage();
    let result = job()?;
    Ok((result, HEAP.peak_usage().saturating_sub(before)))
}

/// Runs `job`, and gives the heap that its result holds, in bytes.
fn held_heap<T>(job: impl FnOnce() -> Result<T>) -> Result<(T, usize)> {
    let before = HEAP.current_usage();
    let result = job()?;
    Ok((result, HEAP.current_usage().saturating_sub(before)))
}

fn megabytes(bytes: usize) -> String {
    format!("{:.1} MB", bytes as f64 / 1e6)
}
