//! Fitting a material through the API, and adopting it.

use serde_json::{Value, json};

use crate::support::{Folder, Server, column, list, number, small_campaign};

#[test]
fn a_calibration_can_be_cancelled_or_adopted_for_a_better_twin() {
    let folder = Folder::new();
    let server = Server::start(&folder, &["--speed", "max", "--bench-spread", "10 %"]);
    server.post("/campaigns", &json!({ "campaign": small_campaign() })).json(201);
    server.until("/campaigns/1", |campaign| campaign["done_count"] == 4);
    let rows = server.get("/campaigns/1/compare")["rows"].take();
    assert_eq!(column(&rows, "run_id"), json!([1, 2, 3, 4]));
    assert!(rows[3]["mas"]["fit"]["stress_percent"].is_number());

    assert_eq!(server.post("/calibrations", &json!({})).problem(422, "invalid")["field"], "run_ids");
    let request = json!({ "name": "this lot", "run_ids": [3, 4], "validation_run_ids": [2] });
    let ended = |id: u32| server.until(&format!("/calibrations/{id}"), |job| job["state"] != "running");
    server.post("/calibrations", &request).json(201);
    server.post("/calibrations", &request).problem(409, "conflict");
    server.command("/calibrations/1/cancel");
    assert_eq!(ended(1)["state"], "cancelled");
    server.post("/calibrations/1/adopt", &Value::Null).problem(409, "conflict");

    server.post("/calibrations", &request).json(201);
    let job = ended(2);
    assert_eq!((&job["state"], &job["progress"]["fraction"]), (&json!("done"), &json!(1.0)), "{job}");
    assert_eq!(column(&job["result"]["report"]["files"], "role"), json!(["fit", "fit", "validate"]));
    assert!(
        list(&server.get("/calibrations/2/curves?run_id=2"))
            .iter()
            .any(|point| point["before"] != point["after"])
    );

    let material = server.post("/calibrations/2/adopt", &json!({ "specimen_id": 1 })).json(200);
    assert_eq!(server.command("/calibrations/2/adopt"), material);
    assert_eq!(
        (&material["simulated"], &server.get("/rig")["mount"]["material_id"]),
        (&json!(true), &material["id"])
    );
    let again = server.complete(&server.get("/runs/4/inputs")["protocol"]);
    let [before, after] = [server.get("/runs/4"), again].map(|run| number(&run["fit"]["stress_percent"]));
    assert!(after > before && after > 95.0, "{before} {after}");
}
