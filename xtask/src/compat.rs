//! `cargo xtask compat`: comparing the libraries' API with the release's, by cargo-semver-checks.
//!
//! The tool is handed rustdoc's JSON. Left to make its own, it ignores `Cargo.lock` and builds the
//! dependencies again for each library on each side.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::checks::LIBRARIES;
use crate::shell::{cargo, output, root, run};

/// The commit that programs have been written against.
const RELEASE: &str = "0f4d8661ea93a34ab1964d3420517ff8c01f49a2";
const TOOL: &str = "cargo-semver-checks";
/// It must know the format of the compiler's JSON, so a newer Rust may need a newer one.
const TOOL_VERSION: &str = "0.51.0";
/// The tool reads private and hidden items too, to tell what is sealed or can be constructed.
const JSON_FLAGS: &str = "-Z unstable-options --output-format=json --document-private-items \
    --document-hidden-items --cap-lints=allow";

/// A choice of features under which nothing may go missing.
struct Selection {
    name: &'static str,
    flags: &'static [&'static str],
}

const ALL: Selection = Selection { name: "all-features", flags: &["--all-features"] };
const SELECTIONS: [Selection; 3] = [
    ALL,
    Selection { name: "default-features", flags: &[] },
    Selection { name: "no-features", flags: &["--no-default-features"] },
];

pub(crate) fn check() -> Result<(), String> {
    let cache = cache()?;
    // Every checkout shares the cache, so they take turns.
    let lock = File::create(cache.join("lock")).map_err(about(&cache))?;
    lock.lock().map_err(about(&cache))?;

    let release = unpack_release(&cache)?;
    let tool = tool(&cache)?;
    check_features(&release)?;

    let compiler = output(cargo(&["--version"]).current_dir(root()))?;
    let before = release.join(compiler.trim().replace(' ', "-"));
    if !before.exists() {
        describe(&release, &cache, &before)?;
    }
    let after = cache.join("current");
    describe(root(), &cache, &after)?;
    compare(&tool, &before, &after)
}

fn cache() -> Result<PathBuf, String> {
    let chosen = std::env::var_os("XDG_CACHE_HOME").map(PathBuf::from);
    let folder = chosen
        .filter(|folder| folder.is_absolute())
        .or_else(|| Some(std::env::home_dir()?.join(".cache")))
        .ok_or("there is no home folder to keep a cache in; set XDG_CACHE_HOME")?
        .join("marchland/compat");
    fs::create_dir_all(&folder).map_err(about(&folder))?;
    Ok(folder)
}

/// Gives a folder with the release's source.
fn unpack_release(cache: &Path) -> Result<PathBuf, String> {
    let folder = cache.join(RELEASE);
    if !folder.exists() {
        fill(&folder, |draft| {
            let archive = draft.join("source.tar");
            run(Command::new("git")
                .current_dir(root())
                .args(["archive", RELEASE, "--output"])
                .arg(&archive))
            .map_err(|error| format!("{error}; in a shallow clone, run `git fetch --unshallow`"))?;
            run(Command::new("tar").current_dir(draft).args(["-xf", "source.tar"]))?;
            fs::remove_file(&archive).map_err(about(&archive))
        })?;
    }
    Ok(folder)
}

/// Finds the pinned version on the path or in the cache, or else installs it in the cache.
fn tool(cache: &Path) -> Result<PathBuf, String> {
    let is_pinned = |program: &Path| {
        output(Command::new(program).arg("--version"))
            .is_ok_and(|line| line.split_whitespace().eq([TOOL, TOOL_VERSION]))
    };
    if is_pinned(Path::new(TOOL)) {
        return Ok(TOOL.into());
    }
    let installed = cache.join("bin").join(TOOL);
    if !is_pinned(&installed) {
        run(cargo(&["install", "--locked", "--force", TOOL, "--version", TOOL_VERSION, "--root"])
            .arg(cache)
            .current_dir(cache)
            .env_remove("CARGO_TARGET_DIR"))?;
    }
    Ok(installed)
}

/// The JSON does not list features, so the tool cannot miss one.
fn check_features(release: &Path) -> Result<(), String> {
    for (library, _) in LIBRARIES {
        let features = |workspace: &Path| {
            output(
                cargo(&["tree", "--locked", "--all-features", "--depth=0", "--format={f}"])
                    .args(["--package", library])
                    .current_dir(workspace),
            )
        };
        let (released, current) = (features(release)?, features(root())?);
        let is_gone = |name: &&str| !current.trim().split(',').any(|other| other == *name);
        if let Some(name) = released.trim().split_terminator(',').find(is_gone) {
            return Err(format!(
                "{library} has lost its feature `{name}`; what was released must stay"
            ));
        }
    }
    Ok(())
}

/// Fills `folder` with the JSON of each library in `workspace`, under each selection.
fn describe(workspace: &Path, cache: &Path, folder: &Path) -> Result<(), String> {
    let target = cache.join("target");
    let command = |name: &str, libraries: &[&str]| {
        let mut command = cargo(&[name, "--locked"]);
        command
            .args(libraries.iter().map(|library| format!("--package={library}")))
            .current_dir(workspace)
            .env("CARGO_TARGET_DIR", &target)
            // Nothing built here is run but macros and build scripts; SQLite is slow to optimise.
            .env("CARGO_PROFILE_DEV_OPT_LEVEL", "0")
            .env("CARGO_PROFILE_DEV_DEBUG", "false")
            // The JSON is unstable. This is how the tool itself gets it from a stable compiler.
            .env("RUSTC_BOOTSTRAP", "1")
            .env("RUSTDOCFLAGS", JSON_FLAGS);
        command
    };
    let libraries = LIBRARIES.map(|(name, _)| name);
    // Cargo goes by relative paths and file times, and would take another checkout's build for this one's.
    run(&mut command("clean", &libraries))?;
    fill(folder, |draft| {
        for selection in SELECTIONS {
            // Built together, libraries turn on each other's features: harmless only if all are on.
            let at_once = if selection.name == ALL.name { libraries.len() } else { 1 };
            for group in libraries.chunks(at_once) {
                run(command("doc", group).args(["--lib", "--no-deps"]).args(selection.flags))?;
                for library in group {
                    let made = target.join(format!("doc/{}.json", library.replace('-', "_")));
                    fs::rename(&made, json(draft, library, &selection)).map_err(about(&made))?;
                }
            }
        }
        Ok(())
    })
}

fn compare(tool: &Path, before: &Path, after: &Path) -> Result<(), String> {
    let mut failed = Vec::new();
    for (library, _) in LIBRARIES {
        for selection in SELECTIONS {
            // Whatever the version numbers say: a minor release may add, and may not break.
            let result = run(Command::new(tool)
                .args(["semver-checks", "--release-type=minor", "--baseline-rustdoc"])
                .arg(json(before, library, &selection))
                .arg("--current-rustdoc")
                .arg(json(after, library, &selection)));
            if result.is_err() {
                failed.push(format!("{library} ({})", selection.name));
            }
        }
    }
    if failed.is_empty() {
        return Ok(());
    }
    Err(format!("{TOOL} failed for {}; what was released must stay", failed.join(", ")))
}

fn json(folder: &Path, library: &str, selection: &Selection) -> PathBuf {
    folder.join(format!("{library}.{}.json", selection.name))
}

/// Makes `folder` whole or not at all, so that an interrupted run leaves nothing to be trusted.
fn fill(folder: &Path, job: impl FnOnce(&Path) -> Result<(), String>) -> Result<(), String> {
    let draft = folder.with_file_name("draft");
    for stale in [folder, &draft].into_iter().filter(|path| path.exists()) {
        fs::remove_dir_all(stale).map_err(about(stale))?;
    }
    fs::create_dir(&draft).map_err(about(&draft))?;
    job(&draft)?;
    fs::rename(&draft, folder).map_err(about(folder))
}

fn about(path: &Path) -> impl Fn(std::io::Error) -> String {
    move |error| format!("{}: {error}", path.display())
}
