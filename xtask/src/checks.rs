//! `cargo xtask test`: everything that must pass.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::{adapter, cargo};

/// Each library, with its features.
const LIBRARIES: [(&str, &[&str]); 5] = [
    ("mc-field", &["serde", "raw", "npy", "nrrd", "png"]),
    ("mc-mesh", &["gpu", "glb", "obj", "ply", "stl"]),
    ("mc-chunks", &["gpu", "serde", "sqlite"]),
    ("mc-nav", &[]),
    ("mc-texnav", &["serde", "obj", "gltf", "toml", "navmesh", "json"]),
];
pub(crate) const TESTS: [&str; 3] = ["test", "--workspace", "--all-features"];
const VALIDATOR: &str = "gltf-validator@2.0.0-dev.3.10";

pub(crate) fn all(data: Option<&Path>) -> Result<(), String> {
    let data = data
        .map(|folder| {
            folder.canonicalize().map_err(|error| format!("--data {}: {error}", folder.display()))
        })
        .transpose()?;
    std::env::set_current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(".."))
        .map_err(|error| error.to_string())?;

    for (tool, component) in [("fmt", "rustfmt"), ("clippy", "clippy")] {
        if !works(&mut cargo(&[tool, "--version"])) {
            run(Command::new("rustup").args(["component", "add", component]))?;
        }
    }
    run(&mut cargo(&["fmt", "--all", "--check"]))?;
    run(&mut cargo(&[
        "clippy",
        "--locked",
        "--workspace",
        "--all-targets",
        "--all-features",
        "--",
        "-D",
        "warnings",
    ]))?;
    for (library, features) in LIBRARIES {
        // Alone, since a workspace build turns on what any member asks for. Clippy type-checks too.
        let each = features.iter().map(|feature| format!("--features={feature}"));
        for selection in each.chain(["--no-default-features".into(), "--all-features".into()]) {
            run(&mut cargo(&["clippy", "--package", library, &selection, "--", "-D", "warnings"]))?;
        }
    }

    run(cargo(&TESTS).arg("--no-run"))?;
    let mut tests = cargo(&TESTS);
    tests.args(["--no-fail-fast", "--"]);
    let has_adapter = adapter::provide()?;
    if !has_adapter {
        tests.args(["--skip", adapter::TESTS_NEEDING_ONE]);
    }
    match &data {
        Some(folder) => tests.env("MARCHLAND_DATA", folder).arg("--include-ignored"),
        None => &mut tests,
    };
    run(&mut tests)?;
    validate_glb()?;
    run(cargo(&["doc", "--workspace", "--all-features", "--no-deps", "--lib"])
        .env("RUSTDOCFLAGS", "-D warnings"))?;
    if !has_adapter {
        eprintln!(
            "skipped: the tests in `{}` modules; {}",
            adapter::TESTS_NEEDING_ONE,
            adapter::ADVICE
        );
    }
    Ok(())
}

/// Checks the demo's GLB file with Khronos's validator, which is installed under `target`.
fn validate_glb() -> Result<(), String> {
    let npm = if cfg!(windows) { "npm.cmd" } else { "npm" };
    if !works(Command::new(npm).arg("--version")) {
        if std::env::var_os("CI").is_some() {
            return Err("the glTF validator needs Node.js and npm".into());
        }
        eprintln!("skipped: the glTF validator needs Node.js and npm");
        return Ok(());
    }
    let folder = PathBuf::from("target/gltf-validator");
    if !folder.join("node_modules/gltf-validator").exists() {
        run(Command::new(npm)
            .args(["install", "--no-save", "--no-audit", "--no-fund", VALIDATOR, "--prefix"])
            .arg(&folder))?;
    }
    // With the tests' selection of packages, so that nothing is built again.
    run(
        cargo(&["run", "--all-features", "--bin", "marchland", "--", "demo", "--out"]).arg(&folder)
    )?;
    run(Command::new("node").current_dir(&folder).args([
        "--eval",
        include_str!("validate.js"),
        "terrain.glb",
    ]))
}

pub(crate) fn works(command: &mut Command) -> bool {
    command.output().is_ok_and(|output| output.status.success())
}

pub(crate) fn run(command: &mut Command) -> Result<(), String> {
    let program = Path::new(command.get_program()).file_name().unwrap_or_default();
    let words =
        std::iter::once(program).chain(command.get_args()).map(|word| word.to_string_lossy());
    let line = words.filter(|word| !word.contains('\n')).collect::<Vec<_>>().join(" ");
    eprintln!("$ {line}");
    match command.status() {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(format!("`{line}` failed with {status}")),
        Err(error) => Err(format!("cannot run `{line}`: {error}")),
    }
}
