"""`smarig simulate --model mas` against SciPy's integration of the same equations."""

import csv
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

from mas_bdf import T_E, Experiment, fit_percent, simulate_stress_pa


@pytest.mark.parametrize(
    "experiment",
    [Experiment(0.045, 5e-3, 0.31), Experiment(0.015, 1e-3, 0.41), Experiment(0.045, 5e-3, 0.5e-3)],
    ids=str,
)
def test_the_stresses_agree(experiment: Experiment, tmp_path: Path) -> None:
    # The model starts from the first row, and the second changes the power at that same time.
    rows = [(0.0, experiment.reset_power_w), (0.0, experiment.power_w)]
    rows += [(time_s, experiment.power_w) for time_s in experiment.sample_times_s().tolist()]
    lines = [f"{time_s},{experiment.strain(time_s)},{power_w},{T_E}" for time_s, power_w in rows]
    path = tmp_path / "input.csv"
    path.write_text("\n".join(["time_s,strain,power_w,ambient_k", *lines, ""]))

    command = [os.environ["SMARIG_BIN"], "simulate", str(path), "--model", "mas"]
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    ours_pa = np.array([float(row["stress_pa"]) for row in csv.DictReader(output.splitlines())])[2:]

    assert fit_percent(simulate_stress_pa(experiment), ours_pa) > 99.5
