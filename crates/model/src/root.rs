//! Safeguards for Newton's method on a martensite fraction or a strain.

/// Until the root is bracketed, no stride is longer. The branches can dip, and a longer one could pass
/// the nearest root.
const LONGEST_STRIDE: f64 = 1.0 / 64.0;
/// Newton's method can cycle inside a bracket, so after this many tries only bisection is used.
const NEWTON_TRIES: u32 = 24;
/// Crossing [0, 1] by strides, climbing off the steepest branch and bisecting take far fewer together.
const MAX_TRIES: u32 = 400;

/// The search for the first root between a starting point and an end.
pub(crate) struct Search {
    /// +1 if the end is above the start, else −1.
    direction: f64,
    /// The root lies beyond this.
    near: f64,
    /// The end, or a point past the root once `bracketed`.
    far: f64,
    bracketed: bool,
    tries: u32,
    bracketed_tries: u32,
}

impl Search {
    #[inline]
    pub fn new(start: f64, end: f64, direction: f64) -> Self {
        Self { direction, near: start, far: end, bracketed: false, tries: 0, bracketed_tries: 0 }
    }

    /// Notes the residual at `x`. It is positive where the root is at a larger `x`.
    #[inline]
    pub fn record(&mut self, x: f64, residual: f64) {
        if residual * self.direction > 0.0 {
            self.near = x;
        } else {
            (self.far, self.bracketed) = (x, true);
        }
    }

    /// Whether `x` is strictly between the known bounds of the root.
    #[inline]
    pub fn encloses(&self, x: f64) -> bool {
        (x - self.near) * (self.far - x) > 0.0
    }

    /// The point to try next: Newton's, if that is safe. None when no better one can be had.
    #[inline]
    pub fn next(&mut self, newton: f64) -> Option<f64> {
        self.tries += 1;
        if self.tries > MAX_TRIES {
            return None;
        }
        if self.bracketed {
            self.bracketed_tries += 1;
            let trusted = self.bracketed_tries <= NEWTON_TRIES && self.encloses(newton);
            let x = if trusted { newton } else { 0.5 * (self.near + self.far) };
            return self.encloses(x).then_some(x);
        }
        if self.encloses(newton) && (newton - self.near).abs() <= LONGEST_STRIDE {
            return Some(newton);
        }
        // Newton's step vanishes in rounding at the very start of a steep branch.
        let stride = if newton == self.near { 2.0 * f64::EPSILON } else { LONGEST_STRIDE };
        let x = self.near + self.direction * stride;
        Some(if self.encloses(x) { x } else { self.far })
    }
}
