//! The first thing a new user does: one tensile test on the built-in bench, through drivers and ptys.

use serde_json::{Value, json};

use crate::support::{Folder, Live, Server, column, hold, list, number, tensile};

fn samples_of(messages: &[Value], run_id: i64) -> Vec<&Value> {
    let batches =
        messages.iter().filter(|message| message["type"] == "samples" && message["run_id"] == run_id);
    batches.flat_map(|batch| list(&batch["samples"])).collect()
}

#[test]
fn a_tensile_test_is_streamed_stored_and_still_there_after_a_restart() {
    let folder = Folder::new();
    let server = Server::start(&folder, &["--speed", "20"]);
    let rig = server.get("/rig");
    assert_eq!((&rig["state"], &rig["simulated"]), (&json!("idle"), &json!(true)));
    assert_eq!(column(&rig["devices"], "connected"), json!([true, true, true]));

    let mut live = server.live();
    let id = server.start_run(&tensile());
    server.post("/runs", &json!({ "protocol": tensile() })).problem(409, "rig_busy");
    let messages = live.until_run_ends();
    let run = server.get(&format!("/runs/{id}"));
    assert_eq!(messages.last().unwrap()["run"], run, "the end is announced once it is stored");
    assert_eq!(
        (&run["status"], &run["simulated"], &run["cycle_count"]),
        (&json!("completed"), &json!(true), &json!(3))
    );
    assert_eq!(messages.iter().filter(|message| message["type"] == "cycle").count(), 3);
    assert!((85.0..99.9).contains(&number(&run["fit"]["stress_percent"])), "{run}");

    let samples = samples_of(&messages, id);
    assert_eq!(run["sample_count"], samples.len());
    for (index, sample) in samples.iter().enumerate() {
        assert_eq!(sample["index"], index, "no sample is missing");
        assert_eq!(sample["stale"], json!({ "drive": false, "load_cell": false, "power": false }));
        let residual_pa = number(&sample["stress_pa"]) - number(&sample["twin_stress_pa"]);
        assert_eq!(sample["stress_residual_pa"], residual_pa);
    }
    let peak_strain = samples.iter().map(|sample| number(&sample["strain"])).fold(0.0, f64::max);
    assert!((peak_strain - 0.045).abs() < 0.0002, "{peak_strain}");
    let cycling = samples.iter().filter(|sample| sample["cycle"] != 0);
    let power_error =
        cycling.map(|sample| (number(&sample["power_w"]) / 0.31 - 1.0).abs()).fold(0.0, f64::max);
    assert!(power_error < 0.01, "{power_error}");
    println!("peak strain {peak_strain}, power off by at most {power_error}, FIT {}", run["fit"]);

    let csv = server.fetch(&format!("/runs/{id}/samples?format=csv"));
    assert!(csv.header("content-type").starts_with("text/csv"));
    assert_eq!(csv.text().lines().count(), samples.len() + 1);
    assert_eq!(server.get("/bench")["truth"]["current_a"], 0.0);
    server.stop();

    assert!(folder.succeed(&["export", &id.to_string()]).stdout() == csv.text());
    let server = Server::start(&folder, &[]);
    assert_eq!(server.get(&format!("/runs/{id}")), run);
    assert!(server.fetch(&format!("/runs/{id}/samples?format=csv")).body == csv.body);
    let inputs = server.get(&format!("/runs/{id}/inputs"));
    for member in ["rig", "protocol", "specimen", "material", "twin_state", "instruments"] {
        assert!(inputs[member].is_object(), "{member} in {inputs}");
    }
}

#[test]
fn a_late_viewer_can_fill_in_from_rest_all_that_it_missed() {
    let folder = Folder::new();
    let server = Server::start(&folder, &["--speed", "5"]);
    let id = server.start_run(&hold("long", 3600.0));
    server.until("/rig", |rig| rig["activity"]["elapsed_s"].as_f64() > Some(1.0));

    let messages = server.live().until(|message| message["type"] == "samples");
    assert_eq!(messages[0]["rig"]["state"], "running");
    let first = samples_of(&messages, id)[0];
    let page = server.get(&format!("/runs/{id}/samples?from_index={}&limit=1", first["index"]));
    assert_eq!(page["samples"][0]["index"], first["index"]);
    assert!((number(&page["samples"][0]["power_w"]) - number(&first["power_w"])).abs() < 1e-5);
    assert_eq!(server.get(&format!("/runs/{id}/samples?limit=50"))["next_index"], 50);
}

#[test]
fn a_stalled_viewer_is_told_or_dropped_and_costs_the_run_nothing() {
    let folder = Folder::new();
    let server = Server::fastest(&folder);
    let (mut stalled, mut thinned) = (server.live(), Live::connect(&server.address, "?thin=true"));
    let id = server.start_run(&hold("long", 400.0));
    let messages = thinned.until_run_ends();
    let run = server.ended(id);
    assert_eq!(run["status"], "completed");
    assert!(number(&run["sample_count"]) >= 40_000.0);
    assert_eq!(server.get(&format!("/runs/{id}/events?code=gap"))["total"], 0);
    assert!(!samples_of(&messages, id).is_empty());

    let first_sign =
        stalled.find(|message| message["type"] == "gap" || message["run"]["status"] == "completed");
    assert!(first_sign.as_ref().is_none_or(|message| message["type"] == "gap"), "{first_sign:?}");
}

#[test]
fn the_controls_pause_resume_stop_abort_and_latch() {
    let folder = Folder::new();
    let server = Server::start(&folder, &["--speed", "10"]);
    let status = |id: i64| server.ended(id)["status"].clone();
    server.post("/rig/pause", &Value::Null).problem(409, "wrong_state");

    let id = server.start_run(&crate::support::training(10_000));
    server.until("/rig", |rig| rig["activity"]["cycle"].as_u64() > Some(0));
    assert_eq!(server.command("/rig/pause")["state"], "paused");
    server.until(&format!("/runs/{id}"), |run| run["status"] == "paused");
    assert_eq!(server.command("/rig/resume")["state"], "running");
    server.command("/rig/stop");
    assert_eq!(status(id), "stopped");

    let id = server.start_run(&hold("aborted", 3600.0));
    server.command("/rig/abort");
    // At once: the start waits for the aborted run to be stored.
    let (aborted, id) = (id, server.start_run(&hold("stopped dead", 3600.0)));
    assert_eq!(status(aborted), "aborted");
    server.until("/bench", |bench| number(&bench["truth"]["current_a"]) > 0.0);
    let stopped =
        server.try_send("POST", "/rig/emergency-stop?any=thing", &[], b"not JSON").unwrap().json(200);
    assert_eq!(
        (&stopped["state"], &stopped["faults"][0]["code"]),
        (&json!("faulted"), &json!("emergency_stop"))
    );
    assert_eq!(status(id), "faulted");
    server.until("/bench", |bench| bench["truth"]["current_a"] == 0.0);
    server.post("/runs", &json!({ "protocol": tensile() })).problem(409, "rig_faulted");
    assert_eq!(server.command("/rig/acknowledge")["state"], "idle");
    server.complete(&hold("after", 1.0));
}
