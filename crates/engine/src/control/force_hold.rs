//! Holds a force with short bounded moves, each begun when the last has ended.
//!
//! Not every drive takes a new target in mid-move, and a velocity command would go on if the host died.
//! The force error is turned into travel by the wire's stiffness. No wire is stiffer than its elastic modulus, which
//! is safe to assume at rest. A wire that creeps on under constant force must be transforming, and is then several
//! times softer, so the gain rises with the creep.

const PROPORTIONAL_GAIN: f64 = 0.6;
const INTEGRAL_GAIN: f64 = 0.45;
/// Latent heat keeps a transforming wire from being softer than this over one move.
const MOST_SOFTENING: f64 = 8.0;
/// The creep at which the wire is taken to be half as stiff.
const SOFTENING_RATE_PER_S: f64 = 8e-4;
/// Long enough that an oscillation does not pass for creep.
const CREEP_AVERAGING_S: f64 = 0.5;
/// The share of the target within which the force counts as reached.
const REACHED_WITHIN: f64 = 0.01;
/// Swinging past the target by this share of it shows a wire stiffer than was assumed.
const OVERSHOOT: f64 = 0.015;
const MOVE_S: f64 = 0.015;
/// Bounds how far the wire is pulled before the force is looked at again.
const MOST_STRAIN_A_MOVE: f64 = 2e-3;

pub(super) struct ForceHold {
    target_n: f64,
    stiffness_n_per_m: f64,
    length_m: f64,
    /// The speed that keeps up with the wire's own stroke.
    stroke_m_per_s: f64,
    creep_m_per_s: f64,
    last_error_n: f64,
    period_s: f64,
    moved_at_s: Option<f64>,
    pub reached: bool,
}

impl ForceHold {
    pub fn new(target_n: f64, stiffness_n_per_m: f64, length_m: f64) -> Self {
        Self {
            target_n,
            stiffness_n_per_m,
            length_m,
            stroke_m_per_s: 0.0,
            creep_m_per_s: 0.0,
            last_error_n: 0.0,
            period_s: MOVE_S,
            moved_at_s: None,
            reached: false,
        }
    }

    pub fn target_n(&self) -> f64 {
        self.target_n
    }

    /// After a pause the wire has stopped moving.
    pub fn forget_stroke(&mut self) {
        (self.stroke_m_per_s, self.creep_m_per_s) = (0.0, 0.0);
    }

    /// The distance and the speed of the next move.
    pub fn next_move(&mut self, force_n: f64, time_s: f64) -> (f64, f64) {
        // Averaged, since polling makes single periods uneven.
        let last_period_s =
            self.moved_at_s.replace(time_s).map_or(0.0, |before_s| time_s - before_s).max(MOVE_S);
        self.period_s += (last_period_s - self.period_s) / 4.0;
        let period_s = self.period_s;
        let error_n = self.target_n - force_n;
        let crossed = error_n * std::mem::replace(&mut self.last_error_n, error_n) < 0.0;
        if crossed && error_n.abs() > OVERSHOOT * self.target_n {
            self.creep_m_per_s /= 2.0;
        }
        self.reached |= crossed || error_n.abs() <= REACHED_WITHIN * self.target_n;

        let softening = 1.0 + (self.creep_m_per_s / self.length_m).abs() / SOFTENING_RATE_PER_S;
        let error_m = error_n / self.stiffness_n_per_m * softening.min(MOST_SOFTENING);
        let longest_m = MOST_STRAIN_A_MOVE * self.length_m;
        // No integral on the way in: it would wind up across the slack and overshoot.
        if self.reached {
            let stroke_m = self.stroke_m_per_s * period_s + INTEGRAL_GAIN * error_m;
            self.stroke_m_per_s = stroke_m.clamp(-longest_m, longest_m) / period_s;
            self.creep_m_per_s +=
                (self.stroke_m_per_s - self.creep_m_per_s) * (period_s / CREEP_AVERAGING_S).min(1.0);
        }
        let distance_m =
            (PROPORTIONAL_GAIN * error_m + self.stroke_m_per_s * period_s).clamp(-longest_m, longest_m);
        (distance_m, distance_m.abs().max(longest_m / 40.0) / MOVE_S)
    }
}
