//! The chunks within a distance of a point.

use std::ops::Range;

use glam::{DVec3, IVec3};

use crate::settings::Layout;
use crate::{ChunkKey, SampleBox};

/// A ball, in cells. It holds the chunks that have some point inside it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ball {
    pub(super) center: DVec3,
    pub(super) radius: f64,
}

impl Ball {
    /// The larger ball that chunks must leave to be unloaded, so that a viewer pacing back and
    /// forth does not load and unload its rim for ever.
    pub(super) fn with_rim(self, layout: &Layout) -> Self {
        Self { radius: self.radius + f64::from(layout.chunk_size.max_element()), ..self }
    }

    pub(super) fn distance_squared(self, key: ChunkKey, layout: &Layout) -> f64 {
        self.gaps(key.coords(), layout).length_squared()
    }

    pub(super) fn contains(self, key: ChunkKey, layout: &Layout) -> bool {
        let IVec3 { x, y, z } = key.coords();
        self.column(x, z, layout).contains(&y)
    }

    /// Visits the chunks in this ball and not in `other`. It works a column at a time, so a small
    /// move costs the ball's area and not its volume.
    pub(super) fn for_each_outside(
        self,
        other: Option<Self>,
        layout: &Layout,
        mut visit: impl FnMut(ChunkKey),
    ) {
        let reach = self.radius + 1.0;
        let Some(area) = SampleBox::within(self.center - reach - 1.0, self.center + reach)
            .and_then(|area| area.intersection(layout.bounds))
        else {
            return;
        };
        let span = layout.span(area);
        for z in span.min().z..=span.max().z {
            for x in span.min().x..=span.max().x {
                let own = self.column(x, z, layout);
                let skipped = other
                    .map(|other| other.column(x, z, layout))
                    .filter(|column| !column.is_empty())
                    .unwrap_or(own.end..own.end);
                let outside = (own.start..own.end.min(skipped.start))
                    .chain(own.start.max(skipped.end)..own.end);
                outside.for_each(|y| visit(ChunkKey::new([x, y, z])));
            }
        }
    }

    /// How far the centre is outside a chunk along each axis.
    fn gaps(self, coords: IVec3, layout: &Layout) -> DVec3 {
        let size = layout.chunk_size.as_dvec3();
        let low = coords.as_dvec3() * size;
        (low - self.center).max(self.center - low - size).max(DVec3::ZERO)
    }

    /// The y coordinates of the ball's chunks in one column, within the bounds.
    fn column(self, x: i32, z: i32, layout: &Layout) -> Range<i32> {
        let (gaps, size, bounds) =
            (self.gaps(IVec3::new(x, 0, z), layout), layout.chunk_size.as_dvec3(), layout.bounds);
        let spare = self.radius * self.radius - gaps.x * gaps.x - gaps.z * gaps.z;
        let low = (self.center.y - spare.sqrt()).max(bounds.min().y.into());
        let high = (self.center.y + spare.sqrt()).min(bounds.max().y.into());
        if spare < 0.0 || low > high {
            return 0..0;
        }
        (low / size.y).floor() as i32..(high / size.y).floor() as i32 + 1
    }
}
