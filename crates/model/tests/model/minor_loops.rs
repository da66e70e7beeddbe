//! The properties of the minor-loop rule, on wires held at T0 and driven by stress.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use smarig_model::{Hybrid, MAX_REVERSALS, Mas, Slack};

use crate::{assert_near, input, wire_with};

const T0_K: f64 = 393.0;
/// What the solver's 10 Pa leave of x on the flattest plateau.
const X_ERROR: f64 = 1e-6;

/// A wire at the start of each of a series of nested branches, and the stress at which that branch turns.
#[derive(Debug)]
struct History {
    branches: Vec<(Hybrid, f64)>,
    now: Hybrid,
}

impl History {
    /// The current branch's stress, `share` of the way from its reversal point to its end.
    fn stress_pa(&self, share: f64) -> f64 {
        let (parent, turn_pa) = self.branches.last().unwrap();
        turn_pa + share * (parent.output().stress_pa - turn_pa)
    }
}

fn x_at(model: &Hybrid, stress_pa: f64) -> f64 {
    model.clone().settle_at_stress(stress_pa, T0_K).martensite_fraction
}

fn histories() -> impl Strategy<Value = History> {
    (-2.5..1.0, prop::collection::vec(0.45..0.98, 1..9)).prop_map(|(exponent, shares): (f64, Vec<f64>)| {
        let wire = wire_with(|material| material.minor_loops.roundness = 10_f64.powf(exponent));
        let [mut from_pa, mut to_pa] = [0.0, 1.0].map(|x| wire.outer_loop_pa(x, T0_K)[0]);
        let mut now = Hybrid::start_at_stress(&wire, from_pa, 0.0, T0_K);
        let mut branches = Vec::new();
        for share in shares {
            let turn_pa = from_pa + share * (to_pa - from_pa);
            branches.push((now.clone(), turn_pa));
            now.settle_at_stress(turn_pa, T0_K);
            (from_pa, to_pa) = (turn_pa, from_pa);
        }
        History { branches, now }
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn a_branch_is_continuous_at_its_reversal(history in histories()) {
        let before = history.now.output();
        let after = history.now.clone().settle_at_stress(history.stress_pa(1e-4), T0_K);
        prop_assert_eq!(after.loop_depth, before.loop_depth + 1);
        prop_assert!((after.martensite_fraction - before.martensite_fraction).abs() < 5e-4);
        prop_assert!((after.strain - before.strain).abs() < 5e-5);
    }

    #[test]
    fn a_loop_closes_on_the_point_it_left(history in histories(), share in 0.05..0.95) {
        let mut model = history.now.clone();
        let left = model.output();
        model.settle_at_stress(history.stress_pa(share), T0_K);
        let back = model.settle_at_stress(left.stress_pa, T0_K);
        prop_assert!((back.martensite_fraction - left.martensite_fraction).abs() < X_ERROR);

        // Beyond that point the loop is forgotten.
        let beyond_pa = history.stress_pa(-0.01);
        prop_assert!((x_at(&model, beyond_pa) - x_at(&history.now, beyond_pa)).abs() < X_ERROR);
        prop_assert_eq!(model.settle_at_stress(beyond_pa, T0_K).loop_depth, left.loop_depth);
    }

    #[test]
    fn a_branch_stays_inside_its_parent_loop(history in histories(), share in 0.0..1.0) {
        let stress_pa = history.stress_pa(share);
        let mut martensite = history.now.clone();
        martensite.settle_at_stress(2e9, T0_K);
        let mut parents = history.branches.iter().rev().map(|(start, _)| start).chain([&martensite]);
        let [a, b] = [(); 2].map(|()| x_at(parents.next().unwrap(), stress_pa));
        let x = x_at(&history.now, stress_pa);
        prop_assert!(a.min(b) - X_ERROR <= x && x <= a.max(b) + X_ERROR, "{x} is outside {a} to {b}");
    }

    #[test]
    fn a_branch_rises_with_the_fraction(history in histories()) {
        // Driven by strain, the wire could follow a falling branch if there were one.
        let mut model = history.now.clone();
        let (start, end) = (model.output().strain, history.branches.last().unwrap().0.output().strain);
        for step in 1..50 {
            let before = model.output();
            let after = model.settle(start + (end - start) * f64::from(step) / 50.0, T0_K);
            let dx = after.martensite_fraction - before.martensite_fraction;
            prop_assert!(dx * (after.stress_pa - before.stress_pa) > 0.0);
        }
    }

    #[test]
    fn a_closed_loop_dissipates_energy(history in histories(), share in 0.2..0.95) {
        let mut model = history.now.clone();
        let mut work_j_per_m3 = 0.0;
        for step in (1..=40).chain((0..40).rev()) {
            let before = model.output();
            let after = model.settle_at_stress(history.stress_pa(share * f64::from(step) / 40.0), T0_K);
            work_j_per_m3 += 0.5 * (before.stress_pa + after.stress_pa) * (after.strain - before.strain);
        }
        prop_assert!(work_j_per_m3 > 0.0);
    }
}

#[test]
fn a_full_memory_keeps_the_large_loops_and_empties_again() {
    let wire = wire_with(|_| ());
    let mut shaken = Hybrid::start(&wire, input(0.0, 0.41));
    shaken.settle(0.04, T0_K);
    let mut calm = shaken.clone();
    let mut deepest = 0;
    for turn in 1..200 {
        let strain = 0.025 + 0.015 * (-0.97_f64).powi(turn);
        deepest = deepest.max(shaken.settle(strain, T0_K).loop_depth);
    }
    assert_eq!(usize::from(deepest), MAX_REVERSALS + 1);

    let (shaken, calm) = (shaken.settle(0.041, T0_K), calm.settle(0.041, T0_K));
    assert_eq!(shaken.loop_depth, 1);
    assert_near(shaken.stress_pa, calm.stress_pa, 100.0);
}

#[test]
fn cycles_that_shrink_for_ever_keep_their_hysteresis() {
    let wire = wire_with(|_| ());
    let mut hybrid = Hybrid::start(&wire, input(0.012, 0.41));
    let mut mas = Mas::start(&wire, input(0.012, 0.41), Slack::Clamped);
    let mut widths_pa = |cycle: u32| {
        let reach = 0.014 - 2e-6 * f64::from(cycle);
        let [_, up, _, down] = [-reach, 0.0, reach, 0.0].map(|offset| {
            let to = input(0.026 + offset, 0.41);
            [hybrid.step(20.0, to).stress_pa, mas.step(20.0, to).stress_pa]
        });
        [up[0] - down[0], up[1] - down[1]]
    };
    let early = (0..5).map(&mut widths_pa).last().unwrap();
    assert!(early[0] > 100e6 && early[1] > 100e6, "{early:?}");
    for cycle in 5..100 {
        for (width_pa, early_pa) in widths_pa(cycle).into_iter().zip(early) {
            assert_near(width_pa, early_pa, 2e6);
        }
    }
    assert!(usize::from(hybrid.output().loop_depth) >= MAX_REVERSALS - 2);
}

#[test]
fn both_models_forget_their_past_in_full_austenite() {
    let wire = wire_with(|_| ());
    let mut hybrid = Hybrid::start(&wire, input(0.0, 0.41));
    let mut mas = Mas::start(&wire, input(0.0, 0.41), Slack::Clamped);
    for to in [input(0.03, 0.41), input(0.0, 0.41), input(0.0, 0.6)] {
        hybrid.step(10.0, to);
        mas.step(10.0, to);
    }
    assert_eq!((hybrid.output().loop_depth, mas.output().loop_depth), (1, 1));
}

#[test]
fn noise_on_the_strain_does_not_shift_the_stress() {
    use rand::{RngExt, SeedableRng};
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let mut clean = Hybrid::start(&wire_with(|_| ()), crate::experiment::RESET);
    let mut noisy = clean.clone();
    for step in crate::experiment::triangle(0.035, 0.5e-3, 0.36) {
        // Twice the strain of one step; elastically it is worth 0.5 MPa.
        let jitter = random.random_range(-1e-5..1e-5);
        let found = noisy.step(0.01, input(step.strain + jitter, step.power_w));
        assert_near(found.stress_pa, clean.step(0.01, step).stress_pa, 0.6e6);
    }
}

#[test]
fn without_roundness_a_reversal_drops_to_the_other_plateau() {
    let wire = wire_with(|material| material.minor_loops.roundness = 1e-4);
    let mut model = Hybrid::start(&wire, input(0.0, 0.0));
    model.settle(0.0, T0_K);
    model.settle(0.035, T0_K);
    let output = model.settle(0.025, T0_K);
    assert_near(output.stress_pa, wire.outer_loop_pa(output.martensite_fraction, T0_K)[1], 0.2e6);
}
