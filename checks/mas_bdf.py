"""The MAS equations under SciPy's BDF solver, the stand-in for the paper's ode15s.

It shares no code or parameter file with the Rust models, so it also checks them.
"""

from dataclasses import dataclass
from math import exp, log1p, pi

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import BDF, DenseOutput
from scipy.optimize import brentq

Series = NDArray[np.float64]

# The paper's symbols and values, in SI units.
R0, L0, RHO_V, T0, T_E = 37.5e-6, 0.1, 6500.0, 393.0, 298.0
E_A, E_M, EPS_T = 50e9, 31e9, 4.07e-2
LAMBDA, C_V, H_M = 235.0, 450.0, 22e3
TAU_X, V_L, K_B = 0.01, 5e-23, 1.38e-23
WATTS_PER_KELVIN = LAMBDA * 2 * pi * R0 * L0
JOULES_PER_KELVIN = pi * R0**2 * L0 * RHO_V * C_V

# Ours: see docs/model.md.
ROUNDNESS, REVERSAL_PA, LEAST_WIDTH_PA = 0.1, 3e6, 1e6

# An error of 1e-5 in x is 20 kPa; ode15s's default of 1e-3 would be most of a reversal's 3 MPa.
RELATIVE_TOLERANCE, ABSOLUTE_TOLERANCE = 1e-5, 1e-7


def loading_pa(x: float) -> float:
    return 2.397e8 * log1p(120 * x) - 8.765e8 * log1p(4 * (1 - x)) - 1.560e9 * x + 1.411e9


def open_unloading_pa(x: float) -> float:
    return 5.245e8 * log1p(9.5 * x) - 1.791e8 * log1p(100 * (1 - x)) - 1.060e9 * x + 8.263e8


START_GAP_PA, END_GAP_PA = (loading_pa(x) - open_unloading_pa(x) for x in (0.0, 1.0))


def unloading_pa(x: float) -> float:
    return open_unloading_pa(x) + START_GAP_PA * (1 - x) + END_GAP_PA * x


def stress_pa(strain: float, x: float) -> float:
    return (strain - EPS_T * x) / (x / E_M + (1 - x) / E_A)


def stress_at_t0_pa(strain: float, x: float, temperature_k: float) -> float:
    steps = 7.709e6 / (1 + exp(-80 * (x + 1e-3))) - 3.904e5 / (1 + exp(20 * (x - 1)))
    return stress_pa(strain, x) - (steps + 3.997e5 * x + 3.821e5) * (temperature_k - T0)


@dataclass(frozen=True)
class Experiment:
    """From the reset, the wire settles at its power and is then cycled."""

    peak_strain: float
    strain_rate_per_s: float
    power_w: float
    reset_power_w: float = 0.5
    settling_s: float = 3.0
    cycles: int = 3
    step_s: float = 0.01

    @property
    def leg_s(self) -> float:
        return self.peak_strain / self.strain_rate_per_s

    def corner_times_s(self) -> list[float]:
        return [self.settling_s + leg * self.leg_s for leg in range(2 * self.cycles + 1)]

    def sample_times_s(self) -> Series:
        return self.step_s * np.arange(1.0, round(self.corner_times_s()[-1] / self.step_s) + 1)

    def strain(self, time_s: float) -> float:
        legs = max(time_s - self.settling_s, 0.0) / self.leg_s
        return self.peak_strain * (1 - abs(legs % 2 - 1))


class MasWire:
    """The state is (x, T). The loop memory changes only between the solver's steps."""

    def __init__(self, experiment: Experiment) -> None:
        self.experiment = experiment
        start_k = T_E + experiment.reset_power_w / WATTS_PER_KELVIN
        start_x = brentq(lambda x: stress_at_t0_pa(0.0, x, start_k) - loading_pa(x), 0.0, 1.0)
        self.start = np.array([start_x, start_k])
        self.reversals: list[float] = []
        self.extreme_pa = loading_pa(start_x)

    @property
    def direction(self) -> int:
        return -1 if len(self.reversals) % 2 else 1

    def rates(self, time_s: float, state: Series) -> list[float]:
        x, temperature_k = state.tolist()
        inside = min(max(x, 0.0), 1.0)
        high, low = loading_pa(inside), unloading_pa(inside)
        well = EPS_T / max(high - low, LEAST_WIDTH_PA)
        ends = [1.0, 0.0, *self.reversals]  # where the branch that each point left would have closed
        for index, point in enumerate(self.reversals):
            reach = ROUNDNESS * abs(ends[index] - point)
            distance = max(inside - point if index % 2 else point - inside, 0.0)
            shift = reach / (reach + distance) * (high - low) if reach else 0.0
            high, low = (high - shift, low) if index % 2 else (high, low + shift)

        stress = stress_at_t0_pa(self.experiment.strain(time_s), inside, temperature_k)
        per_energy = V_L / (K_B * max(temperature_k, 1.0))
        to_martensite = exp(-per_energy * 0.5 * (1 / E_A + well) * max(high - stress, 0.0) ** 2) / TAU_X
        to_austenite = exp(-per_energy * 0.5 * (1 / E_M + well) * max(stress - low, 0.0) ** 2) / TAU_X
        x_rate = to_martensite * (1 - x) - to_austenite * x
        heating_w = self.experiment.power_w - WATTS_PER_KELVIN * (temperature_k - T_E)
        return [x_rate, heating_w / JOULES_PER_KELVIN + H_M / C_V * x_rate]

    def remember(self, start_s: float, end_s: float, path: DenseOutput) -> float | None:
        """Follows one solver step. If a reversal or a closing loop changes the branches, gives its time."""

        def stress_at(time_s: float) -> float:
            return stress_at_t0_pa(self.experiment.strain(time_s), *path(time_s))

        def past_reversal(time_s: float) -> float:
            return self.direction * (self.extreme_pa - stress_at(time_s)) - REVERSAL_PA

        def past_closure(time_s: float) -> float:
            return float(self.direction * (path(time_s)[0] - self.reversals[-2]))

        if len(self.reversals) >= 2 and past_closure(end_s) >= 0:
            time_s: float = brentq(past_closure, start_s, end_s) if past_closure(start_s) < 0 else end_s
            del self.reversals[-2:]
            return time_s
        past_pa = past_reversal(end_s)
        if past_pa > 0:
            time_s = brentq(past_reversal, start_s, end_s) if past_reversal(start_s) < 0 else end_s
            self.reversals.append(float(path(time_s)[0]))
            self.extreme_pa = stress_at(time_s)
            return time_s
        if past_pa < -REVERSAL_PA:
            self.extreme_pa = stress_at(end_s)
        return None


def simulate_stress_pa(experiment: Experiment) -> Series:
    """The stress at each of the experiment's sample times."""
    wire = MasWire(experiment)
    times_s = experiment.sample_times_s()
    fractions = np.full_like(times_s, np.nan)
    time_s, state, filled = 0.0, wire.start, 0
    for corner_s in experiment.corner_times_s():
        # The solver starts afresh wherever its right-hand side has a corner.
        while time_s < corner_s:
            solver = BDF(wire.rates, time_s, state, corner_s, rtol=RELATIVE_TOLERANCE, atol=ABSOLUTE_TOLERANCE)
            event_s = None
            while solver.status == "running" and event_s is None:
                if failure := solver.step():
                    raise RuntimeError(f"BDF failed at {solver.t} s of {experiment}: {failure}")
                path = solver.dense_output()
                event_s = wire.remember(time_s, solver.t, path)
                time_s = solver.t if event_s is None else event_s
                reached = int(np.searchsorted(times_s, time_s + 1e-9))
                fractions[filled:reached], filled = path(times_s[filled:reached])[0], reached
            state = path(time_s)
    states = zip(times_s.tolist(), fractions.tolist(), strict=True)
    return np.array([stress_pa(experiment.strain(t), x) for t, x in states])


def fit_percent(reference: Series, other: Series) -> float:
    return float(100 * (1 - np.linalg.norm(reference - other) / np.linalg.norm(reference - reference.mean())))
