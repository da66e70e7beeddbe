use smarig_analysis::Observer;
use smarig_model::Wire;

use crate::support::{AMBIENT_K, Experiment};

/// The RMS error over the cycles, and the share of clearly taut samples that had an estimate.
pub fn observe(known: &Wire, real: &Wire, experiment: Experiment) -> (f64, f64) {
    let mut observer = Observer::new(known, AMBIENT_K);
    let (mut squares, mut estimates, mut taut, mut taut_estimates) = (0.0, 0.0, 0.0, 0.0);
    for sample in experiment.run(real, 2, 100.0, 3) {
        let estimate = observer.update(0.01, sample.voltage_v.unwrap(), sample.current_a.unwrap());
        if sample.cycle == 0 {
            continue;
        }
        let stress_pa = sample.stress_pa.unwrap();
        assert!(stress_pa > 1e6 || estimate.is_none(), "a slack wire got an estimate at {} s", sample.time_s);
        if let Some(estimate) = estimate {
            squares += (estimate - sample.strain.unwrap()).powi(2);
            estimates += 1.0;
        }
        if stress_pa > 40e6 {
            taut += 1.0;
            taut_estimates += f64::from(estimate.is_some());
        }
    }
    (f64::sqrt(squares / estimates), taut_estimates / taut)
}

#[test]
fn strain_is_found_while_the_wire_is_taut_and_not_while_it_is_slack() {
    let wire = Wire::paper();
    for power_w in [0.0005, 0.31, 0.41] {
        let (error, coverage) = observe(&wire, &wire, Experiment::new(0.045, 5e-3, power_w));
        assert!(error < 3e-4 && coverage > 0.99, "{power_w} W: error {error}, coverage {coverage}");
    }
}

#[test]
fn no_current_a_broken_wire_and_bad_numbers_give_no_estimate_and_do_no_harm() {
    let mut observer = Observer::new(&Wire::paper(), AMBIENT_K);
    for (dt_s, voltage_v, current_a) in [
        (0.01, 0.0, 0.0),
        (0.01, 6.0, 0.002),
        (0.01, 0.01, 0.1),
        (0.01, f64::NAN, 0.1),
        (f64::NAN, 2.0, 0.1),
        (-1.0, -2.0, 0.1),
    ] {
        for _ in 0..50 {
            assert_eq!(observer.update(dt_s, voltage_v, current_a), None, "{voltage_v} V, {current_a} A");
        }
    }
    let recovered = (0..500).map(|_| observer.update(0.01, 2.86, 0.143)).last().unwrap();
    assert!((0.01..0.025).contains(&recovered.unwrap()), "{recovered:?}");
}
