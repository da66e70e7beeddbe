use serde_json::{Value, json};
use smarig_engine::{Control, Refusal, RigState};
use smarig_record::RunStatus;

use crate::harness::*;

/// One of each step, and a time at which it is well under way.
fn every_step() -> [(Value, f64); 8] {
    [
        (json!({"kind": "reset"}), 2.3),
        (json!({"kind": "hold", "duration": "3 s", "power": "300 mW"}), 1.0),
        (json!({"kind": "ramp", "strain": "2 %", "strain_rate": "5e-3 /s", "power": "300 mW"}), 1.0),
        (triangle("1 %", "5e-3 /s", "300 mW", 2), 5.0),
        (
            json!({"kind": "turning_points", "strains": ["2 %", "1 %"], "strain_rate": "5e-3 /s", "power": "300 mW"}),
            5.0,
        ),
        (json!({"kind": "power_ramp", "power": "300 mW", "duration": "4 s"}), 2.0),
        (
            json!({"kind": "constant_force", "force": "0.6 N", "low_power": "100 mW", "high_power": "400 mW", "period": "20 s", "cycles": 1}),
            16.0,
        ),
        (
            json!({"kind": "repeat", "count": 3, "steps": [{"kind": "hold", "duration": "1 s", "power": "300 mW"}]}),
            1.5,
        ),
    ]
}

#[test]
fn a_pause_in_any_step_stills_the_drive_holds_the_power_and_loses_no_work() {
    for (step, under_way_s) in every_step() {
        on_bench(seeded(1), async move |rig| {
            let plan = protocol(json!([step]));
            let prediction = rig.start(&plan).await;
            rig.pass(under_way_s).await;
            rig.control(Control::Pause).await;
            rig.pass(0.2).await;
            let paused = rig.bench.truth();
            rig.pass(30.0).await;
            let later = rig.bench.truth();
            assert_eq!((rig.state(), later.position_m), (RigState::Paused, paused.position_m), "{step}");
            assert!((later.power_w / paused.power_w - 1.0).abs() < 0.01, "{step}");

            rig.control(Control::Resume).await;
            let (end, log) = rig.finish().await;
            assert_eq!(end.status, RunStatus::Completed, "{step}: {}", end.reason);
            let working_s = log.samples.last().unwrap().time_s - 30.2;
            assert!((working_s / prediction.duration_s - 1.0).abs() < 0.1, "{step}: {working_s} s");
        });
    }
}

#[test]
fn abort_and_emergency_stop_work_in_any_step_paused_or_not() {
    for (step, under_way_s) in every_step() {
        for (paused, control) in [false, true]
            .into_iter()
            .flat_map(|paused| [(paused, Control::Abort), (paused, Control::EmergencyStop)])
        {
            let step = step.clone();
            on_bench(seeded(2), async move |rig| {
                rig.start(&protocol(json!([step]))).await;
                rig.pass(under_way_s).await;
                if paused {
                    rig.control(Control::Pause).await;
                }
                rig.control(control).await;
                rig.pass(0.1).await;
                rig.assert_safe();
                let expected = match control {
                    Control::Abort => (RunStatus::Aborted, RigState::Idle),
                    _ => (RunStatus::Faulted, RigState::Faulted),
                };
                assert_eq!((rig.finish().await.0.status, rig.state()), expected, "{step}");
                assert!(rig.engine.control(Control::Resume).await.is_err());
            });
        }
    }
}

#[test]
fn stopping_at_the_end_of_the_cycle_finishes_that_cycle_alone() {
    on_bench(seeded(3), async |rig| {
        rig.start(&tensile()).await;
        rig.pass(30.0).await;
        rig.control(Control::StopAtCycleEnd).await;
        let (end, log) = rig.finish().await;
        assert_eq!((end.status, end.last_cycle_begun, log.cycles.len()), (RunStatus::Stopped, 2, 2));
        assert!(rig.bench.truth().position_m.abs() < 1e-5);
        rig.assert_safe();
    });
}

#[test]
fn a_busy_rig_refuses_more_work_and_an_outdated_check_starts_nothing() {
    on_bench(seeded(4), async |rig| {
        let outdated = rig.engine.situation().await.unwrap().check(&tensile(), 0).unwrap();
        rig.start(&tensile()).await;
        assert_eq!(rig.try_start(&tensile(), 0).await.unwrap_err(), Refusal::Busy);
        rig.control(Control::Abort).await;
        assert_eq!(rig.engine.start_run(2, outdated).await, Err(Refusal::Outdated));
        assert!(matches!(rig.engine.control(Control::Pause).await, Err(Refusal::WrongState(_))));
    });
}

#[test]
fn an_acknowledgement_that_is_still_waiting_does_not_clear_a_later_emergency_stop() {
    on_bench(seeded(5), async |rig| {
        rig.inject("unplug load-cell");
        rig.pass(0.1).await;
        let (acknowledged, ()) = tokio::join!(biased; rig.engine.control(Control::Acknowledge), async {
            rig.control(Control::EmergencyStop).await;
            rig.inject("replug load-cell");
        });
        assert!(acknowledged.is_err());
        assert_eq!(rig.state(), RigState::Faulted);
    });
}

#[test]
fn a_shutdown_makes_the_rig_safe_and_says_when_it_could_not() {
    for unplugged in [false, true] {
        on_bench(seeded(6), async move |rig| {
            rig.start(&tensile()).await;
            rig.pass(13.0).await;
            if unplugged {
                rig.inject("unplug power");
            }
            assert_eq!(rig.engine.shutdown().await.is_err(), unplugged);
            assert_eq!(rig.bench.truth().output_on, unplugged);
            assert!(!rig.bench.truth().moving);
            assert_eq!(rig.engine.control(Control::Abort).await, Err(Refusal::Gone));
        });
    }
}
