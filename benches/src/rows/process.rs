//! A peer, mostly in C++, as a process that is given its input once and then times each run itself.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::{Arc, Mutex, Weak};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::Unavailable;

const PROGRAM: &str = "peer";

/// A program's text, and its folder for as long as anything uses it.
pub(super) struct Source {
    text: &'static str,
    compiled: Mutex<Weak<TempDir>>,
}

pub(super) struct Peer {
    process: Child,
    replies: BufReader<ChildStdout>,
    _folder: Option<Arc<TempDir>>,
}

impl Source {
    pub(super) const fn new(text: &'static str) -> Self {
        Self { text, compiled: Mutex::new(Weak::new()) }
    }

    pub(super) fn start(&self, arguments: &[String], input: &[f32]) -> Result<Peer> {
        let mut compiled = self.compiled.lock().expect("compiling does not panic");
        let folder = compiled.upgrade().map_or_else(|| self.compile().map(Arc::new), Ok)?;
        *compiled = Arc::downgrade(&folder);
        let mut peer =
            Peer::start(Command::new(folder.path().join(PROGRAM)).args(arguments), input)?;
        peer._folder = Some(folder);
        Ok(peer)
    }

    fn compile(&self) -> Result<TempDir> {
        let folder = tempfile::tempdir()?;
        // A probe comes first, so that a fault in our own source is not taken for a missing peer.
        ensure!(
            compile_in(&folder, "#include <Recast.h>\nint main() {}").is_ok(),
            Unavailable("it needs a C++ compiler and Recast: `apt install g++ librecast-dev`")
        );
        compile_in(&folder, self.text)?;
        Ok(folder)
    }
}

fn compile_in(folder: &TempDir, text: &str) -> Result<()> {
    std::fs::write(folder.path().join("peer.cpp"), text)?;
    let output = Command::new("c++")
        .current_dir(folder.path())
        .args(["-O2", "-I/usr/include/recastnavigation", "peer.cpp", "-lRecast", "-lDetour"])
        .args(["-lDetourCrowd", "-o", PROGRAM])
        .output()?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Ok(())
}

/// A cargo command for a peer that has a workspace of its own in this folder of `benches`.
pub(super) fn side_workspace(folder: &str, verb: &str) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.args([verb, "--quiet", "--release", "--locked", "--manifest-path"]);
    command.arg(format!("{}/{folder}/Cargo.toml", env!("CARGO_MANIFEST_DIR")));
    command
}

impl Peer {
    pub(super) fn start(command: &mut Command, input: &[f32]) -> Result<Self> {
        let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let replies = BufReader::new(process.stdout.take().context("the peer has no output")?);
        let mut peer = Self { process, replies, _folder: None };
        peer.send(bytemuck::cast_slice(input))?;
        Ok(peer)
    }

    /// Has it run once, and gives the numbers of its reply.
    pub(super) fn run(&mut self) -> Result<Vec<f64>> {
        self.run_on(&[])
    }

    /// [`run`](Self::run), with some input for this run alone.
    pub(super) fn run_on(&mut self, input: &[f32]) -> Result<Vec<f64>> {
        self.send(b"\n")?;
        self.send(bytemuck::cast_slice(input))?;
        let mut reply = String::new();
        ensure!(self.replies.read_line(&mut reply)? > 0, "the peer stopped");
        Ok(reply.split_whitespace().map(str::parse).collect::<Result<_, _>>()?)
    }

    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        Ok(self.process.stdin.as_mut().context("the peer has no input")?.write_all(bytes)?)
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        let _ = self.process.wait();
    }
}
