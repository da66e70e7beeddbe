use smarig_model::{Mas, Output, Slack, Wire};

use crate::experiment::{RESET, SETTLING_STEPS, STEP_S, triangle};
use crate::{assert_near, hybrid_cycles, input, wire_with};

fn mas_cycles(strain_rate_per_s: f64, power_w: f64, slack: Slack) -> Vec<Output> {
    let mut model = Mas::start(&Wire::paper(), RESET, slack);
    let inputs = triangle(0.045, strain_rate_per_s, power_w);
    inputs.iter().map(|&input| model.step(STEP_S, input)).collect::<Vec<_>>().split_off(SETTLING_STEPS)
}

fn stress_fit_percent(strain_rate_per_s: f64, power_w: f64, slack: Slack) -> f64 {
    let hybrid = hybrid_cycles(0.045, strain_rate_per_s, power_w);
    let mas = mas_cycles(strain_rate_per_s, power_w, slack);
    let mean_pa = hybrid.iter().map(|output| output.stress_pa).sum::<f64>() / hybrid.len() as f64;
    let spread: f64 = hybrid.iter().map(|output| (output.stress_pa - mean_pa).powi(2)).sum();
    let error: f64 = hybrid.iter().zip(&mas).map(|(a, b)| (a.stress_pa - b.stress_pa).powi(2)).sum();
    100.0 * (1.0 - (error / spread).sqrt())
}

#[test]
fn it_follows_the_hybrid_model_but_for_slack() {
    for rate_per_s in [0.5e-3, 5e-3] {
        let fits = |slack| [0.5e-3, 0.31, 0.41].map(|power_w| stress_fit_percent(rate_per_s, power_w, slack));
        let (pushing, slack) = (fits(Slack::Ignored), fits(Slack::Clamped));
        assert!(pushing[0] < 0.0 && (75.0..90.0).contains(&pushing[1]) && pushing[2] > 90.0, "{pushing:?}");
        assert!(slack[0] > 85.0 && slack[1] > 98.0 && slack[2] > 98.0, "{slack:?}");
    }
}

#[test]
fn only_the_clamped_model_goes_slack() {
    let clamped = mas_cycles(5e-3, 0.31, Slack::Clamped);
    assert!(clamped.iter().all(|output| output.stress_pa >= 0.0));
    assert!(clamped.iter().any(|output| output.mode.is_slack()));
    let pushing = mas_cycles(5e-3, 0.31, Slack::Ignored);
    assert!(pushing.iter().any(|output| output.stress_pa < -10e6));
    assert!(pushing.iter().all(|output| !output.mode.is_slack()));
}

#[test]
fn the_step_length_hardly_matters() {
    let mut coarse = Mas::start(&Wire::paper(), RESET, Slack::Clamped);
    let mut fine = coarse.clone();
    for (strain, power_w) in [(0.04, 0.41), (0.01, 0.2), (0.03, 0.5), (0.0, 0.0), (0.06, 0.3), (0.02, 0.3)] {
        let from = fine.output().strain;
        for part in 1..=5000 {
            fine.step(1e-3, input(from + (strain - from) * f64::from(part) / 5000.0, power_w));
        }
        assert_near(coarse.step(5.0, input(strain, power_w)).stress_pa, fine.output().stress_pa, 1e6);
    }
}

#[test]
fn a_thousand_cycles_do_not_fill_the_memory() {
    let mut model = Mas::start(&Wire::paper(), RESET, Slack::Clamped);
    let mut peaks_pa = Vec::new();
    for _ in 0..1000 {
        let peak = model.step(1.0, input(0.03, 0.36));
        let trough = model.step(1.0, input(0.0, 0.36));
        assert!(peak.loop_depth.max(trough.loop_depth) <= 9, "{peak:?} {trough:?}");
        peaks_pa.push(peak.stress_pa);
    }
    assert_near(peaks_pa[999], peaks_pa[10], 1e6);
}

#[test]
fn resuming_on_another_wire_keeps_the_state() {
    let mut model = Mas::start(&Wire::paper(), RESET, Slack::Clamped);
    for strain in [0.04, 0.01, 0.03] {
        model.step(2.0, input(strain, 0.36));
    }
    let weaker = wire_with(|material| material.loading.offset.0 -= 10e6);
    let mut resumed = Mas::resume(&weaker, &model.state()).unwrap();
    assert_eq!(resumed.state(), model.state());
    let [weak, strong] = [&mut resumed, &mut model].map(|model| model.step(1.0, input(0.035, 0.36)));
    assert!((3e6..10e6).contains(&(strong.stress_pa - weak.stress_pa)));
}
