//! `smarig doctor` and `smarig init`, through the real binary and the bench's ptys.
#![allow(clippy::unwrap_used)]

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use smarig_engine::RigConfig;
use smarig_instruments::{Role, open_pty};
use tempfile::TempDir;

fn smarig(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_smarig"));
    command.current_dir(folder);
    command
}

/// Whether it succeeded, and all it printed.
fn run(folder: &Path, arguments: &str) -> (bool, String) {
    let output = smarig(folder).args(arguments.split(' ')).output().unwrap();
    (output.status.success(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[track_caller]
fn assert_outcome((succeeded, text): (bool, String), should_succeed: bool, parts: &[&str]) {
    assert!(succeeded == should_succeed && parts.iter().all(|part| text.contains(part)), "{text}");
}

struct Bench {
    process: Child,
    folder: TempDir,
}

impl Bench {
    fn start(options: &[&str]) -> Self {
        let folder = TempDir::new().unwrap();
        let mut command = smarig(folder.path());
        command.args(["bench", "--dir", "."]).args(options).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut bench = Self { process: command.spawn().unwrap(), folder };
        let mut lines = BufReader::new(bench.process.stdout.as_mut().unwrap()).lines();
        assert!(lines.any(|line| line.unwrap() == "ready"));
        bench
    }

    fn run(&self, arguments: &str) -> (bool, String) {
        run(self.folder.path(), arguments)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.folder.path().join(name)).unwrap()
    }
}

impl Drop for Bench {
    fn drop(&mut self) {
        self.process.kill().and_then(|()| self.process.wait()).unwrap();
    }
}

#[test]
fn a_healthy_rig_is_identified_and_measured_without_moving_or_heating() {
    let bench = Bench::start(&[]);
    let parts =
        ["Aerotech controller", "streams", "MODEL 2400", "round trip", "output off", "No trouble found"];
    assert_outcome(bench.run("doctor --config rig.toml --log-serial serial.log"), true, &parts);
    let log = bench.read("serial.log");
    let mut sent: Vec<&str> = log.lines().filter_map(|line| Some(line.split_once(" > ")?.1)).collect();
    sent.retain(|command| !command.contains('?') && !command.contains("(X)"));
    assert!(
        !sent.is_empty() && sent.iter().all(|command| ["NONE\\n", "VERSION\\n"].contains(command)),
        "{sent:?}"
    );
}

#[test]
fn the_other_drivers_are_identified_too() {
    let bench = Bench::start(&["--bench-drive=zaber", "--bench-load-cell=gsv8", "--bench-power=korad"]);
    assert_outcome(bench.run("doctor --config rig.toml"), true, &["Zaber device", "GSV", "korad on"]);
}

#[test]
fn an_unknown_port_is_identified() {
    let bench = Bench::start(&[]);
    assert_outcome(bench.run("doctor --port load-cell"), true, &["driver = \"futek_text\""]);
}

#[tokio::test]
async fn busy_missing_and_mistaken_ports_are_told_apart() {
    let bench = Bench::start(&[]);
    let _held = open_pty(bench.folder.path().join("load-cell")).unwrap();
    let mistaken = bench.read("rig.toml").replace("power\"", "absent\"").replace("drive\"", "power\"");
    fs::write(bench.folder.path().join("mistaken.toml"), mistaken).unwrap();
    let holder = format!("(process {})", std::process::id());
    let parts =
        ["the port for [power]", "is in use", &holder, "does not exist", "with drive, load-cell, power"];
    assert_outcome(bench.run("doctor --config mistaken.toml"), false, &parts);
}

#[test]
fn without_a_rig_file_no_port_is_opened() {
    let folder = TempDir::new().unwrap();
    assert_outcome(run(folder.path(), "doctor"), true, &["Serial port", "No port was opened"]);
    assert_outcome(run(folder.path(), "doctor --config absent.toml"), false, &["absent.toml"]);
}

#[test]
fn init_writes_the_reference_rig_and_never_overwrites() {
    let folder = TempDir::new().unwrap();
    assert_outcome(run(folder.path(), "init"), true, &["smarig doctor --config rig.toml"]);
    assert_outcome(run(folder.path(), "init --power korad"), false, &["rig.toml exists"]);
    let written = fs::read_to_string(folder.path().join("rig.toml")).unwrap();
    assert_eq!(written, include_str!("../rig-config/rigs/reference.toml"));
}

#[test]
fn every_key_that_init_writes_or_suggests_is_valid() {
    let folder = TempDir::new().unwrap();
    for (drivers, missing_key) in [
        (["aerotech", "futek_text", "keithley_2400"], None),
        (["zaber", "text_line", "korad"], Some("drive.microstep")),
        (["aerotech", "gsv8", "scpi"], Some("load_cell.unit")),
    ] {
        let [drive, load_cell, power] = drivers;
        assert!(
            run(
                folder.path(),
                &format!("init {power} --drive {drive} --load-cell {load_cell} --power {power}")
            )
            .0
        );
        let text = fs::read_to_string(folder.path().join(power)).unwrap();
        let read = |text: &str| RigConfig::from_file_bytes(text.as_bytes(), folder.path());
        assert_eq!(read(&text).err().map(|error| error.field).as_deref(), missing_key);

        let uncommented = text.lines().map(|line| {
            let is_setting = |rest: &&str| rest.split_once(" = ").is_some_and(|(key, _)| !key.contains(' '));
            line.strip_prefix("# ").filter(is_setting).unwrap_or(line)
        });
        let devices = read(&uncommented.collect::<Vec<_>>().join("\n")).unwrap().devices();
        assert_eq!(Role::ALL.map(|role| devices.driver(role)), drivers);
    }
}
