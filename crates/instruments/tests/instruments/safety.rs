//! The safe state, judged by the peers.

use smarig_instruments::{DeviceError, Report, Role, make_safe_now};

use crate::rig::{Rig, actuators, ms, with_rig};
use crate::scripts::Kind;

async fn assert_stops_at_once(rig: &mut Rig) {
    let asked_at = rig.clock.now();
    rig.peer().state.active = true;
    rig.devices().make_safe();
    rig.clock.sleep(ms(100)).await;
    let peer = rig.peer();
    assert!(!peer.state.active && peer.state.stopped_at <= asked_at + ms(50), "asked at {asked_at:?}");
}

#[test]
fn what_is_found_active_is_made_safe_and_named() {
    for (kind, is_asked) in actuators().flat_map(|kind| [(kind, false), (kind, true)]) {
        with_rig(kind, "", |mut rig| async move {
            rig.peer().state.active = true;
            rig.spawn();
            if is_asked {
                rig.devices().make_safe();
            }
            let seen = rig.watch(ms(3000)).await;
            assert!(!rig.peer().state.active);
            assert_eq!(seen.safe_count(), usize::from(is_asked));
            // A supply that needs pauses is switched off before there is time to ask it.
            let may_be_unseen = is_asked && matches!(kind, Kind::Korad | Kind::Siglent);
            assert!(matches!(seen.connections()[..], [found] if found.is_some() || may_be_unseen));
        });
    }
}

#[test]
fn the_safe_command_goes_out_at_any_moment_of_a_poll_and_is_read_back() {
    for kind in actuators() {
        with_rig(kind, "", |mut rig| async move {
            rig.connect().await;
            for moment in 0..25 {
                rig.devices().move_to(1e-3, 1e-4);
                rig.devices().set_current(0.05);
                rig.watch(rig.configs.reading_period(rig.role) * moment / 6).await;
                assert_stops_at_once(&mut rig).await;
                let seen = rig.watch(ms(1000)).await;
                assert_eq!((seen.safe_count(), seen.losses().len(), seen.refusals().len()), (1, 0, 0));
                assert!(!rig.peer().state.active);
            }
        });
    }
}

/// Covers a query, a resynchronisation, the wait before reopening and the handshake.
#[test]
fn a_mute_instrument_gets_the_safe_command_at_once_but_is_not_called_safe() {
    for kind in actuators() {
        for mute_ms in (0..4000).step_by(190) {
            with_rig(kind, "", |mut rig| async move {
                rig.start().await;
                rig.peer().mute = true;
                rig.watch(ms(mute_ms)).await;
                assert_stops_at_once(&mut rig).await;
                assert_eq!(rig.watch(ms(500)).await.safe_count(), 0);
                rig.peer().mute = false;
                assert_eq!(rig.watch(ms(4000)).await.safe_count(), 1);
            });
        }
    }
}

#[test]
fn an_instrument_that_falls_silent_is_halted_unasked() {
    for kind in actuators() {
        with_rig(kind, "", |mut rig| async move {
            rig.start().await;
            rig.peer().mute = true;
            assert_eq!(rig.watch(ms(2500)).await.losses().len(), 1);
            assert!(!rig.peer().state.active);
        });
    }
}

#[test]
fn an_ignored_safe_command_is_repeated() {
    for kind in actuators() {
        with_rig(kind, "", |mut rig| async move {
            rig.start().await;
            rig.peer().state.stubbornness = 12;
            rig.devices().make_safe();
            assert_eq!(rig.watch(ms(100)).await.safe_count(), 0);
            assert_eq!(rig.watch(ms(8000)).await.safe_count(), 1);
            assert!(!rig.peer().state.active);
        });
    }
}

#[test]
fn a_dead_device_does_not_delay_the_other() {
    for (kind, dead) in [(Kind::Keithley, Role::Drive), (Kind::Aerotech, Role::Power)] {
        with_rig(kind, "", |mut rig| async move {
            rig.peer_of(dead).plugged = true;
            rig.peer_of(dead).jammed = true;
            rig.start().await;
            assert_stops_at_once(&mut rig).await;
            assert_eq!(rig.watch(ms(0)).await.safe_count(), 1);
        });
    }
}

#[test]
fn a_reader_that_has_stopped_neither_delays_nor_misses_safe() {
    with_rig(Kind::Keithley, "", |mut rig| async move {
        rig.start().await;
        rig.clock.sleep(ms(200_000)).await;
        assert_stops_at_once(&mut rig).await;
        assert_eq!(rig.watch(ms(0)).await.safe_count(), 1);
        assert!(rig.devices().health(Role::Power).dropped > 0);
    });
}

#[test]
fn nothing_moves_or_heats_after_a_reconnect_until_it_is_asked_again() {
    for kind in actuators() {
        with_rig(kind, "", |mut rig| async move {
            rig.start().await;
            rig.peer().plugged = false;
            rig.watch(ms(500)).await;
            rig.devices().move_to(1e-3, 1e-4);
            rig.devices().set_current(0.1);
            rig.peer().plugged = true;
            assert!(rig.watch(ms(4000)).await.connections()[0].is_some());
            assert!(!rig.peer().state.active);
        });
    }
}

#[test]
fn make_safe_cancels_an_earlier_demand_but_not_a_later_one() {
    with_rig(Kind::Keithley, "", |mut rig| async move {
        rig.connect().await;
        rig.devices().set_current(0.1);
        rig.devices().make_safe();
        rig.watch(ms(100)).await;
        assert_eq!(rig.peer().count("OUTP ON"), 0);

        rig.devices().make_safe();
        rig.devices().set_current(0.1);
        assert_eq!(rig.watch(ms(100)).await.safe_count(), 1);
        assert!(rig.peer().state.active);
    });
}

#[test]
fn a_move_with_an_unknown_outcome_is_reported_and_not_resent() {
    for (kind, command) in [(Kind::Aerotech, "MOVEABS"), (Kind::Zaber, "move abs")] {
        with_rig(kind, "", |mut rig| async move {
            rig.connect().await;
            rig.peer().replace(command, "");
            rig.devices().move_to(1e-3, 1e-4);
            assert!(rig.watch(ms(2000)).await.refusals()[0].contains("may or may not"));
            assert_eq!(rig.peer().count(command), 1);
        });
    }
}

#[test]
fn impossible_demands_are_refused_and_never_sent() {
    for kind in actuators() {
        with_rig(kind, "", |mut rig| async move {
            rig.connect().await;
            for (current_a, position_m, speed) in
                [(0.21, 0.0, 0.0), (-0.1, f64::NAN, 1e-3), (f64::NAN, 0.0, f64::INFINITY)]
            {
                rig.devices().set_current(current_a);
                rig.devices().move_to(position_m, speed);
                assert_eq!(rig.watch(ms(1000)).await.refusals().len(), 1);
                assert!(!rig.peer().state.active);
            }
        });
    }
}

#[test]
fn an_output_that_goes_off_by_itself_is_reported_and_left_off() {
    for kind in actuators().filter(|kind| kind.role() == Role::Power) {
        with_rig(kind, "", |mut rig| async move {
            rig.start().await;
            rig.peer().state.active = false;
            let seen = rig.watch(ms(3000)).await;
            assert!(matches!(seen.refusals()[..], [reason] if reason.contains("went off")), "{seen:?}");
            assert!(matches!(seen.0.last(), Some(Report::Power(reading)) if !reading.output_on));
        });
    }
}

#[test]
fn the_guard_sends_the_safe_command_first_and_reads_it_back() {
    for kind in actuators() {
        with_rig(kind, "", |rig| async move {
            for mute in [false, true] {
                let started = rig.clock.now();
                rig.peer().mute = mute;
                rig.peer().state.active = true;
                let outcome = make_safe_now(&rig.configs, rig.role, &*rig.peers, &rig.clock).await;
                assert_eq!(outcome, if mute { Err(DeviceError::Silent) } else { Ok(()) });
                assert_eq!(rig.peer().state.stopped_at, started);
            }
        });
    }
}
