//! Installing what the checks need, where that can be done without asking.

use std::process::Command;

use crate::checks::TESTS;
use crate::shell::{cargo, run, works};

pub(crate) const NPM: &str = if cfg!(windows) { "npm.cmd" } else { "npm" };

pub(crate) fn components() -> Result<(), String> {
    for (tool, component) in [("fmt", "rustfmt"), ("clippy", "clippy")] {
        if !works(&mut cargo(&[tool, "--version"])) {
            run(Command::new("rustup").args(["component", "add", component]))?;
        }
    }
    Ok(())
}

/// Says whether there is a GPU adapter. The tests must have been built.
pub(crate) fn adapter() -> Result<bool, String> {
    provide("a GPU adapter", "mesa-vulkan-drivers", || {
        works(cargo(&TESTS).args(["--test", "gpu", "a_mesher_makes_its_own_device"]))
    })
}

/// Says whether there are Node.js and npm.
pub(crate) fn npm() -> Result<bool, String> {
    provide("npm, for the glTF validator", "npm", || works(Command::new(NPM).arg("--version")))
}

/// Says whether the tests that watch system calls can run. Only Linux has them.
pub(crate) fn strace() -> Result<bool, String> {
    let exists = || works(Command::new("strace").args(["-e", "trace=none", "true"]));
    Ok(!cfg!(target_os = "linux") || provide("strace", "strace", exists)?)
}

/// Says whether something `exists`, after installing Debian's `package` if it must and can. Where
/// `CI` is set, doing without is an error.
fn provide(what: &str, package: &str, exists: impl Fn() -> bool) -> Result<bool, String> {
    if exists() {
        return Ok(true);
    }
    let is_root = Command::new("id")
        .arg("-u")
        .output()
        .is_ok_and(|output| output.stdout.trim_ascii() == b"0");
    if is_root && works(Command::new("apt-get").arg("--version")) {
        eprintln!("installing {package}, to have {what}");
        // It fails if any one source is out of reach, and the package may well be in another.
        run(Command::new("apt-get").args(["update", "--quiet"]))
            .unwrap_or_else(|message| eprintln!("warning: {message}"));
        run(Command::new("apt-get")
            .args(["install", "--yes", "--quiet", "--no-install-recommends", package])
            .env("DEBIAN_FRONTEND", "noninteractive"))?;
        if exists() {
            return Ok(true);
        }
    }
    let advice =
        format!("some checks need {what}; on Debian, run `sudo apt-get install {package}`");
    if std::env::var_os("CI").is_some() {
        return Err(advice);
    }
    eprintln!("warning: {advice}");
    Ok(false)
}
