//! Names the parameters that the data could not determine.

use smarig_model::Parameter;

use super::constraints::Constraints;
use super::coordinates::{AXES, Point};
use super::least_squares::Problem;
use super::linear::{Cholesky, dot, gram};
use super::objective::Target;

/// A parameter is determined if the data alone narrow it to this share of the spread expected of wires.
const NARROWED_TO: f64 = 0.5;
/// What is kept of the pull towards the start, so that the equations can be solved.
const RIDGE: f64 = 0.01;
/// The closing of the loop cancels these.
const WITHOUT_EFFECT: [&str; 2] = ["unloading.linear", "unloading.offset"];

/// Keys of the material file. Parameters that can stand in for each other are all named.
pub(super) fn undetermined(problem: Problem, point: &Point, constraints: &Constraints) -> Vec<String> {
    let Problem { objective, space, free, .. } = problem;
    let information = objective.residuals(space, point).and_then(|residuals| {
        let mut columns = problem.jacobian(point, &residuals, &objective.weights(&residuals));
        // The pull towards the start is no evidence.
        let pull = objective.error_count()..objective.error_count() + AXES.len();
        columns.iter_mut().for_each(|column| column[pull.clone()].fill(0.0));
        Cholesky::new(&gram(&columns), RIDGE)
    });
    let material = space.material(point);
    let neighbours: Vec<_> = (0..AXES.len())
        .map(|axis| {
            let mut moved = *point;
            moved[axis] += if point[axis] + 1e-4 <= space.high[axis] { 1e-4 } else { -1e-4 };
            (space.material(&space.clamped(moved)), moved[axis] - point[axis])
        })
        .collect();
    // Without a thermometer, less cooling and a smaller σ_S give the same stresses, so kelvins have no scale.
    let heated = objective.sets.iter().any(|set| set.dataset.is_heated());
    let first_k = objective.sets[0].rows[0].ambient_k;
    let air_varies =
        objective.sets.iter().flat_map(|set| &set.rows).any(|row| (row.ambient_k - first_k).abs() > 5.0);
    let scale_is_known = air_varies
        || objective.measures(Target::Temperature)
        || constraints.is_fixed("thermal.specific_heat");
    let needs_scale =
        |key: &str| key == "thermal.specific_heat" || (heated && key == "thermal.heat_transfer");

    let is_open = |parameter: &&Parameter| {
        let slopes: Vec<f64> = neighbours
            .iter()
            .map(|(moved, step)| (parameter.get(moved) - parameter.get(&material)) / step)
            .collect();
        let expected_variance = dot(&slopes, &slopes);
        if expected_variance == 0.0
            || WITHOUT_EFFECT.contains(&parameter.key)
            || constraints.is_fixed(parameter.key)
        {
            return false;
        }
        let free_slopes: Vec<f64> = free.iter().map(|&axis| slopes[axis]).collect();
        let untouched_variance = expected_variance - dot(&free_slopes, &free_slopes);
        let variance = information
            .as_ref()
            .map_or(f64::INFINITY, |factor| dot(&free_slopes, &factor.solve(&free_slopes)));
        variance + untouched_variance > NARROWED_TO * NARROWED_TO * expected_variance
            || (needs_scale(parameter.key)
                && !scale_is_known
                && !constraints.is_fixed("thermal.heat_transfer"))
    };
    Parameter::all().iter().filter(is_open).map(|parameter| parameter.key.to_owned()).collect()
}
