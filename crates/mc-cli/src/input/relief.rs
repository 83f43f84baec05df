//! A heightmap as terrain, and the likeliest cause when its heights make no sense.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use glam::Vec3;
use mc_field::internal::{Figure, files};
use mc_field::{Heightmap, Terrain};

use super::{Number, Options, is_headerless};

/// The most cells from a heightmap's lowest point to its highest, for each cell across it. Past
/// this the scale is surely wrong, and the mesh would be walls of billions of triangles.
const MAX_RELIEF: f64 = 16.0;

/// Fewer say nothing about how smooth a map is.
const ENOUGH_PIXELS: usize = 64;
/// The positive heights that mark missing pixels. Negative and huge ones are of any value.
const MARKERS: [f32; 4] = [9999.0, 32767.0, 32768.0, 65535.0];

/// A heightmap, in cells.
pub(crate) struct Relief {
    pub(crate) terrain: Terrain,
    /// The lowest and the highest sample that its surface needs.
    pub(crate) layers: [i32; 2],
    /// A cell is as high as the pixels are apart, so that slopes are sampled as in a map with no spacing.
    pub(crate) cell_sizes: Vec3,
}

impl Relief {
    /// `map` was read from `path` with `options`. Its pixels are `spacing` apart, and its values
    /// times `scale` are in the same units.
    pub(crate) fn new(
        map: Heightmap,
        spacing: Vec3,
        scale: f32,
        options: &Options,
        path: &Path,
    ) -> Result<Self> {
        let ([columns, rows], (low, high)) = (map.dims(), map.range().into_inner());
        ensure!(
            columns > 1 && rows > 1,
            "a {columns}x{rows} heightmap has no cells; it needs at least 2x2 pixels"
        );
        let (cell, across) = (spacing.x.min(spacing.z), columns.max(rows) as f64);
        let unscaled = span(&map) / f64::from(cell);
        let relief = unscaled * f64::from(scale.abs());
        let is_too_steep = relief > (MAX_RELIEF * across).clamp(4096.0, 65_000.0);
        let cause = marker(&map).or_else(|| better_options(options, path, Some(&map)));
        match cause {
            Some(cause) if is_too_steep => {
                bail!("its heights run from {low:?} to {high:?}; {cause}")
            }
            Some(cause) => eprintln!("warning: {}: {cause}", path.display()),
            None if is_too_steep => bail!(
                "its heights run from {low:?} to {high:?}, which at --height-scale {scale} is {relief:.0} cells of relief on a {columns}x{rows} map; try --height-scale {:.3}",
                Figure((across / 4.0 / unscaled).copysign(scale.into())),
            ),
            None => {}
        }
        let terrain = Terrain::from_heightmap(map, scale / cell);
        let surface = terrain.surface_range()?;
        let layers = [surface.start().floor() as i32 - 1, surface.end().ceil() as i32 + 1];
        Ok(Self { terrain, layers, cell_sizes: spacing.with_y(cell) })
    }
}

/// The steps between neighbours in a row.
fn steps(map: &Heightmap) -> impl Iterator<Item = f64> {
    let rows = map.heights().chunks(map.dims()[0]);
    rows.flat_map(|row| row.windows(2)).map(|pair| (f64::from(pair[0]) - f64::from(pair[1])).abs())
}

fn span(map: &Heightmap) -> f64 {
    f64::from(*map.range().end()) - f64::from(*map.range().start())
}

/// The share of its whole relief that a map climbs or falls at each pixel, on average.
fn roughness(map: &Heightmap) -> f64 {
    steps(map).sum::<f64>() / map.heights().len() as f64 / span(map)
}

/// The sign and byte order that make a headerless file far smoother than it is as `map`, if any do.
/// With no `map`, it was not finite.
pub(super) fn better_options(
    options: &Options,
    path: &Path,
    map: Option<&Heightmap>,
) -> Option<String> {
    let extension = files::extension(path);
    let has_cliff = |map: &Heightmap| {
        map.heights().len() >= ENOUGH_PIXELS && steps(map).any(|step| step > span(map) / 2.0)
    };
    if !is_headerless(&extension) || !map.is_none_or(has_cliff) {
        return None;
    }
    let given = Number::of(&extension)
        .filter(|own| own.bytes() != 2)
        .or(options.number)
        .unwrap_or(Number::U16);
    let numbers = if given.bytes() == 2 { vec![Number::U16, Number::I16] } else { vec![given] };
    // Integers are compared in their own units, since a wrong sign adds a cliff and no roughness.
    let measure =
        |map: &Heightmap| roughness(map) * if given.bytes() == 2 { span(map) } else { 1.0 };
    let is_plausible = |other: &Heightmap| given.bytes() == 2 || (1e-6..1e6).contains(&span(other));
    let readings = [options.big_endian, !options.big_endian].into_iter().flat_map(|big_endian| {
        numbers.iter().map(move |&number| Options {
            number: Some(number),
            big_endian,
            ..options.clone()
        })
    });
    let is_new =
        |other: &Options| (other.number, other.big_endian) != (Some(given), options.big_endian);
    let measured = readings.filter(is_new).filter_map(|other| {
        let map = other.try_heightmap(path).filter(is_plausible)?;
        Some((measure(&map), other))
    });
    let (least, best) = measured.min_by(|a, b| a.0.total_cmp(&b.0))?;
    if map.is_some_and(|map| is_plausible(map) && least >= measure(map) / 2.0) {
        return None;
    }
    let order = match (best.big_endian, options.big_endian) {
        (true, _) => " --big-endian",
        (false, true) => " and no --big-endian",
        (false, false) => "",
    };
    Some(format!("it is far smoother when read with --type {}{order}", best.number?.name()))
}

/// Names a pixel whose value is of the kind that marks missing ones, and far from all the others.
fn marker(map: &Heightmap) -> Option<String> {
    let is_extreme = |value: f32| value <= -999.0 || value >= 1e9;
    let ends = <[f32; 2]>::from(map.range().into_inner());
    let value_hint = |value: f32| {
        let others = map.heights().iter().copied().filter(|&height| height != value);
        let (low, high) = (others.clone().reduce(f32::min)?, others.reduce(f32::max)?);
        let gap = (value - value.clamp(low, high)).abs();
        // Floats in the wrong byte order are all far apart.
        let stands_out = gap > high - low && high - low < 1e9;
        if !stands_out || low == high && !is_extreme(value) {
            return None;
        }
        let pixel = map.heights().iter().position(|&height| height == value)?;
        let (column, row) = (pixel % map.dims()[0], pixel / map.dims()[0]);
        Some(format!(
            "the pixel in column {column}, row {row} is {value:?}, and those with other values run from {low:?} to {high:?}; if that marks missing pixels, add --no-data {value:?}"
        ))
    };
    ends.into_iter()
        .filter(|value| is_extreme(*value) || MARKERS.contains(value))
        .find_map(value_hint)
}
