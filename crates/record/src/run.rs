use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum RunStatus {
    Running,
    Paused,
    Completed,
    /// Ended early at the end of a cycle, by an operator.
    Stopped,
    Aborted,
    /// Ended by an interlock or an emergency stop.
    Faulted,
    /// The server ended while the run was under way.
    Interrupted,
}
