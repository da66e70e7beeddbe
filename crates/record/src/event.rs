use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Something that happened on the rig.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Event {
    /// The run it happened in, if any.
    pub run_id: Option<i64>,
    /// Seconds into that run.
    pub time_s: Option<f64>,
    pub severity: Severity,
    /// A stable word for programs, such as `step_started`, `gap` or `over_force`.
    pub code: String,
    pub message: String,
    /// The values behind it, in SI units.
    #[schema(value_type = Object)]
    pub details: serde_json::Map<String, serde_json::Value>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Severity {
    /// Frequent and routine, such as the twin changing mode.
    Detail,
    Info,
    Warning,
    Fault,
}
