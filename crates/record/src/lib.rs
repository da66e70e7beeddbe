//! What the rig measures and remembers, as plain data. Every number is SI, with its unit in its name.

mod cycle;
mod event;
mod run;
mod sample;

pub use cycle::{CycleMetrics, Fit};
pub use event::{Event, Severity};
pub use run::RunStatus;
pub use sample::{Sample, Stale, TwinMode};
