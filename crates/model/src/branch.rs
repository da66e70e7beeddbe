//! The paper's formulas for the outer loop, with their derivatives in the martensite fraction.

use crate::{Branch, TemperatureSlope};

/// A function of the martensite fraction at one point.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Tangent {
    pub value: f64,
    /// The derivative in the martensite fraction.
    pub slope: f64,
}

impl Tangent {
    /// The same tangent, `dx` further along.
    #[inline]
    pub fn moved(self, dx: f64) -> Self {
        Self { value: self.value + self.slope * dx, slope: self.slope }
    }

    /// `self − factor · other`.
    #[inline]
    pub fn minus_product(self, factor: Self, other: Self) -> Self {
        Self {
            value: self.value - factor.value * other.value,
            slope: self.slope - factor.slope * other.value - factor.value * other.slope,
        }
    }
}

impl Branch {
    pub(crate) fn at(&self, x: f64) -> Tangent {
        let left = 1.0 + self.left_sharpness * x;
        let right = 1.0 + self.right_sharpness * (1.0 - x);
        Tangent {
            value: self.left.0 * left.ln() + self.right.0 * right.ln() + self.linear.0 * x + self.offset.0,
            slope: self.left.0 * self.left_sharpness / left - self.right.0 * self.right_sharpness / right
                + self.linear.0,
        }
    }

    /// The distance from `x` to the nearer logarithm's pole: the length over which the branch bends.
    pub(crate) fn bend_length(&self, x: f64) -> f64 {
        (x + self.left_sharpness.recip()).min(1.0 - x + self.right_sharpness.recip())
    }

    /// This branch plus the straight line that puts both its ends on those of `other`.
    pub(crate) fn closed_on(mut self, other: &Self) -> Self {
        let [start_pa, end_pa] = [0.0, 1.0].map(|x| other.at(x).value - self.at(x).value);
        self.offset.0 += start_pa;
        self.linear.0 += end_pa - start_pa;
        self
    }
}

impl TemperatureSlope {
    pub(crate) fn at(&self, x: f64) -> Tangent {
        let left = 1.0 / (1.0 + (-self.left_sharpness * (x - self.left_centre)).exp());
        let right = 1.0 / (1.0 + (self.right_sharpness * (x - self.right_centre)).exp());
        Tangent {
            value: self.left.0 * left + self.right.0 * right + self.linear.0 * x + self.offset.0,
            slope: self.left.0 * self.left_sharpness * left * (1.0 - left)
                - self.right.0 * self.right_sharpness * right * (1.0 - right)
                + self.linear.0,
        }
    }

    /// The length over which it bends at `x`: a step's width at its centre, and more in its flat tails.
    pub(crate) fn bend_length(&self, x: f64) -> f64 {
        let length = |sharpness: f64, centre: f64| 2.0 / sharpness + 0.75 * (x - centre).abs();
        length(self.left_sharpness, self.left_centre).min(length(self.right_sharpness, self.right_centre))
    }
}
