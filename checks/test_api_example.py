"""The manual's Python example, against the real server."""

import csv
import subprocess
import sys
from pathlib import Path

import pytest

from server_process import running_server

EXAMPLE = Path(__file__).parent.parent / "examples" / "stream_residuals.py"


# At the fastest speed the example falls behind, and has to fill gaps in.
@pytest.mark.parametrize("speed", ["20", "max"])
def test_the_example_prints_every_sample_once(tmp_path: Path, speed: str) -> None:
    with running_server(tmp_path, "--speed", speed) as server:
        printed = subprocess.check_output([sys.executable, EXAMPLE, server.url], text=True, timeout=120)
        run = server.call("/runs/1")
    rows = list(csv.DictReader(printed.splitlines()))
    assert [round(float(row["time_s"]) * 100) for row in rows] == list(range(run["sample_count"]))
    assert 0 < max(abs(float(row["stress_residual_pa"])) for row in rows) < 0.5 * run["peak_stress_pa"]
