//! Running the program in a scratch folder.
#![allow(dead_code, reason = "each test file uses a part")]

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use glam::DVec3;
use mc_mesh::{Mesh, MeshParts};

pub(crate) fn npy(number: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{number}', 'fortran_order': False, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\x00", &[header.len() as u8, 0][..], header.as_bytes(), data].concat()
}

/// A scratch folder to run commands in.
pub(crate) struct Desk(pub(crate) tempfile::TempDir);

impl Desk {
    pub(crate) fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        // A 3x4x5 box of 200s in a 5x6x7 volume of 0s.
        let inside = |at: usize| {
            (1..4).contains(&(at % 5))
                && (1..5).contains(&(at / 5 % 6))
                && (1..6).contains(&(at / 30))
        };
        desk.write("box.raw", &(0..210).map(|at| 200 * u8::from(inside(at))).collect::<Vec<_>>());
        desk
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, bytes: &[u8]) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    fn output(&self, line: &str) -> Output {
        Command::new(env!("CARGO_BIN_EXE_marchland"))
            .current_dir(&self.0)
            .args(line.split(' '))
            .output()
            .unwrap()
    }

    /// The exit code, and what was printed: standard output on success, else standard error.
    pub(crate) fn try_run(&self, line: &str) -> (i32, String) {
        let output = self.output(line);
        (
            output.status.code().unwrap(),
            String::from_utf8(if output.status.success() { output.stdout } else { output.stderr })
                .unwrap(),
        )
    }

    #[track_caller]
    pub(crate) fn run(&self, line: &str) -> String {
        let (code, text) = self.try_run(line);
        assert_eq!(code, 0, "{text}");
        text
    }

    /// What a command that succeeds prints on standard error.
    #[track_caller]
    pub(crate) fn warnings(&self, line: &str) -> String {
        let output = self.output(line);
        let text = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{text}");
        text
    }

    /// What a command prints on standard error, whether or not it succeeds.
    pub(crate) fn messages(&self, line: &str) -> String {
        String::from_utf8(self.output(line).stderr).unwrap()
    }

    /// The lowest and the highest corner of an OBJ file's vertices, with all their digits.
    pub(crate) fn bounds(&self, name: &str) -> [DVec3; 2] {
        let text = String::from_utf8(self.read(name)).unwrap();
        let point = |line: &str| {
            DVec3::from_slice(&line.split(' ').flat_map(str::parse).collect::<Vec<_>>())
        };
        let points = text.lines().filter(|line| line.starts_with("v ")).map(point);
        [points.clone().fold(DVec3::MAX, DVec3::min), points.fold(DVec3::MIN, DVec3::max)]
    }

    pub(crate) fn obj(&self, name: &str) -> Mesh {
        let read = tobj::load_obj(self.path(name), &tobj::LoadOptions::default())
            .unwrap()
            .0
            .remove(0)
            .mesh;
        Mesh::from_parts(MeshParts::new(read.positions.as_chunks().0.to_vec(), read.indices))
            .unwrap()
    }

    pub(crate) fn borrow(&self, name: &str, to: &str) {
        std::fs::copy(
            Path::new(&std::env::var_os("MARCHLAND_DATA").unwrap()).join(name),
            self.path(to),
        )
        .unwrap();
    }
}
