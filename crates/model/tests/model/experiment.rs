//! The paper's tensile experiment as model inputs. The step benchmark uses this file too.

use smarig_model::Input;

pub const STEP_S: f64 = 0.01;
/// The wire starts as the paper's reset leaves it.
pub const RESET: Input = Input { strain: 0.0, power_w: 0.5, ambient_k: 298.0 };
/// The steps in which the wire cools to the experiment's power before it is stretched.
pub const SETTLING_STEPS: usize = 300;
pub const CYCLES: usize = 3;

/// One input for each step.
pub fn triangle(peak_strain: f64, strain_rate_per_s: f64, power_w: f64) -> Vec<Input> {
    let leg = (peak_strain / strain_rate_per_s / STEP_S).round() as usize;
    let cycle = (1..=leg).chain((0..leg).rev()).map(|step| peak_strain * step as f64 / leg as f64);
    std::iter::repeat_n(0.0, SETTLING_STEPS)
        .chain(cycle.cycle().take(2 * leg * CYCLES))
        .map(|strain| Input { strain, power_w, ..RESET })
        .collect()
}
