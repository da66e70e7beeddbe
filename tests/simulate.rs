//! `smarig simulate`, through the real binary.
#![allow(clippy::unwrap_used)]

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

const HEADER: &str = "time_s,strain,power_w,ambient_k\n";
const REFERENCE_FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/crates/model/tests/reference");

fn spawn(table: &str, options: &[&str]) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_smarig"));
    command.args(["simulate", "-"]).args(options);
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // Bad options are refused before the table is read.
    let _ = child.stdin.take().unwrap().write_all(table.as_bytes());
    child
}

fn simulate(table: &str, options: &[&str]) -> String {
    let output = spawn(table, options).wait_with_output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn refusal(table: &str, options: &[&str]) -> String {
    let output = spawn(table, options).wait_with_output().unwrap();
    assert!(!output.status.success() && output.stdout.is_empty(), "{table} {options:?}");
    String::from_utf8(output.stderr).unwrap()
}

fn column(csv: &str, name: &str) -> Vec<f64> {
    let mut rows = csv.lines().map(|line| line.split(','));
    let place = rows.next().unwrap().position(|title| title == name).unwrap();
    rows.map(|mut cells| cells.nth(place).unwrap().parse().unwrap()).collect()
}

#[test]
fn it_matches_every_reference_file() {
    let files: Vec<_> =
        std::fs::read_dir(REFERENCE_FOLDER).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert_eq!(files.len(), 6);
    for path in files {
        let output = Command::new(env!("CARGO_BIN_EXE_smarig")).arg("simulate").arg(&path).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
        let (found, expected) =
            (String::from_utf8(output.stdout).unwrap(), std::fs::read_to_string(&path).unwrap());
        assert!(found.starts_with(
            "time_s,strain,stress_pa,force_n,resistance_ohm,temperature_k,martensite_fraction,mode,loop_depth\n"
        ));
        assert_eq!(found.lines().count(), expected.lines().count());
        for (name, bound) in [
            ("time_s", 0.0),
            ("strain", 0.0),
            ("stress_pa", 0.5e6),
            ("resistance_ohm", 5e-3),
            ("temperature_k", 0.05),
            ("martensite_fraction", 0.002),
        ] {
            for (found, expected) in column(&found, name).into_iter().zip(column(&expected, name)) {
                assert!(
                    (found - expected).abs() <= bound,
                    "{}: {name} {found}, not {expected}",
                    path.display()
                );
            }
        }
    }
}

#[test]
fn only_the_papers_baseline_pushes() {
    let table = format!("{HEADER}0,0,0.31,298\n9,0.045,0.31,298\n18,0,0.31,298\n");
    let stress_pa = |model| column(&simulate(&table, &["--model", model]), "stress_pa");
    let [hybrid, mas, mas_slack] = ["hybrid", "mas", "mas-slack"].map(stress_pa);
    assert!((mas[1] - hybrid[1]).abs() < 5e6 && mas[1] != hybrid[1]);
    assert!(mas[2] < -10e6 && mas_slack[2] == 0.0 && hybrid[2] == 0.0);
}

#[test]
fn material_geometry_and_constants_come_from_the_options() {
    let material = Path::new(env!("CARGO_TARGET_TMPDIR")).join("simulate-stiff.toml");
    std::fs::write(&material, include_str!("../rig-config/materials/paper.toml").replace("50 GPa", "70 GPa"))
        .unwrap();
    let options = [
        "--material",
        material.to_str().unwrap(),
        "--diameter",
        "1 mm",
        "--power",
        "0",
        "--ambient",
        "200 °C",
    ];
    let output = simulate("Time (s);Strain (%)\r\n0;0\r\n1;0,1\r\n", &options);
    assert!((column(&output, "force_n")[1] - 70.0 * std::f64::consts::FRAC_PI_4).abs() < 1e-6);
}

#[test]
fn a_load_decides_the_strain() {
    let table =
        "time_s,power_w,opposing_power_w,ambient_k\n0,0,0,298\n1,0.55,0,298\n9,0,0.55,298\n19,0,0,298\n";
    let lifted = simulate(table, &["--weight", "80 g"]);
    let strain = column(&lifted, "strain");
    assert!(strain[1] - strain[2] > 0.035 && (column(&lifted, "force_n")[2] - 0.784532).abs() < 1e-9);

    let sprung =
        simulate(table, &["--preload", "0.6 N", "--spring", "10 N/m", "--mass", "50 g", "--damping", "2"]);
    assert!((column(&sprung, "force_n")[2] + column(&sprung, "strain")[2] - 0.6).abs() < 1e-4);

    let opposed = simulate(table, &["--opposing-wire", "2.5 %"]);
    assert!(column(&opposed, "strain")[2] < 0.01 && column(&opposed, "opposing_strain")[3] < 0.01);
    assert!(opposed.lines().nth(1).unwrap().ends_with(",AM1,1"));
}

#[test]
fn a_bad_row_is_refused_with_its_line() {
    for (row, cause) in [
        ("0.5,0.01,0.3,298", "time goes backwards"),
        ("2,NaN,0.3,298", "strain"),
        ("2,0.01,abc,298", "power_w"),
        ("2,0.01,inf,298", "power_w"),
        ("2,4.5,0.3,298", "strain"),
        ("2,0.01,-0.3,298", "power_w"),
        ("2,0.01,310,298", "power_w"),
        ("2,0.01,0.3,25", "ambient_k"),
        ("1e300,0.01,0.3,298", "time"),
        ("2,0.01", ""),
    ] {
        let message = refusal(&format!("{HEADER}0,0,0.3,298\n1,0.01,0.3,298\n{row}\n1e301,0,0.3,298\n"), &[]);
        assert!(message.contains("line 4") && message.contains(cause), "{row}: {message}");
    }
}

#[test]
fn bad_options_and_missing_columns_are_named() {
    let table = format!("{HEADER}0,0,0.3,298\n");
    for (options, cause) in [
        (&["--diameter", "75"][..], "diameter"),
        (&["--material", "no-such.toml"], "no-such.toml"),
        (&["--ambient", "25"], "--ambient"),
        (&["--spring", "10 N/m"], "--preload"),
        (&["--weight", "80"], "force"),
        (&["--weight", "80 g", "--model", "mas"], "hybrid"),
        (&["--opposing-wire", "2 %"], "opposing_power_w"),
    ] {
        let message = refusal(&table, options);
        assert!(message.contains(cause), "{options:?}: {message}");
    }
    assert!(refusal("time_s,strain,power_w\n0,0,0.3\n", &[]).contains("ambient_k"));
}

#[test]
fn a_closed_output_ends_it_quietly() {
    let rows: String = (0..20_000).map(|row| format!("{row},0.01,0.3,298\n")).collect();
    let mut child = spawn(&format!("{HEADER}{rows}"), &[]);
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}
