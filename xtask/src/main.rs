//! Development commands. This crate has no dependencies, so that it starts at once; the benchmarks
//! and their peers are in `benches/`.

mod checks;
mod compat;
mod fuzz;
mod packages;
mod setup;
mod shell;

use std::path::Path;
use std::process::ExitCode;

use shell::cargo;

const USAGE: &str = "usage: cargo xtask test [--data DIR]
       cargo xtask bench [PREFIX] [--data DIR] [--json FILE]
       cargo xtask bench gpu [--json FILE] [--plots DIR]
       cargo xtask scenarios MAP SCEN
       cargo xtask compat | packages | recipes
       cargo xtask fuzz [TARGET...]";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let result = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["test"] => checks::all(None),
        ["test", "--data", folder] => checks::all(Some(Path::new(folder))),
        ["bench", ref rest @ ..] if rest.iter().any(|word| matches!(*word, "gpu" | "gpu/")) => {
            return hand_over(&["gpu-benches", "--features=gpu"], rest);
        }
        ["bench", ref rest @ ..] => return hand_over(&["mc-benches"], rest),
        ["scenarios", ref rest @ ..] => return hand_over(&["scenarios"], rest),
        ["compat"] => compat::check(),
        ["packages"] => packages::all(),
        ["recipes"] => checks::recipes(),
        ["fuzz", ref targets @ ..] => fuzz::all(targets),
        ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    };
    result.map_or_else(|message| fail(&message), |()| ExitCode::SUCCESS)
}

fn fail(message: &str) -> ExitCode {
    eprintln!("error: {message}");
    ExitCode::FAILURE
}

/// Runs a program of the benchmark crate, and exits as it does.
fn hand_over(program: &[&str], arguments: &[&str]) -> ExitCode {
    match cargo(&["run", "--release", "--package", "mc-benches", "--bin"])
        .args(program)
        .arg("--")
        .args(arguments)
        .status()
    {
        Ok(status) => ExitCode::from(status.code().unwrap_or(1) as u8),
        Err(error) => fail(&format!("cannot run cargo: {error}")),
    }
}
