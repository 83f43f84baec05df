//! An NRRD file's axes: which of them run through space, and where they put the samples.

use glam::{DMat3, DVec3, Vec3};

use super::header::{Header, parse};
use crate::internal::text::excerpt;
use crate::read::array::squeeze;
use crate::read::{Frame, ReadErrorKind, Reader, malformed, unsupported};

/// The kinds of axis that a surface can cross, and the two ways to write that the kind is unknown.
const DOMAINS: [&str; 5] = ["domain", "space", "time", "???", "none"];
/// The format's own limit.
const MAX_AXES: usize = 16;

/// What the header says of one axis. The format writes an unknown number as NaN.
#[derive(Clone, Copy)]
struct Axis<'a> {
    size: usize,
    kind: &'a str,
    direction: Direction,
    spacing: f64,
    min: f64,
    max: f64,
    /// Whether `min` and `max` are at its end samples, and not half a step beyond them.
    is_node_centred: bool,
}

#[derive(Clone, Copy)]
enum Direction {
    Unknown,
    /// Other axes have directions, and this one has none.
    OutOfSpace,
    Step(Vector),
}

#[derive(Clone, Copy)]
struct Vector {
    /// The first three components; a fourth is time.
    xyz: DVec3,
    is_planar: bool,
}

/// The sides of the volume or the heightmap, and its frame.
pub(super) fn read(reader: &Reader, header: &Header) -> Result<(Vec<usize>, Frame), ReadErrorKind> {
    let mut axes = axes(header)?;
    if let Some((number, axis)) =
        axes.iter().enumerate().find(|(_, axis)| axis.size > 1 && !axis.is_spatial())
    {
        let (size, kind) = (axis.size, excerpt(axis.kind));
        let why = if axis.is_domain() {
            "has no space direction".into()
        } else {
            format!("is of kind {kind}")
        };
        return Err(unsupported(format!(
            "its axis {number} {why}, so it holds {size} values for each place and a surface needs one; save a single one of them, as `unu slice -a {number} -p 0` does"
        )));
    }
    axes.retain(|axis| axis.size != 1 || axis.is_spatial());
    squeeze(reader, &mut axes, |axis| axis.size);
    let origin = header.get("space origin").map(|text| vector("space origin", text)).transpose()?;
    Ok((axes.iter().map(|axis| axis.size).collect(), frame(&axes, origin.flatten())?))
}

fn axes(header: &Header) -> Result<Vec<Axis<'_>>, ReadErrorKind> {
    let count: usize = parse("dimension", header.require("dimension")?)?;
    if count > MAX_AXES {
        return Err(malformed(format!("its dimension is {count}, and the limit is {MAX_AXES}")));
    }
    header.require("sizes")?;
    let each = |field: &str, absent: &'static str| {
        let found = header.get(field).map_or_else(|| vec![absent; count], words);
        if found.len() == count {
            return Ok(found);
        }
        Err(malformed(format!("its dimension is {count}, but it lists {} {field}", found.len())))
    };
    let (sizes, kinds) = (each("sizes", "")?, each("kinds", "???")?);
    let (directions, spacings) = (each("space directions", "none")?, each("spacings", "nan")?);
    let (mins, maxs) = (each("axis mins", "nan")?, each("axis maxs", "nan")?);
    let centers =
        each(if header.get("centers").is_some() { "centers" } else { "centerings" }, "cell")?;

    let steps = directions.iter().map(|text| vector("space directions", text));
    let steps = steps.collect::<Result<Vec<_>, _>>()?;
    let unset =
        if steps.iter().any(Option::is_some) { Direction::OutOfSpace } else { Direction::Unknown };
    let axis = |number: usize| {
        Ok(Axis {
            size: parse("sizes", sizes[number])?,
            kind: kinds[number],
            direction: steps[number].map_or(unset, Direction::Step),
            spacing: parse("spacings", spacings[number])?,
            min: parse("axis mins", mins[number])?,
            max: parse("axis maxs", maxs[number])?,
            is_node_centred: centers[number].eq_ignore_ascii_case("node"),
        })
    };
    (0..count).map(axis).collect()
}

/// The words of a field. A vector in brackets is one, whatever spaces are in it.
fn words(field: &str) -> Vec<&str> {
    let mut is_inside = false;
    let is_end = |letter: char| {
        is_inside = letter == '(' || is_inside && letter != ')';
        letter == ')' || letter.is_whitespace() && !is_inside
    };
    field.split(is_end).map(|word| word.trim_matches('"')).filter(|word| !word.is_empty()).collect()
}

/// Nothing if it is `none` or all NaN.
fn vector(field: &str, text: &str) -> Result<Option<Vector>, ReadErrorKind> {
    if text.eq_ignore_ascii_case("none") {
        return Ok(None);
    }
    let numbers = text.trim_matches(['(', ')']).split(',').map(|word| parse(field, word));
    let mut numbers = numbers.collect::<Result<Vec<f64>, _>>()?;
    let (is_unknown, is_planar) = (numbers.iter().all(|number| number.is_nan()), numbers.len() < 3);
    numbers.resize(3, 0.0);
    Ok((!is_unknown).then(|| Vector { xyz: DVec3::from_slice(&numbers), is_planar }))
}

impl Axis<'_> {
    fn is_domain(&self) -> bool {
        DOMAINS.iter().any(|kind| kind.eq_ignore_ascii_case(self.kind))
    }

    fn is_spatial(&self) -> bool {
        self.is_domain() && !matches!(self.direction, Direction::OutOfSpace)
    }

    /// Its signed step, where it has no direction.
    fn spacing(&self) -> f64 {
        let steps = self.size as f64 - f64::from(u8::from(self.is_node_centred));
        let from_limits = (self.max - self.min) / steps;
        [self.spacing, from_limits]
            .into_iter()
            .find(|step| !step.is_nan() && steps > 0.0)
            .unwrap_or(1.0)
    }

    /// Where its first sample is, by its limits.
    fn start(&self) -> f64 {
        let inset = if self.is_node_centred { 0.0 } else { 0.5 };
        let from_max = self.max - (self.size as f64 - 1.0 + inset) * self.spacing();
        [self.min + inset * self.spacing(), from_max]
            .into_iter()
            .find(|at| !at.is_nan())
            .unwrap_or(0.0)
    }
}

fn frame(axes: &[Axis<'_>], origin: Option<Vector>) -> Result<Frame, ReadErrorKind> {
    let is_flat = axes.len() == 2;
    // A plane's two coordinates are x and z, with heights along y.
    let in_space = |Vector { xyz, is_planar }| {
        if is_flat && is_planar { DVec3::new(xyz.x, 0.0, xyz.y) } else { xyz }
    };
    let (mut steps, mut start) = (DMat3::IDENTITY, DVec3::ZERO);
    for (axis, column) in axes.iter().zip(if is_flat { &[0, 2][..] } else { &[0, 1, 2] }) {
        if let Direction::Step(step) = axis.direction {
            *steps.col_mut(*column) = in_space(step);
        } else {
            *steps.col_mut(*column) *= axis.spacing();
            start[*column] = axis.start();
        }
    }
    if is_flat {
        // Heights rise from the plane, on the side where its nearest axis is positive.
        let normal = steps.z_axis.cross(steps.x_axis).normalize_or(DVec3::Y);
        steps.y_axis = normal * normal[normal.abs().max_position()].signum();
    }

    let columns = [steps.x_axis, steps.y_axis, steps.z_axis];
    let cell_sizes = Vec3::from(columns.map(|step| step.length() as f32));
    if !cell_sizes.to_array().into_iter().all(f32::is_normal) {
        return Err(malformed(format!("its spacing is {cell_sizes}, not three positive numbers")));
    }
    let origin = origin.map_or(start, in_space);
    if !origin.is_finite() {
        return Err(malformed(format!("its origin is {origin}, which is not finite")));
    }
    let [x, y, z] = columns.map(DVec3::normalize);
    Ok(Frame { cell_sizes, directions: DMat3::from_cols(x, y, z), origin })
}
