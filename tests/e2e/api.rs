//! The OpenAPI document, and the problem that each kind of bad request gets.

use std::collections::BTreeSet;
use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::{Value, json};

use crate::support::{Folder, Server, column, hold, list, tensile};

const SNAPSHOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/openapi.json");

#[test]
fn the_committed_document_is_the_served_one() {
    let folder = Folder::new();
    let served = Server::start(&folder, &[]).fetch("/openapi.json").text();
    if std::env::var_os("SMARIG_UPDATE_SNAPSHOTS").is_some() {
        std::fs::write(SNAPSHOT, &served).unwrap();
    }
    let is_current = std::fs::read_to_string(SNAPSHOT).unwrap() == served;
    assert!(
        is_current,
        "the API has changed; if that is meant, run this test with SMARIG_UPDATE_SNAPSHOTS=1"
    );
}

#[test]
fn every_reference_resolves_and_every_operation_has_its_own_name() {
    let text = smarig_server::openapi_document();
    let document: Value = serde_json::from_str(text).unwrap();
    for rest in text.split("\"#/components/schemas/").skip(1) {
        let name = rest.split('"').next().unwrap();
        assert!(document["components"]["schemas"].get(name).is_some(), "no schema {name}");
    }
    let mut names = BTreeSet::new();
    for operation in
        document["paths"].as_object().unwrap().values().flat_map(|path| path.as_object().unwrap().values())
    {
        assert!(names.insert(operation["operationId"].as_str().unwrap()), "{operation}");
        assert!(operation["summary"].is_string(), "{operation}");
    }
}

#[test]
fn every_bad_request_gets_a_problem_that_names_its_field() {
    let folder = Folder::new();
    let server = Server::start(&folder, &[]);
    let step = |member: &str, value: Value| {
        let mut protocol = tensile();
        protocol["steps"][1][member] = value;
        json!({ "protocol": protocol }).to_string()
    };
    let none = String::new;
    #[rustfmt::skip]
    let cases = [
        ("POST", "/runs", "{\"protocol\": ".into(), 400, "malformed_body", None),
        ("POST", "/runs", "[]".into(), 422, "invalid", None),
        ("POST", "/runs", none(), 422, "invalid", Some("protocol")),
        ("POST", "/runs", step("power", json!("310 mm")), 422, "invalid", Some("protocol.steps[1].power")),
        ("POST", "/runs", step("cycels", json!(3)), 422, "invalid", Some("protocol.steps[1].cycels")),
        ("POST", "/runs", step("cycles", json!(0)), 422, "invalid", Some("protocol.steps[1].cycles")),
        ("POST", "/runs", step("power", json!("5 W")), 422, "unsafe", Some("protocol.steps[1]")),
        ("POST", "/check", step("power", json!("5 W")), 422, "unsafe", Some("protocol.steps[1]")),
        ("POST", "/queue/entries", step("power", json!("5 W")), 422, "unsafe", Some("protocol.steps[1]")),
        ("POST", "/rig/jog", r#"{"distance": "1 m"}"#.into(), 422, "invalid", Some("distance")),
        ("POST", "/rig/mount", r#"{"specimen_id": 99}"#.into(), 422, "invalid", Some("specimen_id")),
        ("POST", "/bench/faults", r#"{"kind": "slip", "length": "1 m"}"#.into(), 422, "invalid", Some("length")),
        ("PUT", "/bench/speed", r#"{"speed": 0}"#.into(), 422, "invalid", Some("speed")),
        ("GET", "/runs/first", none(), 400, "invalid_path", Some("id")),
        ("GET", "/plans/recipe/a", none(), 400, "invalid_path", Some("kind")),
        ("GET", "/runs/1", none(), 404, "not_found", None),
        ("GET", "/runs?limit=many", none(), 400, "invalid_query", Some("limit")),
        ("GET", "/runs?limit=0", none(), 400, "invalid_query", Some("limit")),
        ("GET", "/runs?limit=1&limit=2", none(), 400, "invalid_query", Some("limit")),
        ("GET", "/runs?serach=a", none(), 400, "invalid_query", Some("serach")),
        ("GET", "/runs/1/samples?format=xml", none(), 400, "invalid_query", Some("format")),
        ("GET", "/runs/1/series?channels=strain,colour", none(), 400, "invalid_query", Some("channels")),
        ("GET", "/runs/1/series?from_s=NaN", none(), 400, "invalid_query", Some("from_s")),
        ("GET", "/nothing", none(), 404, "no_route", None),
        ("GET", "/rig/emergency-stop", none(), 405, "method_not_allowed", None),
        ("GET", "/live", none(), 426, "web_socket_required", None),
    ];
    for (method, path, body, status, code, field) in cases {
        let problem = server.try_send(method, path, &[], body.as_bytes()).unwrap().problem(status, code);
        assert_eq!(problem["field"], json!(field), "{method} {path}: {problem}");
    }
    assert_eq!(server.fetch("/rig/abort").header("allow"), "POST");

    assert_eq!(server.get("/runs")["total"], 0);
    assert_eq!(server.get("/queue")["entries"], json!([]));
    assert_eq!(column(&server.get("/specimens/1/history")["items"], "code"), json!(["mounted", "created"]));
    let truth = &server.get("/bench")["truth"];
    assert_eq!((&truth["still_since_s"], &truth["current_zero_since_s"]), (&json!(0.0), &json!(0.0)));
}

/// Sends a request's head and the start of its body, and no more.
fn send_raw(server: &Server, path: &str, length: usize, body: &str) -> TcpStream {
    let mut stream = TcpStream::connect(&server.address).unwrap();
    let head = format!("POST /api/v1{path} HTTP/1.1\r\nHost: {}\r\nConnection: close\r\n", server.address);
    write!(stream, "{head}Content-Type: application/json\r\nContent-Length: {length}\r\n\r\n{body}").unwrap();
    stream
}

fn answer(mut stream: TcpStream) -> String {
    let mut text = String::new();
    stream.read_to_string(&mut text).unwrap();
    text
}

#[test]
fn a_body_that_is_too_large_or_never_comes_is_not_waited_for() {
    let folder = Folder::new();
    let server = Server::start(&folder, &[]);
    for (path, length) in [("/runs", 2 << 20), ("/imports", 1 << 30)] {
        let refusal = answer(send_raw(&server, path, length, ""));
        assert!(refusal.starts_with("HTTP/1.1 413") && refusal.contains("body_too_large"), "{refusal}");
    }
    let stopped = answer(send_raw(&server, "/rig/emergency-stop", 100, ""));
    assert!(stopped.starts_with("HTTP/1.1 200") && stopped.contains("faulted"), "{stopped}");
}

#[test]
fn starts_that_race_or_are_abandoned_leave_only_whole_runs() {
    let folder = Folder::new();
    let server = Server::start(&folder, &[]);
    let request = json!({ "protocol": hold("one of many", 3600.0) });
    let mut statuses: Vec<u16> = std::thread::scope(|scope| {
        let starts: Vec<_> = (0..8).map(|_| scope.spawn(|| server.post("/runs", &request).status)).collect();
        starts.into_iter().map(|start| start.join().unwrap()).collect()
    });
    statuses.sort_unstable();
    assert_eq!(statuses, [201, 409, 409, 409, 409, 409, 409, 409]);
    assert_eq!(server.get("/runs")["total"], 1);
    server.command("/rig/abort");
    server.until_state("idle");

    server.set_speed(None);
    let body = json!({ "protocol": hold("abandoned", 1.0) }).to_string();
    for delay_ms in 0..20 {
        let stream = send_raw(&server, "/runs", body.len(), &body);
        std::thread::sleep(std::time::Duration::from_millis(delay_ms));
        drop(stream);
    }
    let runs = server.until("/runs?search=abandoned", |runs| {
        list(&runs["items"]).iter().all(|run| run["status"] != "running")
    });
    assert!(list(&runs["items"]).iter().all(|run| run["status"] == "completed"), "{runs}");
}
