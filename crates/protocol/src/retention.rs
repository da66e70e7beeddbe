use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use smarig_input::InputError;
use utoipa::ToSchema;

use crate::limits::{self, MAX_CYCLES};

/// The cycles of a long test that keep their samples. Every cycle keeps its metrics.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Retention {
    pub first: u32,
    pub last: u32,
    /// Every nth cycle; 0 for none.
    pub every: u32,
    /// This many cycles before and after one with an alarm, and that one.
    pub around_alarm: u32,
}

impl Default for Retention {
    fn default() -> Self {
        Self { first: 3, last: 3, every: 0, around_alarm: 2 }
    }
}

impl Retention {
    pub(crate) fn validate(&self) -> Result<(), InputError> {
        [
            ("first", self.first),
            ("last", self.last),
            ("every", self.every),
            ("around_alarm", self.around_alarm),
        ]
        .into_iter()
        .try_for_each(|(field, cycles)| limits::count(field, cycles as usize, 0, MAX_CYCLES as usize))
    }
}

/// Applies a [`Retention`] as a run goes on. Samples are stored first and dropped once no rule can want them, so
/// whenever the run ends, by a crash too, its last cycles are there.
#[derive(Debug, Clone)]
pub struct Thinning {
    keep: Retention,
    first_cycle: u32,
    alarms: BTreeSet<u32>,
}

impl Thinning {
    pub fn new(keep: Retention, first_cycle: u32) -> Self {
        Self { keep, first_cycle, alarms: BTreeSet::new() }
    }

    pub fn note_alarm(&mut self, cycle: u32) {
        self.alarms.insert(cycle);
    }

    /// The cycle whose samples can go now that `ended` is over.
    pub fn cycle_ended(&mut self, ended: u32) -> Option<u32> {
        let Retention { first, last, every, around_alarm } = self.keep;
        let cycle = ended.checked_sub(last.max(around_alarm)).filter(|&cycle| cycle >= self.first_cycle)?;
        self.alarms = self.alarms.split_off(&cycle.saturating_sub(around_alarm));
        let wanted = cycle - self.first_cycle < first
            || (every > 0 && cycle % every == 0)
            || self.alarms.first().is_some_and(|&alarm| alarm <= cycle + around_alarm);
        (!wanted).then_some(cycle)
    }
}
