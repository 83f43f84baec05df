//! Materials, and the rules that place them.

use std::ops::{Bound, RangeBounds};

use crate::block::Scratch;
use crate::setting::check_setting;
use crate::{Noise, Region, SettingError};

/// What a material id stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Material {
    name: String,
    color: [u8; 3],
}

impl Material {
    /// A material with a name and an sRGB colour.
    pub fn new(name: impl Into<String>, color: [u8; 3]) -> Self {
        Self { name: name.into(), color }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its sRGB colour, for maps and exported meshes.
    pub fn color(&self) -> [u8; 3] {
        self.color
    }
}

/// Paints a material wherever all of the rule's conditions hold.
///
/// ```
/// use mc_field::{MaterialRule, Noise};
///
/// let snow = MaterialRule::new(4).height(60.0..).slope(..=40.0).depth(..=2.0);
/// let ore = MaterialRule::new(5).depth(8.0..).veins(Noise::perlin(9).period(12.0), 0.5);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct MaterialRule {
    pub(super) material: u8,
    pub(super) height: Limits,
    pub(super) slope: Limits,
    pub(super) depth: Limits,
    pub(super) veins: Option<(Noise, f32)>,
    pub(super) jitter: Option<(Noise, f32)>,
}

/// An open end is `None` rather than infinite, which JSON cannot hold.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Limits {
    pub(super) min: Option<f32>,
    pub(super) max: Option<f32>,
}

impl Limits {
    fn new(range: impl RangeBounds<f32>) -> Self {
        let end = |bound: Bound<&f32>, open: f32, inwards: fn(f32) -> f32| match bound {
            Bound::Included(&value) if value != open => Some(value),
            Bound::Excluded(&value) if value != open => Some(inwards(value)),
            _ => None,
        };
        Self {
            min: end(range.start_bound(), f32::NEG_INFINITY, f32::next_up),
            max: end(range.end_bound(), f32::INFINITY, f32::next_down),
        }
    }

    fn ends(self) -> [f32; 2] {
        [self.min.unwrap_or(f32::NEG_INFINITY), self.max.unwrap_or(f32::INFINITY)]
    }

    fn check(self, name: &'static str, lowest: f64, highest: f64) -> Result<(), SettingError> {
        self.min.map_or(Ok(()), |min| check_setting(name, min, lowest..=highest))?;
        self.max.map_or(Ok(()), |max| {
            check_setting(name, max, self.min.map_or(lowest, f64::from)..=highest)
        })
    }
}

/// What the rules ask about each sample of a region.
pub(super) struct Site<'a> {
    pub(super) region: Region,
    /// Samples no deeper than this are painted as the surface above them is.
    pub(super) skin: f32,
    /// Cells below the surface before caves are dug; negative in the air.
    pub(super) depths: &'a [f32],
    /// The squared gradient of the surface above.
    pub(super) steepness: &'a [f32],
}

impl MaterialRule {
    /// A rule that paints `material` everywhere, until conditions are added.
    pub fn new(material: u8) -> Self {
        let any = Limits::default();
        Self { material, height: any, slope: any, depth: any, veins: None, jitter: None }
    }

    /// Only at these heights, in cells.
    pub fn height(self, range: impl RangeBounds<f32>) -> Self {
        Self { height: Limits::new(range), ..self }
    }

    /// Only under ground this steep, in degrees from 0 to 90. It is the slope of the ground's
    /// height, before overhangs; islands count as level.
    pub fn slope(self, range: impl RangeBounds<f32>) -> Self {
        Self { slope: Limits::new(range), ..self }
    }

    /// Only this many cells below the surface. Cave walls are deep; air counts as depth 0.
    pub fn depth(self, range: impl RangeBounds<f32>) -> Self {
        Self { depth: Limits::new(range), ..self }
    }

    /// Only where `noise` is at least `threshold`: ore veins, or patches on the surface.
    pub fn veins(self, noise: Noise, threshold: f32) -> Self {
        Self { veins: Some((noise, threshold)), ..self }
    }

    /// Shifts the [`height`](Self::height) limits by `noise` times `amplitude`, so that a snow
    /// line is not level.
    pub fn jitter(self, noise: Noise, amplitude: f32) -> Self {
        Self { jitter: Some((noise, amplitude)), ..self }
    }

    pub(super) fn check(&self) -> Result<(), SettingError> {
        self.height.check("a limit of a rule's height", -1e10, 1e10)?;
        self.depth.check("a limit of a rule's depth", -1e10, 1e10)?;
        self.slope.check("a limit of a rule's slope", 0.0, 90.0)?;
        self.veins.iter().chain(&self.jitter).try_for_each(|(noise, level)| {
            check_setting("a rule's threshold or jitter", *level, -1e6..=1e6)?;
            noise.check()
        })
    }

    #[inline(always)]
    pub(super) fn paint(&self, site: &Site<'_>, scratch: &mut Scratch, materials: &mut [u8]) {
        let (region, [nx, ny, _]) = (site.region, site.region.dims());
        let (height, depth) = (self.height.ends(), self.depth.ends());
        let steepness = self.slope.ends().map(tangent_squared);
        let within = |value: f32, [min, max]: [f32; 2]| (min <= value) & (value <= max);

        let lift = |below: f32| if below <= site.skin { (below - 0.5).max(0.0) } else { 0.0 };

        // One condition at a time, each a flat loop that vectorises. The cheap ones go first, so
        // that noise is sampled only for a block that the rule may touch.
        let (mut holds, mut noise) = (scratch.take(materials.len()), scratch.take(materials.len()));
        let mut any = false;
        for ((holds, &below), &slope) in holds.iter_mut().zip(site.depths).zip(site.steepness) {
            let fits = within(below.max(0.0) - lift(below), depth) & within(slope, steepness);
            (*holds, any) = (f32::from(fits), any | fits);
        }
        if any && self.height != Limits::default() {
            let amplitude = self.jitter.as_ref().map_or(0.0, |&(_, amplitude)| amplitude);
            match &self.jitter {
                Some((jitter, _)) => jitter.write(region, scratch, &mut noise),
                None => noise.fill(0.0),
            }
            for (row, (holds, noise)) in
                holds.chunks_exact_mut(nx).zip(noise.chunks_exact(nx)).enumerate()
            {
                let y = region.coordinate(1, row % ny) as f32;
                for ((holds, &noise), &below) in
                    holds.iter_mut().zip(noise).zip(&site.depths[row * nx..])
                {
                    *holds *= f32::from(within(y + lift(below) - noise * amplitude, height));
                }
            }
        }
        if let Some((veins, threshold)) = self.veins.as_ref().filter(|_| any) {
            veins.write(region, scratch, &mut noise);
            for (holds, &noise) in holds.iter_mut().zip(noise.iter()) {
                *holds *= f32::from(noise >= *threshold);
            }
        }
        if any {
            for (material, &holds) in materials.iter_mut().zip(holds.iter()) {
                *material ^= (*material ^ self.material) & u8::from(holds != 0.0).wrapping_neg();
            }
        }
        scratch.give([holds, noise]);
    }
}

/// The squared tangent of an angle in degrees, by Lambert's continued fraction. `f32::tan` may
/// differ between platforms, which would move materials.
fn tangent_squared(degrees: f32) -> f32 {
    if degrees >= 90.0 {
        return f32::INFINITY;
    }
    let angle = f64::from(degrees.max(0.0)).to_radians();
    let divisor =
        (0..12).rev().fold(25.0, |tail, term| f64::from(2 * term + 1) - angle * angle / tail);
    (angle / divisor * (angle / divisor)) as f32
}
