use std::f64::consts::PI;

use smarig_model::{Actuator, Hybrid, Load, OpposedPair, Wire};

use crate::{assert_near, input, wire_with};

const SPRING: Load = Load { force_n: 0.6, stiffness_n_per_m: 60.0, mass_kg: 0.1, damping_n_s_per_m: 0.3 };

#[test]
fn a_weight_is_lifted_and_lowered_at_constant_force() {
    let mut lift = Actuator::start(&Wire::paper(), Load::weight(0.08), 0.0, 298.0).unwrap();
    let cold = lift.output();
    let hot = lift.step(10.0, 0.6, 298.0);
    assert_near(hot.force_n, 0.08 * 9.80665, 1e-9);
    assert!(cold.strain - hot.strain > 0.035);
    assert_near(lift.step(20.0, 0.0, 298.0).strain, cold.strain, 1e-6);
}

#[test]
fn a_spring_without_mass_keeps_to_its_line() {
    let load = Load { mass_kg: 0.0, damping_n_s_per_m: 0.0, ..SPRING };
    let mut actuator = Actuator::start(&Wire::paper(), load, 0.0, 298.0).unwrap();
    for power_w in [0.3, 0.5, 0.1, 0.0] {
        let output = actuator.step(0.3, power_w, 298.0);
        assert_near(output.force_n, 0.6 - 60.0 * 0.1 * output.strain, 1e-9);
    }
}

#[test]
fn a_thrown_mass_moves_as_an_explicit_integration_says() {
    let wire = Wire::paper();
    let mut actuator = Actuator::start(&wire, SPRING, 0.0, 298.0).unwrap();
    let mut model = Hybrid::start(&wire, input(actuator.output().strain, 0.0));
    let (mut position_m, mut velocity_m_per_s) = (0.1 * model.output().strain, 0.0);
    let mut went_slack = false;
    for step in 0..100 {
        let power_w = if step < 4 { 8.0 } else { 0.0 };
        for _ in 0..5000 {
            let net_n = 0.6 - 60.0 * position_m - 0.3 * velocity_m_per_s - model.output().force_n;
            velocity_m_per_s += 1e-6 * net_n / 0.1;
            position_m += 1e-6 * velocity_m_per_s;
            model.step(1e-6, input(position_m / 0.1, power_w));
        }
        let output = actuator.step(5e-3, power_w, 298.0);
        assert_near(output.strain, position_m / 0.1, 1e-4);
        went_slack |= output.mode.is_slack();
    }
    assert!(went_slack);
}

#[test]
fn a_mass_rings_on_hot_austenite_at_its_natural_frequency() {
    let wire = Wire::paper();
    let load = Load { mass_kg: 0.05, ..Load::weight(0.05) };
    let mut actuator = Actuator::start(&wire, load, 0.52, 298.0).unwrap();
    actuator.step(0.01, 4.0, 298.0);
    actuator.step(2.0, 0.9, 298.0);
    let excess_n: Vec<f64> =
        (0..2000).map(|_| actuator.step(1e-3, 0.9, 298.0).force_n - load.force_n).collect();
    let crossings = excess_n.windows(2).filter(|pair| pair[0] * pair[1] < 0.0).count();
    let frequency_hz = (50e9 * wire.geometry().area_m2() / 0.1 / 0.05).sqrt() / (2.0 * PI);
    assert_near(crossings as f64 / 4.0, frequency_hz, 0.5);
}

#[test]
fn a_day_in_one_step_ends_at_rest() {
    let mut actuator = Actuator::start(&Wire::paper(), SPRING, 0.0, 298.0).unwrap();
    let output = actuator.step(86_400.0, 0.45, 298.0);
    assert_near(output.force_n, 0.6 - 60.0 * 0.1 * output.strain, 1e-6);
}

#[test]
fn opposed_wires_take_turns_and_go_slack() {
    let wire = Wire::paper();
    let mut pair = OpposedPair::start([&wire, &wire], 0.025, [0.0; 2], 298.0).unwrap();
    assert!(pair.output().iter().all(|output| output.mode.is_slack() && output.strain == 0.025));

    let [hot, stretched] = pair.step(5.0, [0.45, 0.0], 298.0);
    assert!(hot.strain < 0.01 && hot.force_n > 0.1);
    assert_near(hot.force_n, stretched.force_n, 1e-5);
    assert_near(hot.strain + stretched.strain, 0.05, 1e-12);

    let [cooled, relaxed] = pair.step(5.0, [0.0; 2], 298.0);
    assert!(cooled.mode.is_slack() && cooled.strain < 0.015);
    assert_near(relaxed.force_n, 0.0, 1e-6);

    let [back, _] = pair.step(5.0, [0.0, 0.45], 298.0);
    assert_near(back.strain, stretched.strain, 1e-3);
}

#[test]
fn unequal_wires_balance_whatever_the_step() {
    let other =
        wire_with(|material| (material.geometry.diameter.0, material.geometry.length.0) = (100e-6, 0.15));
    let mut coarse = OpposedPair::start([&Wire::paper(), &other], 0.035, [0.3, 0.0], 298.0).unwrap();
    let mut fine = coarse.clone();
    for power_w in [[0.5, 0.0], [0.0, 0.9], [0.4, 0.4], [0.0, 0.0], [0.2, 0.7]] {
        let [first, second] = coarse.step(0.7, power_w, 298.0);
        for _ in 0..3500 {
            fine.step(0.2e-3, power_w, 298.0);
        }
        assert_near(first.force_n, second.force_n, 1e-5);
        assert_near(0.1 * first.strain + 0.15 * second.strain, 0.25 * 0.035, 1e-12);
        assert_near(first.strain, fine.output()[0].strain, 1e-5);
    }
}

#[test]
fn a_bad_load_is_refused_by_name() {
    let wire = Wire::paper();
    for (field, load) in [
        ("force", Load::weight(80.0)),
        ("stiffness", Load { stiffness_n_per_m: -1.0, ..SPRING }),
        ("mass", Load { mass_kg: f64::NAN, ..SPRING }),
        ("damping", Load { damping_n_s_per_m: -1.0, ..SPRING }),
    ] {
        assert_eq!(Actuator::start(&wire, load, 0.0, 298.0).unwrap_err().field, field);
    }
    assert_eq!(OpposedPair::start([&wire, &wire], 2.5, [0.0; 2], 298.0).unwrap_err().field, "prestrain");
}
