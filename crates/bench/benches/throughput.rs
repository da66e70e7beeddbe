//! What 10 ms of rig time costs in the reference drivers and the bench together, on virtual time.
#![allow(clippy::unwrap_used)]

use std::time::{Duration, Instant};

use smarig_bench::{Bench, BenchOptions};
use smarig_clock::{Clock, Speed};
use smarig_instruments::{Devices, Report, Supervision};

const TICK: Duration = Duration::from_millis(10);
const TICKS: u32 = 500_000;
/// 4.5 mm at 0.5 mm/s.
const TICKS_PER_MOVE: u32 = 900;

/// Heated triangles with a new current every tick, as the rig loop's regulator sets it.
async fn cycle(clock: Clock) -> u64 {
    let bench = Bench::new(BenchOptions::default(), clock.clone()).unwrap();
    let supervision = Supervision { voltage_limit_v: 6.0, current_limit_a: 0.22 };
    let (devices, mut reports) =
        Devices::spawn(&bench.device_configs().unwrap(), supervision, bench.connector(), clock.clone());
    let mut readings = 0;
    for tick in 1..=TICKS {
        clock.sleep_until(TICK * tick).await;
        while let Ok(report) = reports.try_recv() {
            readings += u64::from(matches!(report, Report::Drive(_) | Report::Force(_) | Report::Power(_)));
        }
        devices.set_current(0.13 + f64::from(tick % 7) * 1e-4);
        if tick % TICKS_PER_MOVE == 0 {
            devices.move_to(f64::from(tick / TICKS_PER_MOVE % 2) * 4.5e-3, 0.5e-3);
        }
    }
    readings
}

fn main() {
    let (clock, started) = (Clock::lockstep(Speed::Max), Instant::now());
    let readings = clock.block_on(cycle(clock.clone())).unwrap();
    let per_tick_us = started.elapsed().as_secs_f64() * 1e6 / f64::from(TICKS);
    println!(
        "{per_tick_us:.1} µs per 10 ms of rig time; {:.2} readings in each",
        readings as f64 / f64::from(TICKS)
    );
}
