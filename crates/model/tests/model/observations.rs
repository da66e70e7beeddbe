//! What the paper reports of its wire.

use smarig_model::Output;

use crate::experiment::CYCLES;
use crate::{assert_near, hybrid_cycles};

fn peak_stress_pa(outputs: &[Output]) -> f64 {
    outputs.iter().map(|output| output.stress_pa).fold(0.0, f64::max)
}

/// The strain at which each cycle starts to bear a load.
fn residual_strains(strain_rate_per_s: f64, power_w: f64) -> Vec<f64> {
    let outputs = hybrid_cycles(0.045, strain_rate_per_s, power_w);
    let first_taut = |cycle: &[Output]| cycle.iter().find(|output| output.stress_pa > 0.0).unwrap().strain;
    outputs.chunks(outputs.len() / CYCLES).map(first_taut).collect()
}

#[test]
fn a_cold_wire_bears_no_force_until_it_is_stretched_far() {
    for rate_per_s in [0.5e-3, 1e-3, 5e-3] {
        for peak_strain in [0.005, 0.015, 0.025] {
            assert_eq!(peak_stress_pa(&hybrid_cycles(peak_strain, rate_per_s, 0.5e-3)), 0.0);
        }
        assert_near(peak_stress_pa(&hybrid_cycles(0.035, rate_per_s, 0.5e-3)), 20e6, 5e6);
    }
}

#[test]
fn later_cycles_start_from_a_larger_residual_strain() {
    let strains = residual_strains(0.5e-3, 0.31);
    assert!(strains[1] > strains[0] + 0.002, "{strains:?}");
    assert_near(strains[1], 0.005, 0.001);
    assert_near(strains[2], strains[1], 1e-4);
}

#[test]
fn residual_strain_falls_as_power_rises() {
    let strains = [0.5e-3, 0.31, 0.36, 0.41].map(|power_w| residual_strains(1e-3, power_w)[2]);
    assert!(strains.is_sorted_by(|weaker, stronger| weaker > stronger), "{strains:?}");
}

#[test]
fn resistance_is_flat_while_the_wire_is_slack() {
    let outputs = hybrid_cycles(0.045, 0.5e-3, 0.5e-3);
    let last_cycle = &outputs[outputs.len() / CYCLES * (CYCLES - 1)..];
    let plateau_ohm = last_cycle[0].resistance_ohm;
    let slack: Vec<_> = last_cycle.iter().filter(|output| output.mode.is_slack()).collect();
    assert!(slack.len() > last_cycle.len() / 2);
    for output in slack {
        assert_near(output.resistance_ohm, plateau_ohm, 0.005);
    }
    assert!(last_cycle[last_cycle.len() / 2].resistance_ohm > plateau_ohm + 0.1);
}

#[test]
fn latent_heat_widens_the_loop_at_a_higher_rate() {
    let [slow, fast] = [0.5e-3, 5e-3].map(|rate_per_s| {
        let outputs = hybrid_cycles(0.045, rate_per_s, 0.41);
        outputs.windows(2).map(|pair| pair[1].stress_pa * (pair[1].strain - pair[0].strain)).sum::<f64>()
    });
    assert!(slow > 0.0 && fast > 1.03 * slow, "{slow} and {fast} J/m³");
}
