//! Brushes: a shape, and what to do inside it.

use std::array::from_fn;

use fearless_simd::{Level, dispatch, f32x16, i16x16, mask16x16, prelude::*};
use glam::{DVec3, IVec3};
use mc_field::Shape;
use mc_field::internal::check_setting;

use crate::error::check_point;
use crate::reading::with_buffer;
use crate::samples::Samples;
use crate::spans::{LANES, Span, each_lane, for_each_span, lanes_of, set_lanes};
use crate::{Error, SampleBox, half};

/// How many cells outside its shape a dig or a fill still sets values, though never signs. The
/// new surface's vertices and normals are computed from samples this far away.
const MARGIN: f32 = 2.0;

/// A shape, in metres, and what to do to the ground inside it. It digs unless told otherwise.
///
/// ```
/// use mc_chunks::{Brush, Shape};
///
/// let tunnel = Brush::new(Shape::capsule([0.0, -5.0, 0.0], [20.0, -5.0, 0.0], 2.0)).dig();
/// // One frame of a held mouse button, piling up three metres a second in the middle.
/// let heap = Brush::sphere([4.0, 0.0, 4.0], 3.0).fill(2).falloff(3.0).gradual(3.0 / 60.0);
/// ```
///
/// Nothing turns solid or turns to air outside the shape, and no sample changes more than two
/// cells outside it.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Brush {
    pub(super) shape: Shape,
    pub(super) action: Action,
    pub(super) strength: f32,
    pub(super) falloff: f64,
    pub(super) step: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Action {
    Dig,
    Fill(u8),
    Smooth,
    Flatten { point: [f64; 3], normal: [f64; 3] },
    Paint(u8),
}

impl Brush {
    /// A brush of any shape.
    pub fn new(shape: Shape) -> Self {
        Self { shape, action: Action::Dig, strength: 1.0, falloff: 0.0, step: None }
    }

    /// A round brush.
    pub fn sphere(center: impl Into<DVec3>, radius: f64) -> Self {
        Self::new(Shape::sphere(center, radius))
    }

    /// Carves the shape out of the ground.
    pub fn dig(self) -> Self {
        Self { action: Action::Dig, ..self }
    }

    /// Makes the shape solid. What was air becomes `material`; what was solid keeps its own.
    pub fn fill(self, material: u8) -> Self {
        Self { action: Action::Fill(material), ..self }
    }

    /// Blurs the ground, rounding off bumps and pits.
    pub fn smooth(self) -> Self {
        Self { action: Action::Smooth, ..self }
    }

    /// Digs and fills towards the plane through `point`, with air on the side of `normal`.
    pub fn flatten(self, point: impl Into<DVec3>, normal: impl Into<DVec3>) -> Self {
        Self {
            action: Action::Flatten { point: point.into().into(), normal: normal.into().into() },
            ..self
        }
    }

    /// Gives solid ground a new material, and leaves its shape alone.
    pub fn paint(self, material: u8) -> Self {
        Self { action: Action::Paint(material), ..self }
    }

    /// Sets how much of the full effect to apply, from 0 to 1. Default 1. A weak paint brush
    /// covers that share of the samples.
    pub fn strength(self, strength: f32) -> Self {
        Self { strength, ..self }
    }

    /// Fades the strength to nothing over this many metres inside the shape's edge. Default 0.
    pub fn falloff(self, falloff: f64) -> Self {
        Self { falloff, ..self }
    }

    /// Moves the surface by about `step` metres each time the brush is applied, for a held mouse
    /// button; paint spreads outwards by that much. Repeating it tends to the full effect and
    /// never passes it.
    pub fn gradual(self, step: f64) -> Self {
        Self { step: Some(step), ..self }
    }

    /// Checks the brush, and converts its lengths from metres.
    pub(super) fn in_cells(self, cell_size: f64) -> Result<CellBrush, Error> {
        check_setting("the brush's strength", self.strength, 0.0..=1.0)?;
        check_setting("the brush's falloff", self.falloff, 0.0..=1e9)?;
        self.step.map_or(Ok(()), |step| check_setting("the brush's step", step, 0.0..=1e9))?;
        let action = match self.action {
            Action::Flatten { point, normal } => {
                check_point("the point to flatten to", point.into())?;
                check_setting(
                    "the length of the normal to flatten to",
                    DVec3::from(normal).length(),
                    1e-100..=1e100,
                )?;
                Action::Flatten {
                    point: point.map(|c| c / cell_size),
                    normal: DVec3::from(normal).normalize().into(),
                }
            }
            other => other,
        };
        // Before scaling, so that an error quotes the caller's own numbers.
        self.shape.extent(0.0)?;
        Ok(CellBrush {
            shape: self.shape.scaled(cell_size.recip()),
            action,
            margin: if matches!(action, Action::Dig | Action::Fill(_)) { MARGIN } else { 0.0 },
            strength: self.strength,
            falloff: (self.falloff / cell_size) as f32,
            step: self.step.map(|step| (step / cell_size) as f32),
        })
    }
}

/// A checked brush, measured in cells.
pub(super) struct CellBrush {
    shape: Shape,
    action: Action,
    margin: f32,
    strength: f32,
    falloff: f32,
    step: Option<f32>,
}

impl CellBrush {
    /// The samples that it may change.
    pub(super) fn area(&self, bounds: SampleBox) -> Result<Option<SampleBox>, Error> {
        let [low, high] = self.shape.extent(self.margin.into())?;
        let area = SampleBox::within(low, high).and_then(|area| area.intersection(bounds));
        area.map(|area| area.check_size("the brush")).transpose()
    }

    /// Changes `area` of `after`. `before` is a copy of it that reaches past `area` on every side.
    pub(super) fn apply(
        &self,
        area: SampleBox,
        before: &Samples,
        after: &mut Samples,
    ) -> Result<(), Error> {
        with_buffer(|buffer| {
            let distances = buffer.block.sample(&self.shape, area.region()?)?.samples();
            match self.action {
                Action::Paint(material) => self.paint(material, area, distances, after),
                _ => {
                    dispatch!(Level::new(), simd => for_each_span(before.area, area, #[inline(always)] |span| {
                        self.sculpt(simd, span, lanes_of(&distances[area.index(span.first)..]), before, after)
                    }))
                }
            }
            Ok(())
        })
    }

    #[inline]
    fn for_each_inside(
        &self,
        area: SampleBox,
        distances: &[f32],
        mut visit: impl FnMut(IVec3, f32),
    ) {
        let mut rows = distances.chunks_exact(area.dims()[0]);
        area.for_each_row(|row| {
            for (x, &distance) in (row.x..).zip(rows.next().unwrap_or_default()) {
                if distance < self.margin {
                    visit(row.with_x(x), distance);
                }
            }
        });
    }

    #[inline(always)]
    fn weight(&self, distance: f32) -> f32 {
        if self.falloff == 0.0 {
            return self.strength;
        }
        let t = ((self.margin - distance) / (self.margin + self.falloff)).min(1.0);
        self.strength * t * t * (3.0 - 2.0 * t)
    }

    /// Each step is a loop over all the lanes with no branch in it, so that it vectorises.
    #[inline(always)]
    fn sculpt<S: Simd>(
        &self,
        simd: S,
        span: Span,
        distances: [f32; LANES],
        before: &Samples,
        after: &mut Samples,
    ) {
        let inside =
            f32x16::simd_from(simd, distances).simd_lt(self.margin).to_bitmask() & span.lanes;
        if inside == 0 {
            return;
        }
        let old = before.values_at(simd, span.index);
        let values: [f32; LANES] = from_fn(|lane| half::decode(old[lane]));
        let targets = self.targets(span, distances, values, before);
        let mut new = [0; LANES];
        for lane in 0..LANES {
            let (value, target) = (values[lane], targets[lane]);
            // Far from the surface a step grows with the value, or deep rock would take ages to give way.
            let reach = self
                .step
                .map_or((target - value).abs(), |step| step * (value.abs() / MARGIN).max(1.0))
                * self.weight(distances[lane]);
            let is_reached = reach >= (target - value).abs();
            new[lane] = half::encode(if is_reached {
                target
            } else {
                value + reach.copysign(target - value)
            });
        }
        let new = mask16x16::from_bitmask(simd, inside).select(i16x16::simd_from(simd, new), old);
        set_lanes(&mut after.values[span.index..], *new);

        for lane in each_lane((new & !old).simd_lt(0).to_bitmask()) {
            let beside = || {
                let around = neighbours(span.first + IVec3::X * lane as i32).into_iter();
                around.map(|at| before.get(at)).find(|&(value, _)| value < 0)
            };
            after.materials[span.index + lane] = match self.action {
                Action::Fill(material) => material,
                _ => beside().map_or(before.materials[span.index + lane], |(_, material)| material),
            };
        }
    }

    /// The values that the brush's full effect gives.
    #[inline(always)]
    fn targets(
        &self,
        span: Span,
        distances: [f32; LANES],
        values: [f32; LANES],
        before: &Samples,
    ) -> [f32; LANES] {
        match self.action {
            // A sample on the shape's very edge is outside it, and so stays solid.
            Action::Dig => from_fn(|lane| {
                values[lane].max(if distances[lane] == 0.0 {
                    -f32::MIN_POSITIVE
                } else {
                    -distances[lane]
                })
            }),
            Action::Fill(_) => from_fn(|lane| values[lane].min(distances[lane])),
            Action::Smooth => {
                let mut sums = [0.0; LANES];
                for at in neighbours(span.first) {
                    let beside = lanes_of(&before.values[before.area.index(at)..]);
                    sums = from_fn(|lane| sums[lane] + half::decode(beside[lane]));
                }
                from_fn(|lane| (2.0 * values[lane] + sums[lane]) / 8.0)
            }
            Action::Flatten { point, normal } => from_fn(|lane| {
                let at = span.first + IVec3::X * lane as i32;
                (at.as_dvec3() - DVec3::from(point)).dot(normal.into()) as f32
            }),
            Action::Paint(_) => values,
        }
    }

    fn paint(&self, material: u8, area: SampleBox, distances: &[f32], samples: &mut Samples) {
        let is_due = |samples: &Samples, at: IVec3, distance: f32| {
            let (value, old) = samples.get(at);
            value < 0 && old != material && dither(at) < self.weight(distance)
        };
        let mut frontier = f32::INFINITY;
        if let Some(step) = self.step {
            self.for_each_inside(area, distances, |at, distance| {
                if is_due(samples, at, distance) {
                    frontier = frontier.min(distance + step);
                }
            });
        }
        self.for_each_inside(area, distances, |at, distance| {
            if distance <= frontier && is_due(samples, at, distance) {
                samples.materials[samples.area.index(at)] = material;
            }
        });
    }
}

/// The six samples beside one, starting with the one below.
fn neighbours(at: IVec3) -> [IVec3; 6] {
    [at - IVec3::Y, at - IVec3::X, at + IVec3::X, at - IVec3::Z, at + IVec3::Z, at + IVec3::Y]
}

/// A fixed pseudo-random number from 0 up to 1 for each sample.
fn dither(at: IVec3) -> f32 {
    let hash = twox_hash::XxHash3_64::oneshot(at.to_array().map(i32::to_le_bytes).as_flattened());
    (hash >> 40) as f32 / (1 << 24) as f32
}
