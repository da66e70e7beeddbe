//! The bench behind real pseudo-terminals, on the wall clock. Every wait has a wide margin.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rustix::fs::{Mode, OFlags};
use smarig_bench::{Bench, BenchOptions, Standalone, Truth};
use smarig_clock::Clock;
use smarig_instruments::{Devices, Report, SerialConnector};

use crate::rig::SUPERVISION;

struct StopOnDrop<'a>(&'a AtomicBool);

impl Drop for StopOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

fn with_bench(folder: &Path, test: impl FnOnce(Bench)) {
    let standalone = Standalone::create(BenchOptions::default(), folder, 1.0).unwrap();
    let (bench, stop) = (standalone.bench(), AtomicBool::new(false));
    std::thread::scope(|scope| {
        scope.spawn(|| standalone.run(&stop).unwrap());
        let _stop = StopOnDrop(&stop);
        test(bench);
    });
}

fn open(link: &Path) -> BufReader<File> {
    BufReader::new(rustix::fs::open(link, OFlags::RDWR | OFlags::NOCTTY, Mode::empty()).unwrap().into())
}

fn ask(port: &mut BufReader<File>, request: &str) -> String {
    let mut reply = String::new();
    port.get_mut().write_all(request.as_bytes()).unwrap();
    port.read_line(&mut reply).unwrap();
    reply
}

#[track_caller]
fn eventually(condition: impl Fn() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < Duration::from_secs(20));
        std::thread::sleep(Duration::from_millis(5));
    }
}

fn state(folder: &Path) -> Truth {
    serde_json::from_slice(&fs::read(folder.join("state.json")).unwrap()).unwrap()
}

#[test]
fn a_port_can_be_reopened_shared_and_unplugged() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, link) = (folder.path(), folder.path().join("power"));
    with_bench(folder, |bench| {
        let rig_file = fs::read_to_string(folder.join("rig.toml")).unwrap();
        assert!(rig_file.contains(&format!("port = \"{}/power\"", folder.canonicalize().unwrap().display())));

        // Written and closed at once, as a dying host would.
        open(&link).get_mut().write_all(b":SOUR:FUNC CURR;CURR 0.05;:OUTP ON\n").unwrap();
        eventually(|| state(folder).current_a > 0.049);

        let mut first = open(&link);
        assert_eq!(ask(&mut first, ":OUTP?\n"), "1\n");
        assert_eq!(ask(&mut open(&link), ":OUTP OFF;:OUTP?\n"), "0\n");
        assert_eq!(ask(&mut first, ":OUTP ON;:OUTP?\n"), "1\n");

        bench.apply("unplug power".parse().unwrap()).unwrap();
        eventually(|| !link.is_symlink());
        assert!(!matches!(first.read_line(&mut String::new()), Ok(1..)));
        bench.apply("replug power".parse().unwrap()).unwrap();
        eventually(|| link.exists());
        assert_eq!(ask(&mut open(&link), ":OUTP?\n"), "1\n");
    });
    assert_eq!(fs::read_dir(folder).unwrap().count(), 0);
}

#[test]
fn the_drivers_work_the_bench_through_its_links() {
    let folder = tempfile::tempdir().unwrap();
    with_bench(folder.path(), |bench| {
        let mut configs = bench.device_configs().unwrap();
        configs.resolve_ports(folder.path());
        let clock = Clock::real();
        let inner = clock.clone();
        let work = async move {
            let (devices, mut reports) =
                Devices::spawn(&configs, SUPERVISION, Arc::new(SerialConnector::new()), inner.clone());
            let (mut position_m, mut force_n, mut current_a) = (0.0, 0.0, 0.0);
            while position_m < 0.99e-3 || force_n < 0.1 || current_a < 0.159 {
                assert!(
                    inner.now() < Duration::from_secs(30),
                    "at {position_m} m, {force_n} N, {current_a} A"
                );
                match reports.recv().await.unwrap() {
                    Report::Drive(reading) => position_m = reading.position_m,
                    Report::Force(reading) => force_n = reading.force_n,
                    Report::Power(reading) => current_a = reading.current_a,
                    // Also after a link that a busy machine has made time out.
                    _ => {
                        devices.move_to(1e-3, 5e-3);
                        devices.set_current(0.16);
                    }
                }
            }
        };
        clock.block_on(work).unwrap();
        assert!(bench.truth().force_n > 0.09);
    });
}

#[test]
fn a_folder_in_use_or_holding_a_real_rig_file_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let refusal =
        || Standalone::create(BenchOptions::default(), folder.path(), 1.0).err().unwrap().to_string();
    with_bench(folder.path(), |_| {
        assert!(refusal().contains("another bench is running"));
        assert!(folder.path().join("drive").exists());
    });
    fs::write(folder.path().join("rig.toml"), "name = \"Lab\"\n").unwrap();
    assert!(refusal().contains("rig.toml is in the way"));
    assert_eq!(fs::read_to_string(folder.path().join("rig.toml")).unwrap(), "name = \"Lab\"\n");
}
