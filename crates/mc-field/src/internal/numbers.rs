//! Numbers in messages and files.

use std::fmt;

use glam::DVec3;

/// Displays a number as `1,234,567`.
#[derive(Clone, Copy, Debug)]
pub struct Grouped(pub u64);

impl fmt::Display for Grouped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 / 1000 {
            0 => write!(f, "{}", self.0),
            thousands => write!(f, "{},{:03}", Self(thousands), self.0 % 1000),
        }
    }
}

/// Displays a number with the format's decimals, unless it is too small for them: then with three
/// digits, as `0.0523` or `9.07e-7`.
#[derive(Clone, Copy, Debug)]
pub struct Figure(pub f64);

impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (size, decimals) = (self.0.abs(), f.precision().unwrap_or(2));
        let is_tiny = size > 0.0 && size < 10_f64.powi(1 - decimals.max(1) as i32);
        match size.log10().floor() as i32 {
            exponent @ -3.. if is_tiny => write!(f, "{:.*}", (2 - exponent) as usize, self.0),
            _ if is_tiny => write!(f, "{:.2e}", self.0),
            _ => write!(f, "{:.decimals$}", self.0),
        }
    }
}

/// Whether `f32` would round points by far more once `origin` is added to them than it does now.
pub fn is_far_out(origin: DVec3, points: &[[f32; 3]]) -> bool {
    let reach = points.as_flattened().iter().fold(0.0_f32, |most, value| most.max(value.abs()));
    !points.is_empty() && origin.abs().max_element() > 32.0 * f64::from(reach)
}
