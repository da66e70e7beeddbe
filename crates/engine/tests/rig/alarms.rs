use serde_json::json;
use smarig_engine::AlarmAction;
use smarig_record::{RunStatus, Severity};

use crate::harness::*;

#[test]
fn healthy_runs_raise_no_alarm_on_twenty_benches() {
    for seed in 0..20 {
        on_bench(seeded(seed), async move |rig| {
            for (peak, power) in
                [("4.5 %", "310 mW"), ("0.5 %", "310 mW"), ("4.5 %", "0.5 mW"), ("2.5 %", "410 mW")]
            {
                let (end, log) =
                    rig.run(&protocol(json!([{"kind": "reset"}, triangle(peak, "5e-3 /s", power, 3)]))).await;
                let warnings: Vec<_> =
                    log.events.iter().filter(|event| event.severity >= Severity::Warning).collect();
                assert!(
                    warnings.is_empty() && end.status == RunStatus::Completed,
                    "seed {seed}, {peak}, {power}: {warnings:?}"
                );
            }
        });
    }
}

#[test]
fn each_anomaly_is_named_within_one_cycle_whenever_it_begins() {
    const FIRST_CYCLE_S: f64 = 7.4;
    const CYCLE_S: f64 = 18.0;
    let anomalies = [
        ("slip", "slipping_clamp"),
        ("slip 0.2 mm", "slipping_clamp"),
        ("drift", "load_cell_drift"),
        ("drift -10 mN/s", "load_cell_drift"),
        ("wrong-diameter", "wrong_diameter"),
        ("wrong-diameter 68 µm", "wrong_diameter"),
    ];
    let mut missed = Vec::new();
    for (seed, cycles_in) in [-0.1, 0.1, 0.45, 0.7, 0.98, 1.3, 1.8].into_iter().enumerate() {
        for (power, (fault, code)) in
            ["310 mW", "410 mW"].into_iter().flat_map(|power| anomalies.map(|it| (power, it)))
        {
            let events = on_bench(seeded(seed as u64), async move |rig| {
                rig.start(&protocol(json!([{"kind": "reset"}, triangle("4.5 %", "5e-3 /s", power, 3)])))
                    .await;
                rig.pass(FIRST_CYCLE_S + cycles_in * CYCLE_S).await;
                rig.inject(fault);
                rig.pass(CYCLE_S * (1.02 - f64::min(cycles_in, 0.0))).await;
                rig.engine.status().alarms.iter().map(|alarm| alarm.code.clone()).collect::<Vec<_>>()
            });
            if !events.iter().any(|raised| raised == code) {
                missed.push(format!("{fault} at {cycles_in} cycles, {power}: {events:?}"));
            }
        }
    }
    assert!(missed.is_empty(), "{missed:#?}");
}

#[test]
fn an_alarm_warns_stops_or_keeps_quiet_as_configured() {
    for (action, status, alarms) in [
        (AlarmAction::Warn, RunStatus::Completed, 1),
        (AlarmAction::Stop, RunStatus::Faulted, 1),
        (AlarmAction::Off, RunStatus::Completed, 0),
    ] {
        on_configured_bench(
            seeded(1),
            move |config| config.alarms.slipping_clamp = action,
            async move |rig| {
                rig.start(&tensile()).await;
                rig.pass(14.0).await;
                rig.inject("slip 0.2 mm");
                let (end, log) = rig.finish().await;
                assert_eq!(
                    (end.status, log.events.iter().filter(|event| event.code == "slipping_clamp").count()),
                    (status, alarms)
                );
            },
        );
    }
}
