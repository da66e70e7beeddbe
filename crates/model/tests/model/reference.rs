//! `tests/reference` holds the results of an independent implementation at 1 ms steps. They are computed,
//! not measured.

use smarig_model::{Hybrid, Input, Wire};

/// Stress, resistance, temperature and martensite fraction.
const BOUNDS: [f64; 4] = [0.5e6, 5e-3, 0.05, 0.002];

fn rows(name: &str) -> Vec<Vec<f64>> {
    let path = format!("{}/tests/reference/{name}.csv", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(path).unwrap();
    text.lines().skip(1).map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect()).collect()
}

/// The largest errors when each interval between rows is given to the model in `parts` steps.
fn worst_errors(rows: &[Vec<f64>], parts: u32) -> [f64; 4] {
    let mut before = &rows[0];
    let mut model =
        Hybrid::start(&Wire::paper(), Input { strain: before[1], power_w: before[2], ambient_k: before[3] });
    let mut worst = [0.0_f64; 4];
    for row in rows {
        for part in 1..=parts {
            let strain = before[1] + (row[1] - before[1]) * f64::from(part) / f64::from(parts);
            let input = Input { strain, power_w: before[2], ambient_k: before[3] };
            model.step((row[0] - before[0]) / f64::from(parts), input);
        }
        let out = model.output();
        let found = [out.stress_pa, out.resistance_ohm, out.temperature_k, out.martensite_fraction];
        assert!(found.iter().all(|value| value.is_finite()));
        worst = std::array::from_fn(|column| worst[column].max((found[column] - row[4 + column]).abs()));
        before = row;
    }
    worst
}

#[test]
fn every_file_is_matched_whatever_the_step() {
    for name in [
        "blocked-heating",
        "full-martensite",
        "nested-loops",
        "triangle-310mw-fast",
        "triangle-360mw-minor",
        "triangle-cold",
    ] {
        let rows = rows(name);
        for parts in [1, 10, 100] {
            let worst = worst_errors(&rows, parts);
            assert!(
                worst.iter().zip(BOUNDS).all(|(error, bound)| *error < bound),
                "{name}, {parts}: {worst:?}"
            );
        }
    }
}
