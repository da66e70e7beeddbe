//! Minor loops: a bounded stack of reversal points, and the pair of branches that it selects.

use smarig_input::InputError;

use crate::branch::Tangent;
use crate::outer_loop::OuterPoint;

/// The most reversal points a wire remembers. To go deeper, it forgets the loop that differs least
/// from the one around it.
pub const MAX_REVERSALS: usize = 32;

#[derive(Debug, Clone, Copy, Default)]
struct Reversal {
    x: f64,
    /// r: how far x must move for the new branch to get half way to the opposite one.
    reach: f64,
}

/// The reversal points, oldest first: a turn down, a turn up, and so on.
///
/// The stack's height, `depth`, stays with the caller. A push writes only above that height, so a trial
/// step is undone by going back to the old one.
#[derive(Debug, Clone)]
pub(crate) struct Memory {
    points: [Reversal; MAX_REVERSALS],
    roundness: f64,
}

/// Whether the current branch runs towards martensite.
#[inline]
pub(crate) fn is_loading(depth: usize) -> bool {
    depth.is_multiple_of(2)
}

impl Memory {
    pub fn new(roundness: f64) -> Self {
        Self { points: [Reversal::default(); MAX_REVERSALS], roundness }
    }

    /// Rebuilds a saved stack, whose points must nest.
    pub fn restore(roundness: f64, reversals: &[f64]) -> Result<Self, InputError> {
        if reversals.len() > MAX_REVERSALS {
            return Err(InputError::new("reversals", format!("expected at most {MAX_REVERSALS} points")));
        }
        let mut memory = Self::new(roundness);
        for (depth, &x) in reversals.iter().enumerate() {
            if !memory.spans(depth, x) {
                let message = "expected a martensite fraction between the two reversals before it";
                return Err(InputError::new(format!("reversals[{depth}]"), message));
            }
            memory.push(depth, x);
        }
        Ok(memory)
    }

    pub fn saved(&self, depth: usize) -> Vec<f64> {
        self.points[..depth].iter().map(|point| point.x).collect()
    }

    /// Where the current branch began.
    #[inline]
    pub fn branch_start(&self, depth: usize) -> f64 {
        depth.checked_sub(1).map_or(0.0, |last| self.points[last].x)
    }

    /// Where the current branch closes its loop, or the end of the outer loop.
    #[inline]
    pub fn branch_end(&self, depth: usize) -> f64 {
        depth.checked_sub(1).map_or(1.0, |parent| self.branch_start(parent))
    }

    /// Whether `x` is on the current branch.
    pub fn spans(&self, depth: usize, x: f64) -> bool {
        let (start, end) = (self.branch_start(depth), self.branch_end(depth));
        (start.min(end)..=start.max(end)).contains(&x)
    }

    /// Turns round at `x`. `depth` must be below [`MAX_REVERSALS`]; the caller then adds one to it.
    pub fn push(&mut self, depth: usize, x: f64) {
        self.points[depth] = Reversal { x, reach: self.roundness * (self.branch_end(depth) - x).abs() };
    }

    /// Leaves room for a push, and returns the new depth.
    ///
    /// Cycles that shrink a little each time, as in training, nest without end. Ignoring further reversals would
    /// take the hysteresis out of every later cycle; dropping a near copy of an earlier loop changes almost nothing.
    #[inline]
    pub fn make_room(&mut self, depth: usize) -> usize {
        if depth < MAX_REVERSALS { depth } else { self.drop_least_distinct_loop() }
    }

    #[cold]
    fn drop_least_distinct_loop(&mut self) -> usize {
        let inset = |index: usize| (self.branch_end(index) - self.points[index].x).abs();
        let distinctness = |first: usize| inset(first) + inset(first + 1);
        // The last two points are the ends of the current branch.
        let dropped = (0..MAX_REVERSALS - 3).min_by(|&a, &b| distinctness(a).total_cmp(&distinctness(b)));
        for depth in dropped.unwrap_or(0)..MAX_REVERSALS - 2 {
            self.push(depth, self.points[depth + 2].x);
        }
        MAX_REVERSALS - 2
    }

    /// The current loop's loading and unloading branch at T0, in Pa.
    #[inline]
    pub fn branches(&self, depth: usize, x: f64, outer: &OuterPoint) -> [Tangent; 2] {
        let (mut upper, mut width) = (outer.loading, outer.width);
        for (index, point) in self.points[..depth].iter().enumerate() {
            if point.reach == 0.0 {
                continue;
            }
            let turned_down = is_loading(index);
            let away = if turned_down { -1.0 } else { 1.0 };
            let distance = away * (x - point.x);
            // Only the MAS model strays behind a reversal point; the branches are merged there.
            let weight = if distance < 0.0 {
                Tangent { value: 1.0, slope: 0.0 }
            } else {
                let inverse = 1.0 / (point.reach + distance);
                let value = point.reach * inverse;
                Tangent { value, slope: -away * value * inverse }
            };
            if !turned_down {
                upper = upper.minus_product(weight, width);
            }
            width = width.minus_product(weight, width);
        }
        [upper, Tangent { value: upper.value - width.value, slope: upper.slope - width.slope }]
    }
}
