//! Checking numbers against their ranges.

use std::ops::RangeInclusive;

use glam::DVec3;

/// A setting or an argument that is NaN or out of its range. The error type of every Marchland crate
/// has it as its `Setting` variant.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{name} is {value:?}, but must be from {:?} to {:?}", range.start(), range.end())]
#[non_exhaustive]
pub struct SettingError {
    /// What it is, in words.
    pub name: &'static str,
    /// What was given.
    pub value: f64,
    /// What is allowed.
    pub range: RangeInclusive<f64>,
}

/// Refuses a `value` outside `range`.
#[inline]
pub fn check_setting(
    name: &'static str,
    value: impl Into<f64>,
    range: RangeInclusive<f64>,
) -> Result<(), SettingError> {
    let value = value.into();
    if range.contains(&value) { Ok(()) } else { Err(SettingError { name, value, range }) }
}

/// `value`, if it is within `range`.
#[inline]
pub fn checked_setting(
    name: &'static str,
    value: f64,
    range: RangeInclusive<f64>,
) -> Result<f64, SettingError> {
    check_setting(name, value, range).map(|()| value)
}

/// `point`, if none of its coordinates is farther than `reach` from zero.
#[inline]
pub fn checked_point(name: &'static str, point: DVec3, reach: f64) -> Result<DVec3, SettingError> {
    point.to_array().into_iter().try_for_each(|c| check_setting(name, c, -reach..=reach))?;
    Ok(point)
}
