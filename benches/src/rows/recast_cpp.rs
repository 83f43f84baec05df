//! Recast itself, in a C++ process that times itself.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::{Arc, Mutex, Weak};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use mc_texnav::Level;
use tempfile::TempDir;

use crate::Unavailable;

/// The size of a voxel, in metres.
#[derive(Clone, Copy)]
pub(super) struct Cells {
    pub(super) across: f32,
    pub(super) upwards: f32,
}

/// What a build took and gave.
#[derive(Default)]
pub(super) struct Built {
    pub(super) time: Duration,
    pub(super) regions: usize,
    /// In plan.
    pub(super) area: f64,
}

pub(super) struct Recast {
    process: Child,
    replies: BufReader<ChildStdout>,
    _program: Arc<Program>,
}

impl Recast {
    /// Starts the peer and hands it `level`, the only one that it will build.
    pub(super) fn start(level: &Level, cells: Cells) -> Result<Self> {
        let program = Program::shared()?;
        let mut process = Command::new(program.folder.path().join(Program::NAME))
            .args([cells.across, cells.upwards].map(|size| size.to_string()))
            .arg(level.triangles().len().to_string())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let replies = BufReader::new(process.stdout.take().context("Recast has no output")?);
        let corners = level.triangles().flat_map(|(corners, _)| corners);
        let floats: Vec<f32> = corners.flat_map(|corner| corner.as_vec3().to_array()).collect();
        let mut peer = Self { process, replies, _program: program };
        peer.send(bytemuck::cast_slice(&floats))?;
        Ok(peer)
    }

    pub(super) fn build(&mut self) -> Result<Built> {
        self.send(b"\n")?;
        let mut reply = String::new();
        self.replies.read_line(&mut reply)?;
        let [seconds, regions, area] = reply.split_whitespace().collect::<Vec<_>>()[..] else {
            bail!("Recast stopped");
        };
        Ok(Built {
            time: Duration::from_secs_f64(seconds.parse()?),
            regions: regions.parse()?,
            area: area.parse()?,
        })
    }

    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        Ok(self.process.stdin.as_mut().context("Recast has no input")?.write_all(bytes)?)
    }
}

impl Drop for Recast {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        let _ = self.process.wait();
    }
}

/// `recast.cpp`, compiled into a folder that goes when its last user does.
struct Program {
    folder: TempDir,
}

impl Program {
    const NAME: &str = "recast";

    fn shared() -> Result<Arc<Self>> {
        static IN_USE: Mutex<Weak<Program>> = Mutex::new(Weak::new());
        let mut in_use = IN_USE.lock().expect("compiling does not panic");
        let program = in_use.upgrade().map_or_else(|| Self::compile().map(Arc::new), Ok)?;
        *in_use = Arc::downgrade(&program);
        Ok(program)
    }

    fn compile() -> Result<Self> {
        let program = Self { folder: tempfile::tempdir()? };
        // A probe comes first, so that a fault in our own source is not taken for a missing peer.
        ensure!(
            program.compile_from("#include <Recast.h>\nint main() {}").is_ok(),
            Unavailable("it needs a C++ compiler and Recast: `apt install g++ librecast-dev`")
        );
        program.compile_from(include_str!("recast.cpp"))?;
        Ok(program)
    }

    fn compile_from(&self, source: &str) -> Result<()> {
        std::fs::write(self.folder.path().join("recast.cpp"), source)?;
        let output = Command::new("c++")
            .current_dir(self.folder.path())
            .args(["-O2", "-I/usr/include/recastnavigation", "recast.cpp", "-lRecast"])
            .args(["-o", Self::NAME])
            .output()?;
        ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        Ok(())
    }
}
