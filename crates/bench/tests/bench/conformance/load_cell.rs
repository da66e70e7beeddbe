use smarig_instruments::{Report, Role};

use crate::rig::{assert_near, run_on_each};

const ROLE: Role = Role::LoadCell;

#[test]
fn it_reads_known_loads_in_newtons_with_tension_positive() {
    run_on_each(ROLE, |mut rig| async move {
        for (line, force_n) in
            [("hang-weight 200 g", 1.961_33), ("remove-weight", 0.0), ("load-step -0.5 N", -0.5)]
        {
            rig.inject(line);
            rig.listen(0.5).await;
            let readings = rig.listen(4.0).await.force;
            let mean_n = readings.iter().map(|reading| reading.force_n).sum::<f64>() / readings.len() as f64;
            assert_near(mean_n, force_n, 1e-3);
        }
    });
}

#[test]
fn it_stamps_forces_within_three_milliseconds() {
    run_on_each(ROLE, |mut rig| async move {
        rig.listen(1.0).await;
        // A drift of 1 N/s turns the force into a clock.
        rig.inject("drift 1 N/s");
        let start_s = rig.now_s();
        rig.listen(0.5).await;
        let readings = rig.listen(6.0).await.force;
        let errors_s = readings.iter().map(|reading| reading.at.as_secs_f64() - start_s - reading.force_n);
        assert_near(errors_s.sum::<f64>() / readings.len() as f64, 0.0, 3e-3);
    });
}

#[test]
fn an_overload_is_reported_within_two_readings() {
    run_on_each(ROLE, |mut rig| async move {
        for (line, least_n) in [("load-step 6 N", 5.9), ("load-step 20 N", 9.9)] {
            rig.listen(1.0).await;
            rig.inject(line);
            let heard = rig.listen(2.0 * rig.configs.reading_period(ROLE).as_secs_f64()).await;
            let saturated =
                least_n > 9.0 && heard.news.iter().any(|report| matches!(report, Report::Refused { .. }));
            assert!(
                saturated || heard.force.iter().any(|reading| reading.force_n > least_n),
                "{line}: {:?}",
                heard.news
            );
        }
    });
}
