//! The outer loop in terms that an optimiser can move one at a time.
//!
//! The file's coefficients are large and cancel each other. Here both branches share a level and a
//! span, which closes the loop at both ends, and each is a bend of the straight line between those
//! ends that rises everywhere by construction.

use smarig_model::{Branch, TemperatureSlope};

/// A branch that goes from 0 to 1 as x does.
#[derive(Debug, Clone, Copy)]
pub(super) struct Bend {
    /// The left logarithm's share of the two, from 0 to 1.
    pub left_share: f64,
    /// The least slope, from nearly 0 (a flat plateau) to 1 (a straight line).
    pub least_slope: f64,
    pub left_sharpness: f64,
    pub right_sharpness: f64,
}

impl Bend {
    /// The nearest bend to `branch`, whose ends are `span_pa` apart once the loop is closed.
    pub fn of(branch: &Branch, span_pa: f64) -> Self {
        let (left_sharpness, right_sharpness) =
            (branch.left_sharpness.max(0.1), branch.right_sharpness.max(0.1));
        let left_pa = (branch.left.0 * branch.left_sharpness.ln_1p()).max(0.0);
        let right_pa = (-branch.right.0 * branch.right_sharpness.ln_1p()).max(0.0);
        let left_share = if left_pa + right_pa > 0.0 { left_pa / (left_pa + right_pa) } else { 0.5 };
        let bend = Self { left_share, least_slope: 1.0, left_sharpness, right_sharpness };
        Self { least_slope: (1.0 - (left_pa + right_pa) * bend.steepest_fall() / span_pa).max(1e-6), ..bend }
    }

    /// The same bend turned about the loop's middle: an unloading branch for a loading one.
    pub fn mirrored(self) -> Self {
        Self {
            left_share: 1.0 - self.left_share,
            left_sharpness: self.right_sharpness,
            right_sharpness: self.left_sharpness,
            ..self
        }
    }

    /// The height above the straight line at each x.
    pub fn profile(&self) -> impl Fn(f64) -> f64 + use<> {
        let ([left, right], depth, bend) = (self.weights(), self.depth(), *self);
        move |x| {
            let logarithms =
                left * (bend.left_sharpness * x).ln_1p() - right * (bend.right_sharpness * (1.0 - x)).ln_1p();
            depth * (logarithms + (1.0 - bend.left_share) - x)
        }
    }

    /// The file's form of the branch that goes from `start_pa` up by `span_pa`.
    pub fn branch(&self, start_pa: f64, span_pa: f64) -> Branch {
        let ([left, right], depth_pa) = (self.weights(), span_pa * self.depth());
        Branch {
            left: smarig_input::Stress(depth_pa * left),
            left_sharpness: self.left_sharpness,
            right: smarig_input::Stress(-depth_pa * right),
            right_sharpness: self.right_sharpness,
            linear: smarig_input::Stress(span_pa - depth_pa),
            offset: smarig_input::Stress(start_pa + depth_pa * (1.0 - self.left_share)),
        }
    }

    /// The logarithms' factors that make them rise by 1 together.
    fn weights(&self) -> [f64; 2] {
        [
            self.left_share / self.left_sharpness.ln_1p(),
            (1.0 - self.left_share) / self.right_sharpness.ln_1p(),
        ]
    }

    fn depth(&self) -> f64 {
        (1.0 - self.least_slope) / self.steepest_fall()
    }

    /// How far the logarithms' slope falls below 1. That slope is convex, so its minimum has a closed form.
    fn steepest_fall(&self) -> f64 {
        let [left, right] = self.weights();
        let (left_pole, right_pole) = (self.left_sharpness.recip(), 1.0 + self.right_sharpness.recip());
        let x = ((left.sqrt() * right_pole - right.sqrt() * left_pole) / (left.sqrt() + right.sqrt()))
            .clamp(0.0, 1.0);
        (1.0 - left / (x + left_pole) - right / (right_pole - x)).max(1e-9)
    }
}

/// A branch's stress at x = 0 and at x = 1.
pub(super) fn ends_pa(branch: &Branch) -> [f64; 2] {
    [
        branch.right.0 * branch.right_sharpness.ln_1p() + branch.offset.0,
        branch.left.0 * branch.left_sharpness.ln_1p() + branch.linear.0 + branch.offset.0,
    ]
}

/// Fractions at which curves are compared, closer together near the ends, where they bend.
pub(super) const PROBES: [f64; 19] = [
    1e-7, 1e-4, 0.003, 0.015, 0.05, 0.12, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.88, 0.95, 0.985, 0.997,
    0.9999, 0.9999999,
];

/// The mean of σ_S over the plateau, where it is best known.
pub(super) fn plateau_slope_pa_per_k(slope: &TemperatureSlope) -> f64 {
    [0.2, 0.35, 0.5, 0.65].iter().map(|&x| slope_at(slope, x)).sum::<f64>() / 4.0
}

/// σ_S of a material that may not be valid yet, and so has no tables to look it up in.
pub(super) fn slope_at(slope: &TemperatureSlope, x: f64) -> f64 {
    let step = |exponent: f64| 1.0 / (1.0 + exponent.exp());
    slope.left.0 * step(slope.left_sharpness * (slope.left_centre - x))
        + slope.right.0 * step(slope.right_sharpness * (x - slope.right_centre))
        + slope.linear.0 * x
        + slope.offset.0
}
