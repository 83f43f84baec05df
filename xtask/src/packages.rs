//! `cargo xtask packages`: using the crates from outside the checkout, as their users will.

use std::path::Path;
use std::process::Command;

use crate::checks::LIBRARIES;
use crate::shell::{cargo, output, read, root, run, target, write};

const VERSION: &str = env!("CARGO_PKG_VERSION");
/// The program that uses all five libraries.
const MAIN_JOB: &str = "crates/mc-texnav/examples/game.rs";
/// What no library may depend on by default: the GPU, SQLite, image codecs and the benchmarks' peers.
const HEAVY: [&str; 10] = [
    "wgpu",
    "naga",
    "libsqlite3-sys",
    "png",
    "image",
    "flate2",
    "fast-surface-nets",
    "pathfinding",
    "polyanya",
    "rerecast",
];

pub(crate) fn all() -> Result<(), String> {
    std::env::set_current_dir(root()).map_err(|error| error.to_string())?;
    check_default_dependencies()?;
    let scratch = std::env::temp_dir().join(format!("marchland-packages-{}", std::process::id()));
    let url = format!("file://{}", root().display()).replace('\\', "/").replace(' ', "%20");
    let result = from_packages(&scratch)
        .and_then(|()| from_git(&scratch, &url))
        .and_then(|()| install(&scratch, &url));
    // The checks' result is the one to report, and the folder may never have been made.
    let _ = std::fs::remove_dir_all(&scratch);
    result
}

pub(crate) fn check_default_dependencies() -> Result<(), String> {
    for (library, _) in LIBRARIES {
        let tree = output(&mut cargo(&[
            "tree",
            "--edges=normal,build",
            "--prefix=none",
            "--package",
            library,
        ]))?;
        if let Some(heavy) =
            tree.lines().filter_map(|line| line.split(' ').next()).find(|name| HEAVY.contains(name))
        {
            return Err(format!("{library} depends on {heavy} with its default features"));
        }
    }
    Ok(())
}

fn from_packages(scratch: &Path) -> Result<(), String> {
    let names = LIBRARIES.map(|(name, _)| name);
    run(cargo(&["package", "--allow-dirty", "--package=mc-cli"])
        .args(names.map(|name| format!("--package={name}"))))?;
    let patches =
        names.map(|name| format!("{name} = {{ path = \"../{name}-{VERSION}\" }}\n")).concat();
    let project = new_project(
        &scratch.join("packaged"),
        &format!("\"{VERSION}\""),
        &format!("[patch.crates-io]\n{patches}"),
    )?;
    for name in names {
        let package = target().join(format!("package/{name}-{VERSION}.crate"));
        run(Command::new("tar").arg("-xzf").arg(package).current_dir(scratch))?;
    }
    run_project(project, scratch)
}

/// This sees what is committed, and nothing else.
fn from_git(scratch: &Path, url: &str) -> Result<(), String> {
    run_project(
        new_project(&scratch.join("from-git"), &format!("{{ git = {url:?} }}"), "")?,
        scratch,
    )
}

/// Writes a crate that takes each library from `source`, and gives the command that runs it.
fn new_project(folder: &Path, source: &str, more: &str) -> Result<Command, String> {
    let dependencies = LIBRARIES.map(|(name, _)| format!("{name} = {source}\n")).concat();
    let manifest = format!(
        "[package]\nname = \"game\"\nedition = \"2024\"\n[workspace]\n[dependencies]\n{dependencies}{more}"
    );
    write(&folder.join("Cargo.toml"), &manifest)?;
    write(&folder.join("src/main.rs"), &read(&root().join(MAIN_JOB))?)?;
    let mut command = cargo(&["run"]);
    command.current_dir(folder);
    Ok(command)
}

fn run_project(mut project: Command, scratch: &Path) -> Result<(), String> {
    run(project.env("CARGO_TARGET_DIR", scratch.join("target")))
}

fn install(scratch: &Path, url: &str) -> Result<(), String> {
    run(cargo(&["install", "--git", url, "mc-cli", "--root"]).arg(scratch).current_dir(scratch))?;
    run(Command::new(scratch.join("bin/marchland")).arg("demo").current_dir(scratch))?;
    match ["terrain.glb", "map.png", "world.db", "navmesh.json"]
        .into_iter()
        .find(|name| !scratch.join("out").join(name).is_file())
    {
        Some(name) => Err(format!("the demo did not write {name}")),
        None => Ok(()),
    }
}
