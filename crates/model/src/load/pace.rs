//! Chooses the substeps of a wire and its load by how well each one's motion was foreseen.

use crate::signals::{STEP_RANGE_S, limited};

/// Nothing moves in a shorter step, and velocities taken over it would be rounding error.
const INSTANT_S: f64 = 1e-9;
const SHORTEST_SUBSTEP_S: f64 = 10e-6;
/// Substeps are never shorter than this share of the time already covered, which bounds their number.
const SHORTEST_SHARE_OF_ELAPSED: f64 = 1e-6;
/// The two-step formula for the mass is stable only while steps grow no faster.
const FASTEST_GROWTH: f64 = 2.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct Pace {
    next_s: f64,
}

impl Pace {
    pub fn new() -> Self {
        Self { next_s: SHORTEST_SUBSTEP_S }
    }

    /// Takes `state` through `dt_s`. `attempt` gives the state after a substep, with its error in tolerances.
    pub fn cover<T>(&mut self, dt_s: f64, state: &mut T, attempt: impl Fn(&T, f64) -> (T, f64)) {
        let dt_s = limited(dt_s, STEP_RANGE_S, 0.0);
        let mut left_s = dt_s;
        while left_s >= INSTANT_S {
            let shortest_s = SHORTEST_SUBSTEP_S.max(SHORTEST_SHARE_OF_ELAPSED * (dt_s - left_s));
            let substep_s = left_s / (left_s / self.next_s).ceil();
            let (next, error) = attempt(state, substep_s);
            if error <= 1.0 || substep_s <= shortest_s {
                *state = next;
                left_s -= substep_s;
            }
            let wanted_s = substep_s * (0.8 / error.cbrt()).max(0.2);
            self.next_s = wanted_s.max(shortest_s).min(FASTEST_GROWTH * substep_s);
        }
    }
}
