#![allow(clippy::unwrap_used)]

use serde_json::{Value, json};
use smarig_input::InputError;
use smarig_protocol::*;

fn read(tree: Value) -> Result<Plan, InputError> {
    Plan::from_file_bytes(tree.to_string().as_bytes())
}

fn paper_campaign() -> Campaign {
    match presets().unwrap().pop() {
        Some(Plan::Campaign(campaign)) => campaign,
        other => panic!("{other:?}"),
    }
}

#[test]
fn every_preset_survives_a_trip_through_json() {
    for plan in presets().unwrap() {
        let tree = match &plan {
            Plan::Protocol(protocol) => json!(protocol),
            Plan::Campaign(campaign) => json!(campaign),
        };
        assert_eq!(read(tree), Ok(plan));
    }
}

#[test]
fn the_paper_campaign_has_60_points_and_tags_six() {
    let experiments = paper_campaign().experiments().unwrap();
    let tagged: Vec<_> = experiments.iter().filter(|it| it.protocol.tags == ["identification"]).collect();
    assert_eq!((experiments.len(), tagged.len()), (60, 6));
    assert_eq!(tagged[2].protocol.name, "4.5 % at 0.0005 /s and 0.5 mW");
}

#[test]
fn a_random_order_is_a_permutation_set_by_its_seed() {
    let order = |seed| -> Vec<usize> {
        let campaign = Campaign { order: Order::Random, seed, ..paper_campaign() };
        campaign.experiments().unwrap().iter().map(|experiment| experiment.point).collect()
    };
    let mut points = order(1);
    assert_eq!(points, order(1));
    assert_ne!(points, order(2));
    points.sort_unstable();
    assert_eq!(points, Vec::from_iter(0..60));
}

#[test]
fn a_bad_value_is_named_with_its_line() {
    let text = include_str!("../../../rig-config/protocols/tensile.toml")
        .replace("peak_strain = \"4.5 %\"", "peak_strain = 4.5");
    let error = Plan::from_file_bytes(text.as_bytes()).unwrap_err();
    assert_eq!((error.field.as_str(), error.line), ("steps[1].peak_strain", Some(9)));
    assert!(error.message.contains("write \"4.5 %\""), "{error}");
}

#[test]
fn plans_past_the_limits_are_refused() {
    let nest = |depth, count: u32| {
        (0..depth).fold(
            json!({"kind": "hold", "duration": 1}),
            |step, _| json!({"kind": "repeat", "count": count, "steps": [step]}),
        )
    };
    let grid = |strains: Value| json!({"name": "x", "cycles": 1, "grid": {"peak_strain": strains, "strain_rate": [1e-3], "power": [0, 0.1]}});
    assert!(read(json!({"steps": [nest(4, 10)]})).is_ok());
    for (tree, words) in [
        (json!({"steps": [nest(5, 1)]}), "nest at most 4"),
        (json!({"steps": [nest(4, 1_000_000)]}), "moves and holds"),
        (json!({"steps": []}), "1 to 1000 steps"),
        (json!({"steps": [nest(1, 0)]}), "steps[0].count"),
        (grid(json!(vec![0.01; 501])), "at most 1000 points"),
        (grid(json!([0.01, "3 mW"])), "grid.peak_strain[1]"),
        (grid(json!([0.01, 0])), "the point 0 % at 0.001 /s and 0 mW"),
    ] {
        let message = read(tree).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn thinning_keeps_first_last_every_nth_and_those_around_an_alarm() {
    let mut thinning = Thinning::new(Retention { first: 2, last: 1, every: 10, around_alarm: 1 }, 1);
    let mut kept = Vec::from_iter(1..=25);
    for cycle in 1..=25 {
        if cycle == 15 {
            thinning.note_alarm(cycle);
        }
        let dropped = thinning.cycle_ended(cycle);
        kept.retain(|&cycle| Some(cycle) != dropped);
    }
    assert_eq!(kept, [1, 2, 10, 14, 15, 16, 20, 25]);
}
