//! VTK's flying edges, in a Python process that times itself.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use mc_mesh::{Grid, Mesh};

use super::mesh::Peer;
use crate::Unavailable;

pub(super) struct FlyingEdges {
    python: Child,
    replies: BufReader<ChildStdout>,
    vertices: usize,
}

impl FlyingEdges {
    /// Starts Python and hands it `grid`, the only one that it will mesh.
    pub(super) fn start(grid: &Grid) -> Result<Self> {
        let probe = Command::new("python3")
            .args(["-c", "import numpy, vtk"])
            .stderr(Stdio::null())
            .status();
        ensure!(
            probe.is_ok_and(|status| status.success()),
            Unavailable("it needs `pip install numpy vtk`")
        );
        let mut python = Command::new("python3")
            .args(["-c", include_str!("vtk.py")])
            .args(grid.dims().map(|side| side.to_string()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let replies = BufReader::new(python.stdout.take().context("Python has no output")?);
        let mut peer = Self { python, replies, vertices: 0 };
        peer.send(bytemuck::cast_slice(grid.samples()))?;
        Ok(peer)
    }

    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        Ok(self.python.stdin.as_mut().context("Python has no input")?.write_all(bytes)?)
    }
}

impl Peer for FlyingEdges {
    fn run(&mut self, _: &Grid) -> Result<Duration> {
        self.send(b"\n")?;
        let mut reply = String::new();
        self.replies.read_line(&mut reply)?;
        let (seconds, vertices) = reply.trim().split_once(' ').context("Python stopped")?;
        self.vertices = vertices.parse()?;
        Ok(Duration::from_secs_f64(seconds.parse()?))
    }

    fn agrees_with(&self, ours: &Mesh) -> Result<()> {
        ensure!(
            self.vertices == ours.positions().len(),
            "VTK made {} vertices and we made {}",
            self.vertices,
            ours.positions().len()
        );
        Ok(())
    }
}

impl Drop for FlyingEdges {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        let _ = self.python.wait();
    }
}
