//! What goes into a step and what comes out.

use serde::{Deserialize, Serialize};

use crate::Mode;

/// The inputs of one step.
///
/// A step cannot fail, so it limits what makes no sense: strain to ±1, power to 0 or more, and ambient and
/// steady temperature to 1–10 000 K. A NaN strain or ambient keeps the wire's strain or temperature,
/// and a NaN power or duration counts as 0.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Input {
    /// The clamps' distance over the austenitic length, minus 1. Reached linearly by the end of the step.
    pub strain: f64,
    /// Joule heating, held over the step.
    pub power_w: f64,
    /// Held over the step.
    pub ambient_k: f64,
}

impl Input {
    /// The limit on the ambient temperature, and on the steady temperature that the power leads to.
    pub const MAX_TEMPERATURE_K: f64 = 1e4;
}

/// The wire at the end of a step.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Output {
    /// As in [`Input`]. A slack wire is longer than this.
    pub strain: f64,
    pub stress_pa: f64,
    pub force_n: f64,
    pub resistance_ohm: f64,
    pub temperature_k: f64,
    /// From 0 to 1.
    pub martensite_fraction: f64,
    pub mode: Mode,
    /// The paper's n_l: 1 on the outer loading branch, plus one for each remembered reversal.
    pub loop_depth: u8,
}

pub(crate) const STRAIN_RANGE: (f64, f64) = (-1.0, 1.0);
pub(crate) const TEMPERATURE_RANGE_K: (f64, f64) = (1.0, Input::MAX_TEMPERATURE_K);
/// Thirty years; every transient is long over by then.
pub(crate) const STEP_RANGE_S: (f64, f64) = (0.0, 1e9);

/// `value` within `range`, or `fallback` if it is NaN.
#[inline]
pub(crate) fn limited(value: f64, (low, high): (f64, f64), fallback: f64) -> f64 {
    if (low..=high).contains(&value) {
        return value;
    }
    if value.is_nan() { fallback } else { value.clamp(low, high) }
}
