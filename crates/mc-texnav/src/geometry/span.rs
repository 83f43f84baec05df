//! Intervals of a line.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span {
    pub(crate) low: f64,
    pub(crate) high: f64,
}

// These are never given NaN, and `f64::min` pays for minding it.
#[inline]
fn min(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline]
fn max(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

impl Span {
    pub(crate) const EMPTY: Self = Self { low: f64::INFINITY, high: f64::NEG_INFINITY };

    #[inline]
    pub(crate) fn new(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    #[inline]
    pub(crate) fn of(values: impl IntoIterator<Item = f64>) -> Self {
        values.into_iter().fold(Self::EMPTY, |span, value| span.union(Self::new(value, value)))
    }

    #[inline]
    pub(crate) fn is_empty(self) -> bool {
        self.low >= self.high
    }

    #[inline]
    pub(crate) fn length(self) -> f64 {
        self.high - self.low
    }

    #[inline]
    pub(crate) fn union(self, other: Self) -> Self {
        Self::new(min(self.low, other.low), max(self.high, other.high))
    }

    #[inline]
    pub(crate) fn intersection(self, other: Self) -> Self {
        Self::new(max(self.low, other.low), min(self.high, other.high))
    }

    #[inline]
    pub(crate) fn clamp(self, value: f64) -> f64 {
        min(max(value, self.low), self.high)
    }

    /// As much of it as is within `bounds`, or their nearer end if none is.
    #[inline]
    pub(crate) fn clamped_to(self, bounds: Self) -> Self {
        Self::new(bounds.clamp(self.low), bounds.clamp(self.high))
    }

    #[inline]
    pub(crate) fn grown(self, margin: f64) -> Self {
        Self::new(self.low - margin, self.high + margin)
    }

    /// The distance between the two, which is negative if they overlap.
    #[inline]
    pub(crate) fn gap(self, other: Self) -> f64 {
        max(self.low - other.high, other.low - self.high)
    }

    /// The part of it where `value + rate * x` is not negative.
    #[inline]
    pub(crate) fn where_positive(self, value: f64, rate: f64) -> Self {
        match (value + rate * self.low >= 0.0, value + rate * self.high >= 0.0) {
            (true, true) => self,
            (false, false) => Self::new(0.0, 0.0),
            (true, false) => Self::new(self.low, -value / rate),
            (false, true) => Self::new(-value / rate, self.high),
        }
    }
}
