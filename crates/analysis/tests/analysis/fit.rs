use smarig_analysis::{FitTracker, ReplaySetup, Replayer};
use smarig_model::Wire;
use smarig_record::Sample;

use crate::support::{AMBIENT_K, Experiment, Noise};

fn stress_fit(points: impl Iterator<Item = (f64, f64, f64)>) -> Option<f64> {
    let mut tracker = FitTracker::default();
    for (time_s, measured, predicted) in points {
        tracker.add(&Sample {
            time_s,
            stress_pa: Some(measured),
            twin_stress_pa: Some(predicted),
            ..Sample::default()
        });
    }
    assert_eq!(tracker.fit().resistance_percent, None);
    tracker.fit().stress_percent
}

fn sine(period_s: f64, predict: impl Fn(f64) -> f64) -> Option<f64> {
    stress_fit((0..2000).map(|index| {
        let time_s = f64::from(index) * 0.01;
        let swing = 100e6 * (std::f64::consts::TAU * time_s / period_s).sin();
        (time_s, 300e6 + swing, 300e6 + predict(swing))
    }))
}

#[test]
fn fit_follows_its_formula_and_stops_at_zero() {
    assert!((sine(10.0, |swing| 0.9 * swing).unwrap() - 90.0).abs() < 1e-6);
    let offset_share = 10e6 / (100e6 / 2f64.sqrt());
    assert!((sine(10.0, |swing| swing + 10e6).unwrap() - 100.0 * (1.0 - offset_share)).abs() < 1e-6);
    assert_eq!(sine(10.0, |swing| -swing), Some(0.0));
}

#[test]
fn a_fast_signal_that_the_twin_follows_is_not_taken_for_noise() {
    assert!((sine(0.5, |swing| 0.9 * swing).unwrap() - 90.0).abs() < 1e-6);
}

#[test]
fn interpolated_quantised_noise_with_a_tare_offset_has_no_fit() {
    for (reading_hz, sample_hz) in [(4.0, 100.0), (10.0, 100.0), (10.0, 1000.0), (80.0, 100.0), (100.0, 1.0)]
    {
        for seed in 0..20 {
            let mut noise = Noise::new(seed);
            let readings: Vec<f64> =
                (0..=(21.0 * reading_hz) as u32).map(|_| 2e6 + (noise.normal(2.0)).round() * 0.5e6).collect();
            let fit = stress_fit((0..(20.0 * sample_hz) as u32).map(|index| {
                let time_s = f64::from(index) / sample_hz;
                let (before, share) = ((time_s * reading_hz) as usize, (time_s * reading_hz).fract());
                (time_s, readings[before] + share * (readings[before + 1] - readings[before]), 0.0)
            }));
            assert_eq!(fit, None, "readings at {reading_hz} Hz, samples at {sample_hz} Hz, seed {seed}");
        }
    }
}

#[test]
fn a_constant_or_empty_signal_has_no_fit() {
    assert_eq!(stress_fit(std::iter::empty()), None);
    assert_eq!(stress_fit((0..500).map(|index| (f64::from(index), 0.0, 0.0))), None);
}

#[test]
fn only_the_always_slack_experiments_have_no_stress_fit() {
    let wire = Wire::paper();
    for (strain, power_w, has_fit) in [
        (0.005, 0.0005, false),
        (0.015, 0.0005, false),
        (0.025, 0.0005, false),
        (0.035, 0.0005, true),
        (0.005, 0.31, true),
    ] {
        let mut replayer = Replayer::new(&wire, ReplaySetup::rig(AMBIENT_K)).unwrap();
        let mut tracker = FitTracker::default();
        for mut sample in Experiment::new(strain, 5e-3, power_w).run(&wire, 3, 100.0, 7) {
            replayer.add(&mut sample);
            if sample.cycle > 0 {
                tracker.add(&sample);
            }
        }
        assert_eq!(tracker.fit().stress_percent.is_some(), has_fit, "{strain} at {power_w} W");
    }
}
