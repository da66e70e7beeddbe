//! Whether the queue may start its next entry. It lives in memory, so that a stop waits for no disk.

use crate::{Lab, Result, Topic};

#[derive(Debug, Default)]
pub(crate) struct Gate {
    paused_by_operator: bool,
    /// The first fault, abort or restart since the queue last ran.
    halted_by: Option<String>,
    /// Counts them all, so that reopening cannot undo one that came meanwhile.
    halts: u64,
}

impl Gate {
    pub(super) fn is_open(&self) -> bool {
        !self.paused_by_operator && self.halted_by.is_none()
    }

    /// A halt has nothing to hold back in an empty queue.
    pub(super) fn reason(&self, queue_is_empty: bool) -> Option<String> {
        let by_operator = || self.paused_by_operator.then(|| "an operator paused the queue".into());
        self.halted_by.clone().filter(|_| !queue_is_empty).or_else(by_operator)
    }
}

impl Lab {
    /// The running entry goes on, and no other starts.
    pub fn pause_queue(&self) {
        self.0.gate.send_modify(|gate| gate.paused_by_operator = true);
        self.changed(Topic::Queue);
    }

    pub fn resume_queue(&self) -> Result<()> {
        self.require_no_fault()?;
        self.0.gate.send_modify(|gate| (gate.paused_by_operator, gate.halted_by) = (false, None));
        self.changed(Topic::Queue);
        Ok(())
    }

    pub(crate) fn halt_queue(&self, reason: &str) {
        self.0.gate.send_modify(|gate| {
            gate.halted_by.get_or_insert_with(|| reason.into());
            gate.halts += 1;
        });
        self.changed(Topic::Queue);
    }

    /// Giving new work to a sound rig with an empty queue is itself the command to go on.
    pub(crate) async fn reopen_empty_queue(&self) -> Result<()> {
        let halts = self.0.gate.borrow().halts;
        if self.require_no_fault().is_ok() && self.store().queue().await?.is_empty() {
            self.0.gate.send_modify(|gate| _ = gate.halted_by.take_if(|_| gate.halts == halts));
        }
        Ok(())
    }
}
