use std::collections::BTreeSet;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use smarig_model::{Hybrid, Input, Mode, Wire};

use crate::{assert_near, input};

fn numbers(model: &Hybrid) -> Vec<u8> {
    model.edges().iter().map(|edge| edge.number().unwrap()).collect()
}

#[test]
fn a_hot_cycle_crosses_its_edges_in_order() {
    let mut model = Hybrid::start(&Wire::paper(), input(0.001, 0.41));
    let script: [(f64, &[u8], Mode, u8); 8] = [
        (0.04, &[], Mode::Am0, 1),
        (0.02, &[1], Mode::Ma0, 2),
        (0.03, &[5], Mode::Am0, 3),
        (0.025, &[1], Mode::Ma0, 4),
        (0.015, &[7], Mode::Ma0, 2),
        (0.07, &[5, 4, 2], Mode::M0, 1),
        (0.0, &[8, 6], Mode::Ma1, 2),
        (0.01, &[11, 5], Mode::Am0, 3),
    ];
    for (strain, edges, mode, depth) in script {
        let output = model.step(5.0, input(strain, 0.41));
        assert_eq!((&numbers(&model)[..], output.mode, output.loop_depth), (edges, mode, depth));
    }
}

#[test]
fn random_histories_cross_all_sixteen_edges_and_no_others() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut model = Hybrid::start(&Wire::paper(), input(0.0, 0.0));
    let mut seen = BTreeSet::new();
    for _ in 0..20_000 {
        let before = model.output().mode;
        let (strain, temperature_k) = (random.random_range(0.0..0.06), random.random_range(250.0..420.0));
        let after = match random.random_bool(0.5) {
            true => model.settle(strain, temperature_k),
            false => model.step(
                random.random_range(0.0..1.0),
                Input { strain, power_w: 0.0, ambient_k: temperature_k },
            ),
        };
        assert!(before == after.mode || model.edges().iter().any(|edge| edge.to == after.mode));
        assert!(model.edges().first().is_none_or(|edge| edge.from == before));
        for edge in model.edges() {
            assert!(edge.number().is_some() || edge.from == Mode::M1 || edge.to == Mode::M1, "{edge}");
            seen.extend(edge.number());
        }
        let unloading = matches!(after.mode, Mode::Ma0 | Mode::Ma1);
        assert_eq!(unloading, after.loop_depth % 2 == 0);
    }
    assert_eq!(seen, (1..=16).collect());
}

#[test]
fn hot_austenite_is_elastic() {
    let mut model = Hybrid::start(&Wire::paper(), input(0.0, 0.7));
    for strain in [0.002, 0.001] {
        let output = model.step(1.0, input(strain, 0.7));
        assert_eq!((output.mode, output.martensite_fraction, output.loop_depth), (Mode::Am0, 0.0, 1));
        assert_near(output.stress_pa, 50e9 * strain, 1.0);
        assert!(model.edges().is_empty());
    }
}

#[test]
fn cold_martensite_is_slack_and_then_elastic() {
    let cold = |strain| Input { strain, power_w: 0.0, ambient_k: 260.0 };
    let mut model = Hybrid::start(&Wire::paper(), cold(0.0));
    assert_eq!((model.output().mode, model.output().stress_pa), (Mode::M1, 0.0));
    let output = model.step(1.0, cold(0.05));
    assert_eq!(output.mode, Mode::M0);
    assert_near(output.stress_pa, 31e9 * (0.05 - 0.0407), 1.0);
}
