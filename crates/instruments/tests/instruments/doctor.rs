use std::sync::Arc;

use smarig_instruments::{Finding, Role, Severity, TrafficLog, diagnose, identify_port};

use crate::rig::{Rig, actuators, ms, with_rig};
use crate::scripts::{ALL, Kind};

fn summary(findings: &[Finding]) -> (Severity, String) {
    let texts: Vec<&str> = findings.iter().map(|finding| finding.text.as_str()).collect();
    (findings.iter().map(|finding| finding.severity).max().unwrap(), texts.join("\n"))
}

async fn assert_finds(rig: &Rig, severity: Severity, part: &str) {
    let (worst, text) = summary(&diagnose(&rig.configs, rig.role, &*rig.peers, &rig.clock).await);
    assert!(worst == severity && text.contains(part), "{worst:?}: {text}");
}

#[test]
fn a_healthy_instrument_has_its_rate_measured_and_is_not_started() {
    for kind in ALL {
        with_rig(kind, "", |rig| async move {
            assert_finds(&rig, Severity::Fact, "readings a second").await;
            let starts = ["ENABLE", "MOVE", "move", "ON", "OUT1"].map(|word| {
                rig.peer()
                    .heard
                    .iter()
                    .any(|(_, heard)| heard.split([' ', ',']).any(|part| part.starts_with(word)))
            });
            assert_eq!(starts, [false; 5]);
        });
    }
}

#[test]
fn what_is_active_is_trouble_and_is_left_alone() {
    for kind in actuators() {
        with_rig(kind, "", |rig| async move {
            rig.peer().state.active = true;
            assert_finds(&rig, Severity::Trouble, "was left so").await;
            assert!(rig.peer().state.active);
        });
    }
}

#[test]
fn a_baud_mistake_is_found() {
    for kind in ALL.into_iter().filter(|&kind| kind != Kind::NamelessSketch) {
        with_rig(kind, "", |rig| async move {
            rig.peer().baud = Some(19_200);
            assert_finds(&rig, Severity::Trouble, "set `baud = 19200`").await;
        });
    }
}

#[test]
fn swapped_ports_a_latency_timer_and_faults_are_named() {
    with_rig(Kind::Aerotech, "", |rig| async move {
        rig.peer().reply_time = ms(16);
        assert_finds(&rig, Severity::Advice, "latency timer").await;
        rig.peer().state.faulted = true;
        assert_finds(&rig, Severity::Trouble, "emergency stop").await;
        rig.peer().kind = Kind::Keithley;
        assert_finds(&rig, Severity::Trouble, "this is the port for [power]").await;
        rig.peer().plugged = false;
        assert_finds(&rig, Severity::Trouble, "does not exist").await;
    });
}

#[test]
fn an_unknown_port_is_identified() {
    for kind in ALL.into_iter().filter(|kind| kind.value_cue() != "<w>") {
        with_rig(kind, "", |rig| async move {
            let (worst, text) = summary(&identify_port(&rig.role.to_string(), &*rig.peers, &rig.clock).await);
            assert!(worst == Severity::Fact && text.contains(rig.configs.driver(rig.role)), "{text}");
        });
    }
}

#[test]
fn the_traffic_log_holds_both_directions_escaped() {
    with_rig(Kind::Keithley, "", |rig| async move {
        let file = tempfile::NamedTempFile::new().unwrap();
        let log = TrafficLog::create(file.path(), Arc::clone(&rig.peers) as _, rig.clock.clone()).unwrap();
        diagnose(&rig.configs, Role::Power, &log, &rig.clock).await;
        drop(log);
        let text = std::fs::read_to_string(file.path()).unwrap();
        let start = "    0.000000 power     # opened power at 57600 baud\n    0.000000 power     > *IDN?\\r\\n\n    \
            0.001000 power     < KEITHLEY";
        assert!(text.starts_with(start), "{}", &text[..200]);
    });
}
