//! Holds a force with short bounded moves, each begun when the last has ended.
//!
//! Not every drive takes a new target in mid-move, and a velocity command would go on if the host died.

/// Shares of the force error, turned into travel by the wire's elastic stiffness. No wire is stiffer than that, so
/// the loop stays stable; on the plateau, where it is ten times softer, the integral does the work.
const PROPORTIONAL_GAIN: f64 = 0.7;
const INTEGRAL_GAIN: f64 = 0.2;
/// The share of the target within which the force counts as reached.
const REACHED_WITHIN: f64 = 0.01;
const MOVE_S: f64 = 0.015;
/// Bounds how far a slack wire is pulled before the force is looked at again.
const MOST_STRAIN_A_MOVE: f64 = 1e-3;

pub(super) struct ForceHold {
    target_n: f64,
    stiffness_n_per_m: f64,
    longest_move_m: f64,
    /// Travel a move that keeps up with the wire's own stroke.
    drift_m: f64,
    first_error_n: Option<f64>,
    pub reached: bool,
}

impl ForceHold {
    pub fn new(target_n: f64, stiffness_n_per_m: f64, length_m: f64) -> Self {
        let longest_move_m = MOST_STRAIN_A_MOVE * length_m;
        Self {
            target_n,
            stiffness_n_per_m,
            longest_move_m,
            drift_m: 0.0,
            first_error_n: None,
            reached: false,
        }
    }

    pub fn target_n(&self) -> f64 {
        self.target_n
    }

    /// The distance and the speed of the next move.
    pub fn next_move(&mut self, force_n: f64) -> (f64, f64) {
        let error_n = self.target_n - force_n;
        let crossed = error_n * *self.first_error_n.get_or_insert(error_n) < 0.0;
        self.reached |= crossed || error_n.abs() <= REACHED_WITHIN * self.target_n;
        let error_m = error_n / self.stiffness_n_per_m;
        let limit = |distance_m: f64| distance_m.clamp(-self.longest_move_m, self.longest_move_m);
        // No integral on the way in: it would wind up across the slack and overshoot.
        if self.reached {
            self.drift_m = limit(self.drift_m + INTEGRAL_GAIN * error_m);
        }
        let distance_m = limit(PROPORTIONAL_GAIN * error_m + self.drift_m);
        (distance_m, distance_m.abs().max(self.longest_move_m / 20.0) / MOVE_S)
    }
}
