"""`smarig bench` keeps the promises that outside scripts rely on."""

import signal
import subprocess
import tomllib
from pathlib import Path

import pytest
import serial

from bench_process import PATIENCE_S, running_bench, smarig, wait_until


def test_the_rig_file_names_the_ports_and_the_speed(tmp_path: Path) -> None:
    folder = tmp_path / 'ein "Prüfstand"'
    with running_bench(folder, "--speed", "5") as bench:
        rig = tomllib.loads((folder / "rig.toml").read_text())
        assert rig["simulated"] is True and rig["speed"] == 5
        for table, name in [("drive", "drive"), ("load_cell", "load-cell"), ("power", "power")]:
            assert rig[table]["port"] == bench.port(name) and Path(bench.port(name)).is_char_device()
        assert {"current_a": 0, "moving": False, "position_m": 0, "force_n": 0}.items() <= bench.truth().items()


def test_bad_lines_are_reported_and_the_bench_outlives_stdin(tmp_path: Path) -> None:
    with running_bench(tmp_path) as bench:
        assert bench.process.stdin is not None and bench.process.stderr is not None
        for line, message in [(b"explode", b"unknown command"), (b"\xff" * 100_000, b"at most 200 bytes")]:
            bench.inject(line)
            assert message in bench.process.stderr.readline()
        bench.inject(b"break-wire\r")
        bench.process.stdin.close()
        wait_until(lambda: bench.truth()["broken"])
        later_s = bench.truth()["time_s"] + 0.3
        wait_until(lambda: bench.truth()["time_s"] > later_s)


def test_unplugging_closes_the_port_and_replugging_makes_a_new_one(tmp_path: Path) -> None:
    with running_bench(tmp_path) as bench:
        link = bench.port("load-cell")
        with serial.Serial(link, timeout=PATIENCE_S) as port, pytest.raises(serial.SerialException):
            bench.inject(b"unplug load-cell")
            port.read(1_000_000)
        assert not Path(link).is_symlink()
        bench.inject(b"replug load-cell")
        wait_until(Path(link).exists)
        with serial.Serial(link, timeout=PATIENCE_S) as port:
            port.readline()
            assert port.readline().endswith(b"lbs\r\n")


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_it_cleans_up_after_itself_and_after_a_killed_bench(tmp_path: Path, ending: signal.Signals) -> None:
    with running_bench(tmp_path) as killed:
        killed.process.kill()
    with running_bench(tmp_path) as bench:
        bench.process.send_signal(ending)
        assert bench.process.wait(PATIENCE_S) == 0
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--speed", "0"], "speed: expected 0.1 to 1000"),
        (["--bench-wire-diameter", "75"], "wire.diameter: expected"),
        (["--bench-power", "battery"], "keithley-2400"),
    ],
)
def test_bad_flags_are_refused_before_anything_is_made(tmp_path: Path, flags: list[str], message: str) -> None:
    command = [str(smarig()), "bench", "--dir", str(tmp_path / "bench"), *flags]
    result = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_S, check=False)
    assert result.returncode != 0 and message in result.stderr
    assert list(tmp_path.iterdir()) == []
