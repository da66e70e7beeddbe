//! Starting and ending the server, and what it refuses to start on.

use serde_json::json;

use crate::support::{ExternalBench, Folder, Server, Signal, eventually, hold, number};

const CONFIG: [&str; 2] = ["--config", ExternalBench::RIG_FILE];

fn serve<'a>(arguments: &[&'a str]) -> Vec<&'a str> {
    [&["serve", "--listen", "127.0.0.1:0"], arguments].concat()
}

#[test]
fn a_signal_makes_the_rig_safe_stores_the_run_and_then_ends_the_streams() {
    for signal in [Signal::INT, Signal::TERM] {
        let folder = Folder::new();
        let bench = ExternalBench::start(&folder, &[]);
        let mut server = Server::start(&folder, &CONFIG);
        let (live, _never_read) = (server.live(), server.live());
        let id = server.start_run(&hold("cut off", 3600.0));
        eventually("current", || (number(&bench.truth()["current_a"]) > 0.0).then_some(()));

        server.process.signal(signal);
        let last_word = live.filter(|message| message["type"] == "run").last().unwrap();
        assert_eq!(last_word["run"]["status"], "interrupted");
        assert!(server.process.wait().success(), "{}", server.process.stderr());
        eventually("no current", || (bench.truth()["current_a"] == 0.0).then_some(()));
        assert_eq!(Server::start(&folder, &CONFIG).get(&format!("/runs/{id}")), last_word["run"]);
    }
}

#[test]
fn a_second_server_on_the_same_data_ports_or_address_is_refused() {
    let folder = Folder::new();
    let _bench = ExternalBench::start(&folder, &[]);
    let server = Server::start(&folder, &CONFIG);
    server.until_state("idle");
    folder.fail(&serve(&[]), "in use by another smarig");
    folder.fail(&serve(&["--data", "other", CONFIG[0], CONFIG[1]]), "is another smarig running on this rig?");
    folder.fail(&["serve", "--data", "third", "--listen", &server.address], "cannot listen on");
    server.fetch("/bench").problem(409, "not_on_bench");
    server.complete(&hold("undisturbed", 0.2));
}

#[test]
fn a_speed_must_suit_the_rig_file() {
    let folder = Folder::new();
    let bench = ExternalBench::start(&folder, &["--speed", "2"]);
    folder.fail(&serve(&["--speed", "3", CONFIG[0], CONFIG[1]]), "runs at speed 2");
    folder.fail(&serve(&["--speed", "max", CONFIG[0], CONFIG[1]]), "runs at speed 2");
    folder.fail(&serve(&["--bench-seed", "2", CONFIG[0], CONFIG[1]]), "cannot go with --config");
    assert_eq!(Server::start(&folder, &["--speed", "2", CONFIG[0], CONFIG[1]]).get("/rig")["speed"], 2.0);

    bench.edit_rig_file("simulated = true", "simulated = false");
    bench.edit_rig_file("speed = 2", "speed = 1");
    folder.fail(&serve(&["--speed", "1", CONFIG[0], CONFIG[1]]), "refused on real hardware");
}

#[test]
fn a_low_disk_is_a_fault_that_cannot_be_acknowledged_away() {
    let folder = Folder::new();
    let bench = ExternalBench::start(&folder, &[]);
    bench.edit_rig_file("[limits]", "[limits]\nmin_free_disk = 1e15");
    let server = Server::start(&folder, &CONFIG);
    assert_eq!(server.get("/rig")["faults"][0]["code"], "low_disk");
    server.post("/runs", &json!({ "protocol": hold("never", 1.0) })).problem(409, "rig_faulted");
    server.post("/rig/acknowledge", &json!({})).problem(409, "rig_not_ready");
    server.fetch("/backup").problem(507, "disk_full");
}
