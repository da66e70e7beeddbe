//! Sees stress vanish faster than unloading or cooling can explain: a slip, or a break that no current would reveal.

use std::collections::VecDeque;

use smarig_input::Stress;
use smarig_record::Sample;

use super::Cause;
use crate::status::Notice;

/// Less than this could be a taut wire going slack under an uncalibrated twin.
const LEAST_BREAKING_STRESS_PA: f64 = 40e6;
/// Of the stress before, what a broken wire may still seem to carry.
const BROKEN_SHARE: f64 = 0.05;
/// A real wire may unload this much faster than its twin.
const TWIN_MARGIN: f64 = 1.5;

#[derive(Clone, Copy)]
struct Point {
    time_s: f64,
    strain: f64,
    stress_pa: f64,
    twin_stress_pa: f64,
}

pub(crate) struct SuddenDrop {
    window_s: f64,
    points: VecDeque<Point>,
}

#[derive(Clone, Copy)]
pub(crate) struct Fall {
    from_pa: f64,
    to_pa: f64,
    /// The part that neither the twin nor elastic unloading accounts for.
    pub unexplained_pa: f64,
}

impl SuddenDrop {
    pub fn new(load_cell_period_s: f64) -> Self {
        Self { window_s: (2.5 * load_cell_period_s).max(0.05), points: VecDeque::new() }
    }

    pub fn forget(&mut self) {
        self.points.clear();
    }

    pub fn add(&mut self, sample: &Sample, modulus_pa: f64) -> Option<Fall> {
        let (Some(strain), Some(stress_pa), Some(twin_stress_pa)) =
            (sample.strain, sample.stress_pa, sample.twin_stress_pa)
        else {
            self.forget();
            return None;
        };
        while self.points.get(1).is_some_and(|point| point.time_s <= sample.time_s - self.window_s) {
            self.points.pop_front();
        }
        self.points.push_back(Point { time_s: sample.time_s, strain, stress_pa, twin_stress_pa });
        let before = self.points[0];
        let explained_pa = (TWIN_MARGIN * (before.twin_stress_pa - twin_stress_pa))
            .max(modulus_pa * (before.strain - strain));
        let unexplained_pa = before.stress_pa - stress_pa - explained_pa.max(0.0);
        Some(Fall { from_pa: before.stress_pa, to_pa: stress_pa, unexplained_pa })
    }
}

impl Fall {
    pub fn as_break(self) -> Option<Notice> {
        (self.unexplained_pa > LEAST_BREAKING_STRESS_PA && self.to_pa < BROKEN_SHARE * self.from_pa)
            .then(|| self.notice(Cause::BrokenWire, "the wire broke or came out of a clamp"))
    }

    pub(super) fn notice(self, cause: Cause, meaning: &str) -> Notice {
        let message = format!(
            "the stress fell at once from {} to {}: {meaning}",
            Stress(self.from_pa),
            Stress(self.to_pa)
        );
        cause.notice(message, [("stress_before_pa", self.from_pa), ("stress_pa", self.to_pa)])
    }
}
