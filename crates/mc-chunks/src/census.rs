//! What is known of a chunk in memory without looking at its samples.

use crate::samples::Samples;
use crate::{Contents, SampleBox};

/// The heights between which a box may have a surface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Band {
    /// All below this is solid.
    pub(crate) lowest_air: i32,
    /// All above this is air.
    pub(crate) highest_solid: i32,
}

impl Band {
    /// That of no samples at all.
    pub(crate) const NONE: Self = Self { lowest_air: i32::MAX, highest_solid: i32::MIN };

    /// That of a box of which only `contents` is known.
    pub(crate) fn of(area: SampleBox, contents: Contents) -> Self {
        Self {
            lowest_air: if contents == Contents::Solid { i32::MAX } else { area.min().y },
            highest_solid: if contents == Contents::Air { i32::MIN } else { area.max().y },
        }
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self {
            lowest_air: self.lowest_air.min(other.lowest_air),
            highest_solid: self.highest_solid.max(other.highest_solid),
        }
    }

    /// That of `part` of the box.
    pub(crate) fn within(self, part: SampleBox) -> Self {
        let (bottom, top) = (part.min().y, part.max().y);
        Self {
            lowest_air: if self.lowest_air > top { i32::MAX } else { self.lowest_air.max(bottom) },
            highest_solid: if self.highest_solid < bottom {
                i32::MIN
            } else {
                self.highest_solid.min(top)
            },
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Census {
    /// How many samples are solid.
    pub(crate) solid: usize,
    /// Edits only ever widen it.
    pub(crate) band: Band,
}

impl Census {
    pub(crate) fn of(samples: &Samples) -> Self {
        let ([width, height, _], bottom) = (samples.area.dims(), samples.area.min().y);
        let has_air = |values: &[i16]| values.iter().fold(-1, |all, value| all & value) >= 0;
        let has_solid = |values: &[i16]| values.iter().fold(0, |any, value| any | value) < 0;
        // The rows before `low` are solid in every plane so far, and those from `high` on are air.
        let (mut low, mut high) = (height, 0);
        for plane in samples.values.chunks_exact(width * height) {
            while has_air(&plane[..low * width]) {
                low -= 1;
            }
            while has_solid(&plane[high * width..]) {
                high += 1;
            }
        }
        Self {
            solid: samples.count_solid(samples.area),
            band: Band { lowest_air: bottom + low as i32, highest_solid: bottom + high as i32 - 1 },
        }
    }

    /// That of a box that is all air or all solid.
    pub(crate) fn uniform(area: SampleBox, contents: Contents) -> Self {
        let solid = if contents == Contents::Solid { area.count() as usize } else { 0 };
        Self { solid, band: Band::of(area, contents) }
    }

    /// Takes in that `part` is about to change from `old` to `new`.
    pub(crate) fn revise(&mut self, part: SampleBox, old: &Samples, new: &Samples) {
        self.solid = self.solid + new.count_solid(part) - old.count_solid(part);
        self.band = self.band.union(Band::of(part, Contents::Mixed));
    }
}
