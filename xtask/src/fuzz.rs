//! `cargo xtask fuzz`: running the targets in `fuzz/`.

use crate::shell::{cargo, output, root, run, works};

/// The targets that also start from the tests' own files.
const FIXTURES: [(&str, &str); 5] = [
    ("gltf", "crates/mc-texnav/tests/fixtures"),
    ("npy", "crates/mc-field/tests/fixtures"),
    ("save", "crates/mc-chunks/tests/fixtures"),
    ("navmesh", "crates/mc-texnav/tests/fixtures"),
    ("rules", "crates/mc-texnav/examples"),
];
const LIMITS: [&str; 3] = ["-max_total_time=600", "-timeout=10", "-rss_limit_mb=1024"];

/// Runs the `chosen` targets, or all of them, for ten minutes each.
pub(crate) fn all(chosen: &[&str]) -> Result<(), String> {
    std::env::set_current_dir(root()).map_err(|error| error.to_string())?;
    if !works(&mut cargo(&["fuzz", "--version"])) {
        run(&mut cargo(&["install", "--locked", "cargo-fuzz"]))?;
    }
    let every = output(&mut cargo(&["fuzz", "list"]))?;
    for target in if chosen.is_empty() { every.lines().collect() } else { chosen.to_vec() } {
        let (corpus, seeds) =
            (root().join("fuzz/corpus").join(target), root().join("fuzz/seeds").join(target));
        std::fs::create_dir_all(&corpus)
            .map_err(|error| format!("{}: {error}", corpus.display()))?;
        let fixtures = FIXTURES
            .iter()
            .filter(|(name, _)| *name == target)
            .map(|(_, folder)| root().join(folder));
        // No code here is unsafe, and without a sanitizer a stable compiler will do.
        run(cargo(&["fuzz", "run", "--sanitizer=none", target])
            .arg(corpus)
            .args(fixtures.chain(seeds.exists().then_some(seeds)))
            .arg("--")
            .args(LIMITS))?;
    }
    Ok(())
}
