//! Runs the benchmark rows beside their peers and prints the table.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use clap::Parser;
use mc_benches::{Contest, Inputs, Row, Unavailable, rows, simd_level};

/// Pairs are run for this long, but never fewer than `MIN_PAIRS` of them.
const BUDGET: Duration = Duration::from_secs(2);
const MIN_PAIRS: usize = 7;

#[derive(Parser)]
#[command(
    name = "cargo xtask bench",
    bin_name = "cargo xtask bench",
    about = "Times Marchland beside its peers"
)]
struct Arguments {
    /// Run only the rows whose name starts with this
    #[arg(default_value = "")]
    prefix: String,
    /// The folder of public test data
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Also write the results to this file
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
}

fn main() -> Result<()> {
    let Arguments { prefix, data, json } = Arguments::parse();
    let mut results = Vec::new();
    let (chosen, others): (Vec<_>, Vec<_>) =
        rows().into_iter().partition(|row| row.name.starts_with(&prefix));
    ensure!(
        !chosen.is_empty(),
        "no row starts with {prefix:?}; the rows are {:?}",
        others.iter().map(|row| row.name).collect::<Vec<_>>()
    );

    println!("SIMD level {}, {} cores\n", simd_level(), rayon::current_num_threads());
    println!(
        "| Row | Ours | Peer | Its time | Ratio | Target | Notes |\n|---|--:|---|--:|--:|--:|---|"
    );
    for row in chosen {
        if row.peer.is_empty() {
            let notes = (row.build)(&Inputs { data: data.clone(), case: "" })?.verify()?;
            println!("| `{}` | | | | | | {notes} |", row.name);
            results.push(serde_json::json!({"name": row.name, "notes": notes}));
            continue;
        }
        let ([ours, peer, ratio], notes) = match measure(&row, data.as_deref()) {
            Err(error) if error.is::<Unavailable>() => {
                eprintln!("{}: skipped; {error}", row.name);
                continue;
            }
            measured => measured.context(row.name)?,
        };
        let target = row.target.map_or(String::new(), |target| {
            format!(
                "{}×{}",
                (target * 100.0).round() / 100.0,
                if ratio < target { " missed" } else { "" }
            )
        });
        println!(
            "| `{}` | {} | {} | {} | {ratio:.2}× | {target} | {notes} |",
            row.name,
            seconds(ours),
            row.peer,
            seconds(peer)
        );
        results.push(serde_json::json!({"name": row.name, "ours_s": ours, "peer": row.peer, "peer_s": peer, "ratio": ratio, "notes": notes}));
    }
    if let Some(path) = json {
        std::fs::write(&path, serde_json::to_string_pretty(&results)?)
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(())
}

/// The [`race`] and the notes of the row's worst case.
fn measure(row: &Row, data: Option<&Path>) -> Result<([f64; 3], String)> {
    let mut all = Vec::new();
    for &case in row.cases {
        let mut contest = (row.build)(&Inputs { data: data.map(Into::into), case })?;
        all.push((race(&mut *contest)?, contest.verify()?, case));
    }
    let ratios: Vec<String> =
        all.iter().map(|(times, _, case)| format!("{case} {:.1}×", times[2])).collect();
    let (times, notes, _) =
        all.into_iter().min_by(|a, b| a.0[2].total_cmp(&b.0[2])).context("the row has no cases")?;
    Ok((times, if ratios.len() > 1 { format!("{}; {notes}", ratios.join(", ")) } else { notes }))
}

/// The medians of our time, the peer's, and the ratio within each interleaved pair.
fn race(contest: &mut dyn Contest) -> Result<[f64; 3]> {
    contest.ours()?;
    contest.peer()?;
    let (start, mut pairs) = (Instant::now(), Vec::new());
    while pairs.len() < MIN_PAIRS || start.elapsed() < BUDGET {
        let (ours, peer) = (contest.ours()?.as_secs_f64(), contest.peer()?.as_secs_f64());
        pairs.push([ours, peer, peer / ours]);
    }
    Ok([0, 1, 2].map(|column| {
        pairs.sort_by(|a, b| a[column].total_cmp(&b[column]));
        pairs[pairs.len() / 2][column]
    }))
}

fn seconds(time: f64) -> String {
    match time {
        ..1e-3 => format!("{:.1} µs", time * 1e6),
        ..1.0 => format!("{:.2} ms", time * 1e3),
        _ => format!("{time:.2} s"),
    }
}
