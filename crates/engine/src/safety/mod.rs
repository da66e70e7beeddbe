//! What stops the rig: interlocks on raw readings, and alarms on the twin's residuals.

mod alarms;
mod cause;
mod interlocks;
mod sudden_drop;
mod transitions;

pub(crate) use alarms::Alarms;
pub(crate) use cause::{Cause, hazard_notice};
pub(crate) use interlocks::{Interlocks, Verdict};
pub(crate) use sudden_drop::{Fall, SuddenDrop};
pub(crate) use transitions::{Trigger, Veto, transition};
