//! Seeing to it that the GPU tests have an adapter.

use std::process::Command;

use crate::cargo;
use crate::checks::{TESTS, run, works};

/// The name of every module of tests that need an adapter.
pub(crate) const TESTS_NEEDING_ONE: &str = "on_an_adapter";
pub(crate) const ADVICE: &str =
    "there is no GPU adapter. For a software one, run `sudo apt-get install mesa-vulkan-drivers`";

/// Says whether there is an adapter, after installing a software one if it must and can.
pub(crate) fn provide() -> Result<bool, String> {
    let exists = || works(cargo(&TESTS).args(["--test", "gpu", "a_mesher_makes_its_own_device"]));
    if exists() {
        return Ok(true);
    }
    let is_root = Command::new("id")
        .arg("-u")
        .output()
        .is_ok_and(|output| output.stdout.trim_ascii() == b"0");
    if is_root && works(Command::new("apt-get").arg("--version")) {
        eprintln!("there is no GPU adapter; installing Debian's software one, mesa-vulkan-drivers");
        // It fails if any one source is out of reach, and the package may well be in another.
        run(Command::new("apt-get").args(["update", "--quiet"]))
            .unwrap_or_else(|message| eprintln!("warning: {message}"));
        run(Command::new("apt-get")
            .args(["install", "--yes", "--quiet", "--no-install-recommends", "mesa-vulkan-drivers"])
            .env("DEBIAN_FRONTEND", "noninteractive"))?;
        if exists() {
            return Ok(true);
        }
    }
    if std::env::var_os("CI").is_some() { Err(ADVICE.into()) } else { Ok(false) }
}
