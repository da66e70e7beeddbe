use serde_json::json;
use smarig_bench::{BenchOptions, Instruments, WireOptions};
use smarig_protocol::{Protocol, Purpose, Retention};
use smarig_record::{RunStatus, Severity};

use crate::harness::*;

#[test]
fn a_tensile_test_meets_its_set_points_and_misses_no_sample() {
    on_bench(seeded(1), async |rig| {
        let prediction = rig.start(&tensile()).await;
        let (end, log) = rig.finish().await;
        assert_eq!(end.status, RunStatus::Completed);
        rig.assert_safe();

        for (index, sample) in log.samples.iter().enumerate() {
            assert!(sample.index == index as u64 && !sample.stale.any(), "{sample:?}");
        }
        for sample in log.in_cycles() {
            assert!((sample.power_w.unwrap() / 0.31 - 1.0).abs() < 0.01, "{sample:?}");
        }
        assert_eq!(log.cycles.len(), 3);
        for cycle in &log.cycles {
            assert!((cycle.peak_strain.unwrap() - 0.045).abs() < 2e-4, "{cycle:?}");
        }
        assert!((85.0..99.9).contains(&end.fit.stress_percent.unwrap()), "{:?}", end.fit);
        assert!((log.samples.last().unwrap().time_s / prediction.duration_s - 1.0).abs() < 0.02);
        let edges: Vec<_> =
            log.events.iter().filter_map(|event| event.details.get("edge")?.as_u64()).collect();
        assert_eq!(
            edges.iter().filter(|&&edge| edge == 1).count(),
            4,
            "from loading to unloading: {edges:?}"
        );
        assert_eq!(log.codes(Severity::Warning), [""; 0]);
    });
}

#[test]
fn a_reset_makes_a_run_independent_of_the_one_before() {
    on_bench(seeded(2), async |rig| {
        let test = |peak, power| protocol(json!([{"kind": "reset"}, triangle(peak, "5e-3 /s", power, 1)]));
        let mut energies = Vec::new();
        for before in ["1.8 %", "3.5 %", "1.8 %", "2.5 %", "1.8 %"] {
            rig.run(&test(before, "310 mW")).await;
            let (_, log) = rig.run(&test("1.5 %", "360 mW")).await;
            let heated = log.samples.iter().find(|sample| sample.power_w > Some(0.1)).unwrap();
            assert!(heated.time_s > 1.0 && heated.twin_temperature_k < Some(305.0), "{heated:?}");
            energies.push(log.cycles[0].dissipated_energy_j_per_m3.unwrap());
        }
        assert!(energies.iter().all(|energy| (energy / energies[0] - 1.0).abs() < 0.02), "{energies:?}");
    });
}

#[test]
fn a_kilohertz_rig_misses_no_sample_and_meets_its_strain() {
    let instruments = Instruments { fast: true, ..Instruments::default() };
    on_bench(BenchOptions { instruments, ..seeded(3) }, async |rig| {
        let (end, log) = rig.run(&protocol(json!([triangle("2 %", "1e-2 /s", "360 mW", 2)]))).await;
        assert_eq!((end.status, log.cycles.len()), (RunStatus::Completed, 2));
        for (index, sample) in log.samples.iter().enumerate() {
            assert!((sample.time_s - 1e-3 * index as f64).abs() < 1e-9 && !sample.stale.any(), "{sample:?}");
        }
        assert!(log.cycles.iter().all(|cycle| (cycle.peak_strain.unwrap() - 0.02).abs() < 2e-4));
        rig.assert_safe();
    });
}

#[test]
fn a_cold_wire_that_stays_slack_has_no_stress_fit() {
    on_bench(seeded(2), async |rig| {
        for (peak, has_fit) in [("2.5 %", false), ("4.5 %", true)] {
            let (end, _) =
                rig.run(&protocol(json!([{"kind": "reset"}, triangle(peak, "5e-3 /s", "0.5 mW", 1)]))).await;
            assert_eq!(end.fit.stress_percent.is_some(), has_fit, "{peak}");
        }
    });
}

#[test]
fn a_yielding_frame_does_not_cost_strain() {
    on_bench(BenchOptions { frame_compliance_m_per_n: 50e-6, ..seeded(3) }, async |rig| {
        rig.start(&protocol(json!([
            {"kind": "reset"},
            {"kind": "ramp", "strain": "4 %", "strain_rate": "1e-2 /s", "power": "410 mW"},
            {"kind": "hold", "duration": "1 s"},
        ])))
        .await;
        let (_, log) = rig.finish().await;
        let measured = log.samples.last().unwrap().strain.unwrap();
        assert!((measured - 0.04).abs() < 2e-4, "{measured}");
    });
}

#[test]
fn turning_points_power_ramps_and_repeats_run_as_written() {
    on_bench(seeded(4), async |rig| {
        let (end, log) = rig
            .run(&protocol(json!([
                {"kind": "repeat", "count": 2, "steps": [
                    {"kind": "turning_points", "strains": ["3 %", "1 %", "2 %", "0.5 %"], "strain_rate": "2e-2 /s", "power": "400 mW"},
                ]},
                {"kind": "power_ramp", "power": "200 mW", "duration": "4 s"},
            ])))
            .await;
        assert_eq!((end.status, log.cycles.len()), (RunStatus::Completed, 2));

        let mut turns = vec![0.0];
        for sample in log.in_cycles() {
            let (strain, rising) = (sample.strain.unwrap(), turns.len() % 2 == 1);
            let extreme = turns.last_mut().unwrap();
            if (strain > *extreme) == rising {
                *extreme = strain;
            } else if (strain - *extreme).abs() > 1e-3 {
                turns.push(strain);
            }
        }
        let per_mille: Vec<f64> = turns.iter().map(|strain| (strain * 1e3).round()).collect();
        assert_eq!(per_mille, [30.0, 10.0, 20.0, 5.0, 30.0, 10.0, 20.0, 5.0]);
        let halfway = log.samples[log.samples.len() - 200];
        assert!((halfway.power_w.unwrap() - 0.3).abs() < 0.005, "{halfway:?}");
    });
}

#[test]
fn constant_force_holds_within_two_percent_through_heating_and_cooling() {
    for (seed, stress_pa) in [(5, 125e6), (6, 150e6), (7, 250e6)] {
        on_bench(seeded(seed), async move |rig| {
            let (end, log) = rig
                .run(&protocol(json!([
                    {"kind": "reset"},
                    {"kind": "constant_force", "stress": stress_pa, "low_power": 0, "high_power": "480 mW", "period": "60 s", "cycles": 1},
                ])))
                .await;
            assert_eq!(end.status, RunStatus::Completed, "{}", end.reason);
            let worst = log
                .in_cycles()
                .map(|sample| (sample.stress_pa.unwrap() / stress_pa - 1.0).abs())
                .fold(0.0, f64::max);
            let stroke = log.cycles[0].stroke_strain.unwrap();
            println!("{stress_pa:e} Pa: worst force error {worst:.4}, stroke {stroke:.4}");
            assert!(worst < 0.02 && stroke > 0.025, "{worst} {stroke}");
            assert_eq!(log.codes(Severity::Warning), [""; 0]);
        });
    }
}

fn training(most_cycles: u32) -> Protocol {
    let mut step = triangle("5 %", "2e-2 /s", "410 mW", most_cycles);
    step["until"] = json!({"metrics": ["peak_stress", "loading_plateau", "residual_strain"], "tolerance": "0.3 %", "cycles": 5});
    Protocol { purpose: Purpose::Training, ..protocol(json!([{"kind": "reset"}, step])) }
}

fn untrained(shakedown_cycles: f64) -> BenchOptions {
    BenchOptions {
        wire: WireOptions { untrained: true, shakedown_cycles, ..WireOptions::default() },
        ..seeded(8)
    }
}

#[test]
fn training_converges_later_on_a_wire_that_shakes_down_more_slowly() {
    let cycles_needed = |shakedown_cycles| {
        on_bench(untrained(shakedown_cycles), async |rig| {
            let (end, log) = rig.run(&training(200)).await;
            assert!(end.reason.starts_with("converged at cycle"), "{}", end.reason);
            assert_eq!(log.codes(Severity::Warning), [""; 0]);
            println!("{}", end.reason);
            end.last_cycle_begun
        })
    };
    let (quick, slow) = (cycles_needed(4.0), cycles_needed(12.0));
    assert!(quick > 10 && slow > quick + 10, "{quick} and {slow}");
}

#[test]
fn training_that_runs_out_of_cycles_says_so() {
    on_bench(untrained(8.0), async |rig| {
        let (end, _) = rig.run(&training(6)).await;
        assert_eq!(
            (end.status, end.reason.as_str()),
            (RunStatus::Completed, "reached cycle 6, its last, without converging")
        );
    });
}

#[test]
fn a_continued_run_starts_at_the_next_cycle_from_the_base_strain() {
    on_bench(seeded(9), async |rig| {
        rig.start(&tensile()).await;
        rig.pass(32.0).await;
        rig.control(smarig_engine::Control::Abort).await;
        let (end, log) = rig.finish().await;
        assert_eq!((end.last_cycle_begun, log.cycles.len()), (2, 1));

        assert_eq!(rig.try_start(&tensile(), 2).await.unwrap().cycles, 1);
        let (_, log) = rig.finish().await;
        let first = log.in_cycles().next().unwrap();
        assert_eq!((first.cycle, log.cycles.len()), (3, 1));
        assert!(first.strain.unwrap().abs() < 1e-4 && (first.power_w.unwrap() - 0.31).abs() < 0.003);
        assert!(rig.try_start(&tensile(), 3).await.unwrap_err().to_string().contains("no cycle after"));
    });
}

#[test]
fn a_long_test_drops_the_samples_of_unwanted_cycles_and_keeps_all_metrics() {
    on_bench(seeded(10), async |rig| {
        let keep = Some(Retention { first: 1, last: 2, every: 5, around_alarm: 0 });
        let (_, log) =
            rig.run(&Protocol { keep, ..protocol(json!([triangle("1 %", "2e-2 /s", "400 mW", 9)])) }).await;
        assert_eq!((log.dropped_cycles, log.cycles.len()), (vec![2, 3, 4, 6, 7], 9));
    });
}
