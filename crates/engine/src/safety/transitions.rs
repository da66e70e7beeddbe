//! The one transition table. Nothing else changes the rig's state.

use crate::{Control, RigState};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Trigger {
    Control(Control),
    /// Every instrument has answered.
    Connected,
    Start,
    /// The program has run out.
    Finished,
    /// Drive and supply have read back as safe, and the last samples are in.
    Settled,
    Trip,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Veto {
    Busy,
    Faulted,
    /// The state will pass by itself.
    Wait,
    NothingRuns,
}

pub(crate) fn transition(state: RigState, trigger: Trigger) -> Result<RigState, Veto> {
    use Control::{Abort, Acknowledge, EmergencyStop, Pause, Resume, StopAtCycleEnd};
    use RigState::{Connecting, Faulted, Idle, Paused, Running, Stopping};
    use Trigger::{Connected, Control as Operator, Finished, Settled, Start, Trip};

    match (state, trigger) {
        (_, Trip | Operator(EmergencyStop)) => Ok(Faulted),

        (Running | Paused, Operator(Abort) | Finished) => Ok(Stopping),
        (Running | Paused, Operator(Pause)) => Ok(Paused),
        (Running | Paused, Operator(Resume)) => Ok(Running),
        (Running | Paused, Operator(StopAtCycleEnd)) => Ok(state),
        (Running | Paused, Start) => Err(Veto::Busy),

        (Idle, Start) => Ok(Running),
        (Connecting, Connected) | (Stopping, Settled) | (Faulted, Operator(Acknowledge)) => Ok(Idle),
        (Connecting | Stopping, Start) => Err(Veto::Wait),
        (Faulted, Start | Operator(Pause | Resume | StopAtCycleEnd)) => Err(Veto::Faulted),
        (Connecting | Idle | Stopping, Operator(Pause | Resume | StopAtCycleEnd)) => Err(Veto::NothingRuns),

        (_, Operator(Abort | Acknowledge) | Connected | Finished | Settled) => Ok(state),
    }
}
