//! A wire that works against a weight, a spring, a mass and a damper, in any combination.

use smarig_input::{Damping, Force, InputError, Mass, Stiffness};

use super::pace::Pace;
use crate::signals::{STEP_RANGE_S, limited};
use crate::{Hybrid, Output, Wire};

const STANDARD_GRAVITY_M_PER_S2: f64 = 9.80665;
/// No alloy bears the stress of this much elastic strain.
const LARGEST_ELASTIC_STRAIN: f64 = 0.1;
/// The error allowed in a substep. It resolves ringing of some tens of kPa.
const STRAIN_TOLERANCE: f64 = 1e-8;

/// With `u` the wire's elongation from its austenitic length, and `f` its force:
/// `mass·ü + damping·u̇ = force − stiffness·u − f`.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Load {
    /// The pull on the wire at zero strain: a weight, or a spring's preload.
    pub force_n: f64,
    /// How fast that pull falls as the wire lengthens.
    pub stiffness_n_per_m: f64,
    /// Inertia only. A hanging mass adds its weight to `force_n` as well.
    pub mass_kg: f64,
    pub damping_n_s_per_m: f64,
}

impl Load {
    /// The constant pull of a hanging mass. Set `mass_kg` too if it moves fast enough to bounce.
    pub fn weight(mass_kg: f64) -> Self {
        Self { force_n: mass_kg * STANDARD_GRAVITY_M_PER_S2, ..Self::default() }
    }

    fn validate(&self, wire: &Wire) -> Result<(), InputError> {
        let largest_n = LARGEST_ELASTIC_STRAIN * wire.0.softest_modulus_pa * wire.0.area_m2;
        Force(self.force_n).within("force", 0.0, largest_n)?;
        Stiffness(self.stiffness_n_per_m).within("stiffness", 0.0, 1e12)?;
        Mass(self.mass_kg).within("mass", 0.0, 1e5)?;
        Damping(self.damping_n_s_per_m).within("damping", 0.0, 1e9).map(drop)
    }
}

/// A [`Load`] as the wire feels it: stress against strain and its rates.
#[derive(Debug, Clone, Copy)]
struct StressLoad {
    stress_pa: f64,
    stiffness_pa: f64,
    damping_pa_s: f64,
    inertia_pa_s2: f64,
}

/// The wire and its load's motion, with what the last substep changed.
#[derive(Debug, Clone)]
struct Motion {
    model: Hybrid,
    rate_per_s: f64,
    acceleration_per_s2: f64,
    last_dt_s: f64,
    last_strain_change: f64,
    last_rate_change_per_s: f64,
}

/// A wire under the hybrid model, coupled to a [`Load`]. Stepping it allocates nothing.
#[derive(Debug, Clone)]
pub struct Actuator {
    load: StressLoad,
    motion: Motion,
    pace: Pace,
}

impl Actuator {
    /// Starts at rest, at the steady temperature and on the outer loading branch.
    pub fn start(wire: &Wire, load: Load, power_w: f64, ambient_k: f64) -> Result<Self, InputError> {
        load.validate(wire)?;
        let per_m = wire.0.geometry.length_m / wire.0.area_m2;
        let load = StressLoad {
            stress_pa: load.force_n / wire.0.area_m2,
            stiffness_pa: load.stiffness_n_per_m * per_m,
            damping_pa_s: load.damping_n_s_per_m * per_m,
            inertia_pa_s2: load.mass_kg * per_m,
        };
        let steady_k = wire.limited_steady_k(power_w, ambient_k, wire.0.reference_k);
        let motion = Motion {
            model: Hybrid::start_against(wire, (load.stress_pa, load.stiffness_pa), steady_k),
            rate_per_s: 0.0,
            acceleration_per_s2: 0.0,
            last_dt_s: f64::INFINITY,
            last_strain_change: 0.0,
            last_rate_change_per_s: 0.0,
        };
        Ok(Self { load, motion, pace: Pace::new() })
    }

    /// Advances by `dt_s`, which may be any length. The output's strain is the load's position.
    pub fn step(&mut self, dt_s: f64, power_w: f64, ambient_k: f64) -> Output {
        let load = self.load;
        let steady_k =
            self.motion.model.wire().limited_steady_k(power_w, ambient_k, self.output().temperature_k);
        if load.inertia_pa_s2 == 0.0 && load.damping_pa_s == 0.0 {
            let dt_s = limited(dt_s, STEP_RANGE_S, 0.0);
            self.motion.model.step_against(dt_s, (load.stress_pa, load.stiffness_pa), steady_k);
        } else {
            self.pace.cover(dt_s, &mut self.motion, |motion, dt_s| motion.after(dt_s, &load, steady_k));
        }
        self.output()
    }

    /// The wire now.
    pub fn output(&self) -> Output {
        self.motion.model.output()
    }
}

impl Motion {
    /// One substep of the two-step backward differentiation formula, and its error in tolerances.
    ///
    /// The formula turns mass and damper into one more spring, so the wire and its load are a single
    /// equation, which stays stable however stiff the wire is.
    fn after(&self, dt_s: f64, load: &StressLoad, steady_k: f64) -> (Self, f64) {
        let strain = self.model.output().strain;
        let growth = dt_s / self.last_dt_s;
        let carried = growth * growth / (1.0 + 2.0 * growth);
        let span_s = dt_s * (1.0 + growth) / (1.0 + 2.0 * growth);
        let base_strain = strain + carried * self.last_strain_change;
        let base_rate_per_s = self.rate_per_s + carried * self.last_rate_change_per_s;
        let drag_pa = (load.damping_pa_s + load.inertia_pa_s2 / span_s) / span_s;
        let stress_pa =
            load.stress_pa + drag_pa * base_strain + load.inertia_pa_s2 * base_rate_per_s / span_s;

        let mut model = self.model.clone();
        model.step_against(dt_s, (stress_pa, load.stiffness_pa + drag_pa), steady_k);
        let reached = model.output().strain;
        let rate_per_s = (reached - base_strain) / span_s;
        let foreseen = strain + dt_s * (self.rate_per_s + 0.5 * dt_s * self.acceleration_per_s2);
        let next = Self {
            model,
            rate_per_s,
            acceleration_per_s2: (rate_per_s - base_rate_per_s) / span_s,
            last_dt_s: dt_s,
            last_strain_change: reached - strain,
            last_rate_change_per_s: rate_per_s - self.rate_per_s,
        };
        (next, (reached - foreseen).abs() / STRAIN_TOLERANCE)
    }
}
