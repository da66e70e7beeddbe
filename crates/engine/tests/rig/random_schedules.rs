use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::json;
use smarig_engine::{Chore, Control, RigState};
use smarig_protocol::Protocol;
use smarig_record::{Event, Sample};

use crate::harness::*;

const SCHEDULES: u64 = 1000;
const DEVICES: [&str; 3] = ["drive", "load-cell", "power"];

fn pick<T: Clone>(random: &mut ChaCha8Rng, choices: &[T]) -> T {
    choices[random.random_range(0..choices.len())].clone()
}

fn random_protocol(random: &mut ChaCha8Rng) -> Protocol {
    let step = pick(
        random,
        &[
            json!({"kind": "triangle", "peak_strain": "3 %", "strain_rate": "3e-2 /s", "power": "400 mW", "cycles": 2, "settle": 0.2}),
            json!({"kind": "ramp", "strain": "2 %", "strain_rate": "1e-2 /s", "power": "310 mW"}),
            json!({"kind": "hold", "duration": "0.5 s", "power": "450 mW"}),
            json!({"kind": "power_ramp", "power": "400 mW", "duration": "2 s"}),
            json!({"kind": "reset"}),
        ],
    );
    protocol(json!([step]))
}

fn random_fault(random: &mut ChaCha8Rng) -> String {
    let device = pick(random, &DEVICES);
    match random.random_range(0..10) {
        0 => format!("unplug {device}"),
        1 => format!("mute {device}"),
        2 | 3 => format!("late-reply {device} {} ms marked", random.random_range(400..2000)),
        4..=6 => format!("garbage {device} {}", pick(random, &["stray-bytes", "lost-point", "flood"])),
        7 => "clear".into(),
        _ => pick(random, &["break-wire", "short", "drive-fault", "stall", "load-step", "slip", "drift"])
            .into(),
    }
}

/// The bench marks late readings, and a lost point multiplies by 100 or more: either lands far outside these.
fn assert_believable(sample: &Sample, seed: u64) {
    let within = |value: Option<f64>, low, high| value.is_none_or(|value| (low..high).contains(&value));
    let believable = within(sample.displacement_m, -1.5e-3, 4.5e-3)
        && within(sample.force_n, -0.1, 10.0)
        && within(sample.voltage_v, -0.1, 6.2)
        && within(sample.current_a, -0.01, 0.23);
    let marked = (sample.stale.drive, sample.stale.load_cell, sample.stale.power)
        == (sample.strain.is_none(), sample.force_n.is_none(), sample.power_w.is_none());
    assert!(believable && marked, "seed {seed}: {sample:?}");
}

async fn follow_schedule(rig: TestRig, seed: u64) -> (usize, bool) {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut runs = 0;
    let mut injected = Vec::new();
    let mut faulted = false;
    for turn in 0..8 {
        let rested = rig.state() == RigState::Idle && rig.bench.truth().safe_since_s().is_some();
        let mut started = false;
        match if turn == 0 { 0 } else { random.random_range(0..10) } {
            0 | 1 => {
                started = rig.try_start(&random_protocol(&mut random), 0).await.is_ok();
                runs += usize::from(started);
            }
            2 => {
                started =
                    rig.engine.start_chore(Chore::Jog { distance_m: 1e-4, speed_m_per_s: None }).await.is_ok()
            }
            3..=5 => {
                use Control::*;
                let control = pick(
                    &mut random,
                    &[Pause, Resume, StopAtCycleEnd, Abort, EmergencyStop, Acknowledge, Acknowledge],
                );
                rig.engine.control(control).await.ok();
            }
            _ => {
                let fault = random_fault(&mut random);
                rig.inject(&fault);
                injected.push(format!("{:.3} s: {fault}", rig.now_s()));
            }
        }
        rig.pass(random.random_range(0.0..0.7f64).powi(2)).await;
        faulted |= rig.state() == RigState::Faulted;
        assert!(
            started || !rested || rig.bench.truth().safe_since_s().is_some(),
            "seed {seed}: work began unasked"
        );
    }

    // The cables go back in and the operator lets a paused run go on. Nobody stops anything.
    rig.inject("clear");
    rig.engine.control(Control::Resume).await.ok();
    rig.until(30.0, &format!("over (seed {seed})"), |rig| {
        let status = rig.engine.status();
        matches!(status.state, RigState::Idle | RigState::Faulted)
            && status.confirmed_safe
            && status.activity.is_none()
    })
    .await;
    let truth = rig.bench.truth();
    assert!(truth.safe_since_s().is_some() && !truth.output_on, "seed {seed}: {truth:#?}");
    rig.log().samples.iter().for_each(|sample| assert_believable(sample, seed));
    // Between runs too, the drivers must have caught them all before the interlocks had to.
    let leaked = |event: &&Event| {
        let value = |name| event.details.get(name).and_then(|value| value.as_f64()).unwrap_or(0.0).abs();
        value("position_m") > 0.02 || value("force_n") > 10.0 || value("voltage_v") > 7.0
    };
    assert_eq!(rig.log().events.iter().find(leaked), None, "seed {seed}: {injected:?}");
    (runs, faulted)
}

#[test]
fn a_thousand_random_schedules_of_faults_and_commands_end_safe() {
    let outcomes: Vec<_> =
        (0..SCHEDULES).map(|seed| on_bench(seeded(seed), move |rig| follow_schedule(rig, seed))).collect();
    let runs: usize = outcomes.iter().map(|outcome| outcome.0).sum();
    let faulted = outcomes.iter().filter(|outcome| outcome.1).count();
    assert!(
        runs > 1000 && (500..1000).contains(&faulted),
        "too tame to prove much: {runs} runs, {faulted} faulted"
    );
}
