//! One substep: find the martensite fraction at which the wire's stress meets its current branch.

use super::grip::Grip;
use crate::branch::Tangent;
use crate::memory::{Memory, is_loading};
use crate::root::Search;
use crate::thermal::Cooling;
use crate::wire::Physics;

const ROOT_TOLERANCE_PA: f64 = 1.0;
/// A smaller imbalance moves nothing, so the solver's own error never counts as a reversal.
const DEAD_BAND_PA: f64 = 10.0;
/// The longest last Newton step that is taken along the tangents, without looking at the curves again.
const LONGEST_UNCHECKED_STEP: f64 = 1e-5;

/// A place on the current branch. The curves' tangents there give the next step its start.
#[derive(Debug, Clone, Copy)]
pub(super) struct Place {
    pub x: f64,
    /// How many reversal points are in memory.
    pub depth: usize,
    /// The branch at T0, in Pa.
    pub branch: Tangent,
    /// σ_S, in Pa/K.
    pub per_kelvin: Tangent,
    cell: usize,
}

impl Place {
    /// `cell` is where to look first in the outer loop's table.
    #[inline(always)]
    pub fn new(physics: &Physics, memory: &Memory, x: f64, depth: usize, mut cell: usize) -> Self {
        let outer = physics.outer_loop.at(x, &mut cell);
        let [loading, unloading] = memory.branches(depth, x, &outer);
        let branch = if is_loading(depth) { loading } else { unloading };
        Self { x, depth, branch, per_kelvin: outer.per_kelvin, cell }
    }

    /// Must come before each solution, which may add a reversal.
    #[inline(always)]
    pub fn make_room(&mut self, physics: &Physics, memory: &mut Memory) {
        let depth = memory.make_room(self.depth);
        if depth != self.depth {
            *self = Self::new(physics, memory, self.x, depth, self.cell);
        }
    }

    #[inline]
    fn moved(&self, dx: f64) -> Self {
        Self { x: self.x + dx, branch: self.branch.moved(dx), per_kelvin: self.per_kelvin.moved(dx), ..*self }
    }
}

/// The equation of one substep.
pub(super) struct Balance {
    pub grip: Grip,
    start_x: f64,
    /// T − T0 at the end of the substep if nothing transforms.
    frozen_excess_k: f64,
    pub latent_k: f64,
}

/// Where a substep ends, and how it got there.
pub(super) struct Solution {
    pub place: Place,
    pub turned: bool,
    pub closed_loop: bool,
    /// The residual's slope at the start, on the branch that was then followed.
    pub start_slope: f64,
}

impl Balance {
    #[inline]
    pub fn new(physics: &Physics, grip: Grip, start_x: f64, frozen_k: f64, cooling: &Cooling) -> Self {
        Self { grip, start_x, frozen_excess_k: frozen_k - physics.reference_k, latent_k: cooling.latent_k }
    }

    /// The stress above the branch, times the grip's give, which saves a division.
    #[inline(always)]
    pub fn residual(&self, place: &Place) -> Tangent {
        let Place { x, branch, per_kelvin, .. } = *place;
        let grip = &self.grip;
        let excess_k = self.frozen_excess_k + self.latent_k * (x - self.start_x);
        let needed = Tangent {
            value: branch.value + per_kelvin.value * excess_k,
            slope: branch.slope + per_kelvin.value * self.latent_k + per_kelvin.slope * excess_k,
        };
        let stretch = if grip.is_taut(x) {
            Tangent { value: grip.pull - grip.relief * x, slope: -grip.relief }
        } else {
            Tangent::default()
        };
        stretch.minus_product(Tangent { value: grip.give_at(x), slope: grip.softening }, needed)
    }

    /// Moves from `start` to the nearest balance, turning round first and closing loops on the way.
    #[inline(always)]
    pub fn solve(&self, physics: &Physics, memory: &mut Memory, start: &Place) -> Solution {
        let mut residual = self.residual(start);
        let mut solution =
            Solution { place: *start, turned: false, closed_loop: false, start_slope: residual.slope };
        let give = self.grip.give_at(start.x);
        let rising = residual.value > 0.0;
        let limit = if rising { 1.0 } else { 0.0 };
        if residual.value.abs() <= DEAD_BAND_PA * give || start.x == limit {
            return solution;
        }

        let place = &mut solution.place;
        if rising != is_loading(place.depth) {
            memory.push(place.depth, place.x);
            *place = Place::new(physics, memory, place.x, place.depth + 1, place.cell);
            residual = self.residual(place);
            (solution.turned, solution.start_slope) = (true, residual.slope);
        }
        let tolerance = ROOT_TOLERANCE_PA * give;
        let direction = if rising { 1.0 } else { -1.0 };
        loop {
            let end = memory.branch_end(place.depth);
            if !self.follow(physics, memory, place, residual, (end, direction), tolerance) {
                return solution;
            }
            solution.closed_loop |= place.depth >= 2;
            let depth = if end == limit { 0 } else { place.depth - 2 };
            *place = Place::new(physics, memory, end, depth, place.cell);
            residual = self.residual(place);
            if end == limit || residual.value * direction <= tolerance {
                return solution;
            }
        }
    }

    /// Moves `place` along its branch to the balance, or to `end`. Says whether it reached the end.
    #[inline(always)]
    fn follow(
        &self,
        physics: &Physics,
        memory: &Memory,
        place: &mut Place,
        residual: Tangent,
        (end, direction): (f64, f64),
        tolerance: f64,
    ) -> bool {
        let mut search = Search::new(place.x, end, direction);
        let mut newton = place.x - residual.value / residual.slope;
        while let Some(x) = search.next(newton) {
            let last_step = x - place.x;
            let was_newton = x == newton;
            *place = Place::new(physics, memory, x, place.depth, place.cell);
            let residual = self.residual(place);
            if x == end && residual.value * direction >= -tolerance {
                return true;
            }
            search.record(x, residual.value);
            let step = -residual.value / residual.slope;
            newton = x + step;
            // What a Newton step leaves goes with its square, and the last one shows the factor.
            let leaves_little = residual.value.abs() * step * step <= tolerance * last_step * last_step;
            if was_newton
                && leaves_little
                && step.abs() <= LONGEST_UNCHECKED_STEP
                && search.encloses(newton)
                && self.grip.is_taut(newton) == self.grip.is_taut(x - last_step)
                && self.grip.is_taut(newton) == self.grip.is_taut(x)
            {
                *place = place.moved(step);
                return false;
            }
            if residual.value.abs() <= tolerance {
                return false;
            }
        }
        place.x == end
    }
}
