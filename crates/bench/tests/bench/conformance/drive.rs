use smarig_instruments::{Report, Role, make_safe_now};

use crate::rig::{assert_near, run_on_each};

const ROLE: Role = Role::Drive;
/// The coarsest drive's step, with room for noise.
const RESOLUTION_M: f64 = 0.2e-6;

#[test]
fn it_arrives_where_it_was_sent_and_reads_where_it_is() {
    run_on_each(ROLE, |mut rig| async move {
        for target_m in [2e-3, -1.5e-3] {
            rig.devices.move_to(target_m, 2e-3);
            let heard = rig.listen(2.5).await;
            let last = heard.drive.last().unwrap();
            assert_near(rig.bench.truth().position_m, target_m, RESOLUTION_M);
            assert_near(last.position_m, target_m, RESOLUTION_M);
            assert!(heard.drive.iter().any(|reading| reading.moving) && !last.moving && last.fault.is_none());
        }
    });
}

#[test]
fn it_keeps_its_speed_and_stamps_positions_within_a_millisecond() {
    run_on_each(ROLE, |mut rig| async move {
        let speed_m_per_s = 0.5e-3;
        rig.devices.move_to(4e-3, speed_m_per_s);
        rig.listen(1.0).await;
        let start = rig.bench.truth();
        for reading in rig.listen(2.0).await.drive {
            let expected_m = start.position_m + speed_m_per_s * (reading.at.as_secs_f64() - start.time_s);
            assert_near(reading.position_m, expected_m, speed_m_per_s * 1e-3);
        }
    });
}

#[test]
fn a_new_target_replaces_a_running_move() {
    run_on_each(ROLE, |mut rig| async move {
        rig.devices.move_to(4e-3, 1e-3);
        rig.listen(1.0).await;
        rig.devices.move_to(0.25e-3, 2e-3);
        let heard = rig.listen(1.0).await;
        assert_near(rig.bench.truth().position_m, 0.25e-3, RESOLUTION_M);
        assert!(heard.news.is_empty(), "{:?}", heard.news);
    });
}

#[test]
fn it_is_still_within_100_ms_of_a_stop_at_full_speed() {
    run_on_each(ROLE, |mut rig| async move {
        for step in 0..10 {
            rig.devices.move_to(if step % 2 == 0 { -10e-3 } else { 1e-3 }, 5e-3);
            rig.listen(0.2 + f64::from(step) * 1e-3).await;
            assert!(rig.bench.truth().moving);
            let asked_s = rig.now_s();
            rig.devices.make_safe();
            rig.until_safe(ROLE).await;
            assert!(rig.bench.truth().still_since_s.unwrap() - asked_s < 0.1);
        }
    });
}

#[test]
fn a_stop_does_not_wait_for_a_reply_that_never_comes() {
    run_on_each(ROLE, |mut rig| async move {
        rig.devices.move_to(4e-3, 1e-3);
        rig.listen(0.5).await;
        rig.inject("mute drive");
        rig.listen(0.03).await;
        rig.devices.make_safe();
        let heard = rig.listen(0.1).await;
        assert!(!rig.bench.truth().moving);
        assert!(
            !heard.news.iter().any(|report| matches!(report, Report::Safe { role: ROLE })),
            "nothing was read back"
        );
    });
}

#[test]
fn a_drive_fault_is_reported_until_it_is_cleared() {
    run_on_each(ROLE, |mut rig| async move {
        rig.devices.move_to(4e-3, 1e-3);
        rig.listen(0.5).await;
        rig.inject("drive-fault");
        rig.until(
            0.1,
            "the fault",
            |report| matches!(report, Report::Drive(reading) if reading.fault.is_some()),
        )
        .await;
        assert!(rig.listen(1.0).await.drive.iter().all(|reading| reading.fault.is_some()));
        rig.devices.clear_faults();
        assert_eq!(rig.listen(1.0).await.drive.last().unwrap().fault, None);
        assert!(!rig.bench.truth().moving, "the old move must not resume");
        rig.devices.move_to(1e-3, 1e-3);
        rig.listen(1.0).await;
        assert_near(rig.bench.truth().position_m, 1e-3, RESOLUTION_M);
    });
}

#[test]
fn a_stalled_carriage_reads_as_standing() {
    run_on_each(ROLE, |mut rig| async move {
        rig.devices.move_to(4e-3, 1e-3);
        rig.listen(0.5).await;
        rig.inject("stall");
        let stuck_m = rig.bench.truth().position_m;
        assert_near(rig.listen(1.0).await.drive.last().unwrap().position_m, stuck_m, RESOLUTION_M);
    });
}

#[test]
fn a_drive_found_moving_is_stopped_and_old_demands_are_forgotten() {
    run_on_each(ROLE, |mut rig| async move {
        rig.devices.move_to(4e-3, 0.1e-3);
        rig.listen(0.5).await;
        rig.inject("unplug drive");
        rig.until_lost(ROLE, 0.3).await;
        rig.devices.move_to(-4e-3, 0.1e-3);
        rig.listen(1.0).await;
        assert!(rig.bench.truth().moving, "an unplugged drive goes on");
        rig.inject("replug drive");
        assert!(rig.until_connected(ROLE).await.is_some());
        let connected_s = rig.now_s();
        rig.listen(2.0).await;
        assert!(rig.bench.truth().still_since_s.unwrap() <= connected_s);
    });
}

#[test]
fn the_guard_stops_it_after_the_driver_has_gone() {
    run_on_each(ROLE, |mut rig| async move {
        rig.devices.move_to(4e-3, 0.1e-3);
        rig.listen(0.5).await;
        let asked_s = rig.now_s();
        drop(rig.devices);
        make_safe_now(&rig.configs, ROLE, rig.bench.connector().as_ref(), &rig.clock).await.unwrap();
        assert!(rig.bench.truth().still_since_s.unwrap() - asked_s < 0.1);
    });
}
