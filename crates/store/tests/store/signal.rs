//! A made-up run with every channel that the rig records, noise included. The benchmark uses it too.

use std::ops::Range;

use smarig_record::{CycleMetrics, RunInputs, Sample, TwinMode};
use smarig_store::{Batch, NewRun};

pub const RATE_HZ: f64 = 100.0;
pub const LENGTH_M: f64 = 0.1003;
pub const AREA_M2: f64 = 4.4179e-9;
/// A cycle to 4.5 % at 5e-3 /s.
pub const CYCLE_SAMPLES: u64 = 1800;

pub fn new_run(name: &str) -> NewRun {
    let inputs = RunInputs {
        version: "0.1.0".into(),
        sample_rate_hz: Some(RATE_HZ),
        length_m: Some(LENGTH_M),
        area_m2: Some(AREA_M2),
        ..RunInputs::default()
    };
    NewRun { name: name.into(), simulated: true, inputs, ..NewRun::default() }
}

/// From -1 to 1, always the same for the same arguments.
fn noise(index: u64, channel: u64) -> f64 {
    let mixed = (index * 8 + channel).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 11) as f64 / (1u64 << 52) as f64 - 1.0
}

pub fn sample(index: u64) -> Sample {
    let phase = (index % CYCLE_SAMPLES) as f64 / CYCLE_SAMPLES as f64;
    let loading = phase < 0.5;
    let reach = 1.0 - (2.0 * phase - 1.0).abs();
    let plateau_pa = if loading { 400e6 } else { 400e6 - 200e6 * (8.0 * (1.0 - reach)).min(1.0) };
    let twin_stress_pa = (reach * 2e9).min(plateau_pa + 60e6 * reach);
    let twin_resistance_ohm = 19.0 + 5.0 * reach;
    let displacement_m = 0.045 * LENGTH_M * reach + 1e-7 * noise(index, 0);
    let force_n = 1.03 * twin_stress_pa * AREA_M2 + 2e-3 * noise(index, 1);
    let current_a = (0.31 / twin_resistance_ohm).sqrt() + 1e-5 * noise(index, 2);
    let voltage_v = current_a * twin_resistance_ohm + 1e-3 * noise(index, 3);
    Sample {
        index,
        time_s: index as f64 / RATE_HZ,
        cycle: (index / CYCLE_SAMPLES) as u32 + 1,
        displacement_m: Some(displacement_m),
        strain: Some(displacement_m / LENGTH_M),
        force_n: Some(force_n),
        stress_pa: Some(force_n / AREA_M2),
        current_a: Some(current_a),
        voltage_v: Some(voltage_v),
        power_w: Some(voltage_v * current_a),
        resistance_ohm: Some(voltage_v / current_a),
        twin_stress_pa: Some(twin_stress_pa),
        twin_force_n: Some(twin_stress_pa * AREA_M2),
        twin_resistance_ohm: Some(twin_resistance_ohm),
        twin_temperature_k: Some(370.0 + 4.0 * reach),
        twin_martensite_fraction: Some(0.9 * reach),
        twin_mode: Some(if loading { TwinMode::Am0 } else { TwinMode::Ma0 }),
        twin_loop_depth: Some(u8::from(!loading)),
        observer_strain: Some(0.045 * reach + 3e-4 * noise(index, 4)),
        ..Sample::default()
    }
}

/// Those samples, with the metrics of each cycle that they finish.
pub fn batch(indices: Range<u64>) -> Batch {
    let finished = indices.start / CYCLE_SAMPLES..indices.end / CYCLE_SAMPLES;
    let cycles = finished.map(|cycle| CycleMetrics {
        cycle: cycle as u32 + 1,
        start_time_s: (cycle * CYCLE_SAMPLES) as f64 / RATE_HZ,
        end_time_s: ((cycle + 1) * CYCLE_SAMPLES - 1) as f64 / RATE_HZ,
        peak_strain: Some(0.045),
        peak_stress_pa: Some(4.74e8),
        ..CycleMetrics::default()
    });
    Batch { cycles: cycles.collect(), samples: indices.map(sample).collect(), ..Batch::default() }
}
