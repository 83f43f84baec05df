//! The text of Moving AI's `.map` and `.scen` files.

use anyhow::{Context, Result, bail, ensure};

/// The lines that are not blank, trimmed, with their numbers.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty())
}

/// A map's width, and a letter for each tile, row after row.
pub(crate) fn map(text: &str) -> Result<(usize, Vec<u8>)> {
    let mut lines = lines(text);
    let header: Vec<&str> = lines
        .by_ref()
        .map(|(_, line)| line)
        .take_while(|line| !line.eq_ignore_ascii_case("map"))
        .collect();
    let field = |key: &str| {
        let value = header.iter().find_map(|line| {
            line.to_ascii_lowercase().strip_prefix(key)?.trim().parse::<usize>().ok()
        });
        value.with_context(|| format!("the header has no `{key}` with a number"))
    };
    let (width, height, mut tiles) = (field("width")?, field("height")?, Vec::new());
    for (number, row) in lines {
        ensure!(row.len() == width, "line {number}: {} tiles, but the width is {width}", row.len());
        tiles.extend(row.bytes());
    }
    ensure!(
        width > 0 && tiles.len() / width == height,
        "{} rows, but the height is {height}",
        tiles.len() / width.max(1)
    );
    Ok((width, tiles))
}

/// Each query's start, goal and published length.
pub(crate) fn scenarios(text: &str) -> Result<Vec<[f64; 5]>> {
    let parse = |(number, line): (usize, &str)| {
        // From the end, because the map's name may have spaces in it.
        let numbers: Option<Vec<f64>> =
            line.split_whitespace().rev().take(5).map(|word| word.parse().ok()).collect();
        match numbers.as_deref().filter(|_| line.split_whitespace().count() >= 9) {
            Some(&[length, to_z, to_x, from_z, from_x]) => Ok([from_x, from_z, to_x, to_z, length]),
            _ => bail!(
                "line {number}: expected nine columns that end in a start, a goal and a length"
            ),
        }
    };
    lines(text)
        .filter(|(_, line)| !line.to_ascii_lowercase().starts_with("version"))
        .map(parse)
        .collect()
}
