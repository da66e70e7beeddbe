//! What 10 ms of rig time costs in the reference drivers and the bench together, on virtual time.
#![allow(clippy::unwrap_used)]

use std::time::{Duration, Instant};

use smarig_bench::{Bench, BenchOptions, FASTEST_PTY_SPEED, Transport};
use smarig_clock::{Clock, Speed};
use smarig_instruments::{Devices, Report, Supervision};

const TICK: Duration = Duration::from_millis(10);
/// 4.5 mm at 0.5 mm/s.
const TICKS_PER_MOVE: u32 = 900;

/// Heated triangles with a new current every tick, as the rig loop's regulator sets it.
async fn cycle(clock: Clock, transport: Transport, ticks: u32) -> u64 {
    let bench = Bench::new(BenchOptions { transport, ..BenchOptions::default() }, clock.clone()).unwrap();
    let supervision = Supervision { voltage_limit_v: 6.0, current_limit_a: 0.22 };
    let (devices, mut reports) =
        Devices::spawn(&bench.device_configs().unwrap(), supervision, bench.connector(), clock.clone());
    let mut readings = 0;
    for tick in 1..=ticks {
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

/// Microseconds of real time a tick, and readings a tick.
fn measure(speed: Speed, transport: Transport, ticks: u32) -> (f64, f64) {
    let (clock, started) = (Clock::lockstep(speed), Instant::now());
    let readings = clock.block_on(cycle(clock.clone(), transport, ticks)).unwrap();
    (started.elapsed().as_secs_f64() * 1e6 / f64::from(ticks), readings as f64 / f64::from(ticks))
}

fn main() {
    let (tick_us, readings) = measure(Speed::Max, Transport::Memory, 500_000);
    println!("in memory: {tick_us:.1} µs per 10 ms of rig time, with {readings:.2} readings in each");
    let (tick_us, _) = measure(Speed::Times(FASTEST_PTY_SPEED), Transport::Pty, 10_000);
    println!("through pseudo-terminals: speed {:.1} of the {FASTEST_PTY_SPEED} asked for", 1e4 / tick_us);
}
