//! `cargo xtask test`: everything that must pass.

use std::path::Path;
use std::process::Command;

use crate::shell::{cargo, root, run, target};
use crate::{packages, setup};

/// Each library, with its features.
pub(crate) const LIBRARIES: [(&str, &[&str]); 5] = [
    ("mc-field", &["serde", "raw", "npy", "nrrd", "png"]),
    ("mc-mesh", &["gpu", "glb", "obj", "ply", "stl"]),
    ("mc-chunks", &["gpu", "serde", "sqlite"]),
    ("mc-nav", &[]),
    ("mc-texnav", &["serde", "obj", "gltf", "toml", "navmesh", "json"]),
];
pub(crate) const TESTS: [&str; 3] = ["test", "--workspace", "--all-features"];
const DENY_WARNINGS: [&str; 3] = ["--", "-D", "warnings"];
/// The name of every module of tests that need a GPU adapter.
const GPU_TESTS: &str = "on_an_adapter";
/// And of those that need strace.
const TRACED_TESTS: &str = "under_strace";
const VALIDATOR: &str = "gltf-validator@2.0.0-dev.3.10";

pub(crate) fn all(data: Option<&Path>) -> Result<(), String> {
    let absolute = |folder: &Path| {
        folder.canonicalize().map_err(|error| format!("--data {}: {error}", folder.display()))
    };
    let data = data.map(absolute).transpose()?;
    std::env::set_current_dir(root()).map_err(|error| error.to_string())?;

    lint()?;
    packages::check_default_dependencies()?;
    run(cargo(&TESTS).arg("--no-run"))?;
    let (has_adapter, has_npm, has_strace) = (setup::adapter()?, setup::npm()?, setup::strace()?);
    let skipped = [(!has_adapter).then_some(GPU_TESTS), (!has_strace).then_some(TRACED_TESTS)];
    test(data.as_deref(), skipped.into_iter().flatten())?;
    if has_npm {
        validate_glb()?;
    }
    run(cargo(&["doc", "--workspace", "--all-features", "--no-deps", "--lib"])
        .env("RUSTDOCFLAGS", "-D warnings"))?;
    recipes()?;

    if !has_adapter {
        eprintln!("skipped: the tests in `{GPU_TESTS}` modules, which need a GPU adapter");
    }
    if !has_strace {
        eprintln!("skipped: the tests in `{TRACED_TESTS}` modules");
    }
    if !has_npm {
        eprintln!("skipped: the glTF validator, which needs npm");
    }
    Ok(())
}

fn lint() -> Result<(), String> {
    setup::components()?;
    for folder in [".", "benches/landmass", "benches/noise", "fuzz", "recipes"] {
        let manifest = &format!("{folder}/Cargo.toml");
        run(&mut cargo(&["fmt", "--all", "--check", "--manifest-path", manifest]))?;
    }
    run(cargo(&["clippy", "--locked", "--workspace", "--all-targets", "--all-features"])
        .args(DENY_WARNINGS))?;
    for (library, features) in LIBRARIES {
        // Alone, since a workspace build turns on what any member asks for. Clippy type-checks too.
        let each = features.iter().map(|feature| format!("--features={feature}"));
        for selection in each.chain(["--no-default-features".into(), "--all-features".into()]) {
            run(cargo(&["clippy", "--package", library, &selection]).args(DENY_WARNINGS))?;
        }
    }
    run(in_workspace("benches/landmass", "clippy").args(DENY_WARNINGS))?;
    // Without FastNoise2, which needs CMake and libclang.
    run(in_workspace("benches/noise", "clippy").args(DENY_WARNINGS))?;
    // Without libFuzzer itself, which only running them needs.
    run(in_workspace("fuzz", "clippy").arg("--no-default-features").args(DENY_WARNINGS))
}

/// A cargo command for one of the side workspaces, which shares this one's build folder.
fn in_workspace(folder: &str, command: &str) -> Command {
    let mut command = cargo(&[command, "--locked", "--manifest-path"]);
    command.arg(root().join(folder).join("Cargo.toml")).arg("--target-dir").arg(target());
    command
}

/// Tests the code that hands meshes to engines.
pub(crate) fn recipes() -> Result<(), String> {
    run(in_workspace("recipes", "clippy")
        .args(["--all-targets", "--all-features"])
        .args(DENY_WARNINGS))?;
    run(in_workspace("recipes", "test").arg("--all-features"))
}

fn test(data: Option<&Path>, skipped: impl Iterator<Item = &'static str>) -> Result<(), String> {
    let mut tests = cargo(&TESTS);
    tests.args(["--no-fail-fast", "--"]);
    tests.args(skipped.flat_map(|module| ["--skip", module]));
    if let Some(folder) = data {
        tests.env("MARCHLAND_DATA", folder).arg("--include-ignored");
    }
    run(&mut tests)
}

/// Checks the demo's GLB file with Khronos's validator, which is installed under `target`.
fn validate_glb() -> Result<(), String> {
    let folder = target().join("gltf-validator");
    if !folder.join("node_modules/gltf-validator").exists() {
        run(Command::new(setup::NPM)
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
