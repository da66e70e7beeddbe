//! Who may use the rig, and the controls, which anyone may use at any time.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use smarig_engine::{Control, Refusal, RigState};
use tokio::sync::{Mutex, OwnedMutexGuard};
use tokio::time::timeout;

use crate::{Lab, Result};

/// How long a command waits for another's pre-flight, or for the last run to be stored.
const LONGEST_WAIT: Duration = Duration::from_secs(10);
const LONGEST_CONNECTING: Duration = Duration::from_secs(3);

#[derive(Default)]
pub(crate) struct Claims {
    turn: Arc<Mutex<()>>,
    /// Counts aborts and emergency stops, so that work which was asked for before one does not start after it.
    stops: AtomicU64,
}

/// The sole right to set the rig to work or change its set-up. A run keeps it until its end is stored.
#[derive(Clone)]
pub(crate) struct Claim {
    _turn: Arc<OwnedMutexGuard<()>>,
    stops: u64,
}

impl Claims {
    fn stops(&self) -> u64 {
        self.stops.load(Ordering::SeqCst)
    }

    /// Waits for as long as the rig is in use.
    pub async fn next_turn(&self) -> Claim {
        Claim { _turn: Arc::new(self.turn.clone().lock_owned().await), stops: self.stops() }
    }
}

impl Lab {
    /// Waits for no claim and no database, so an emergency stop is never held up.
    pub async fn control(&self, control: Control) -> Result<()> {
        // The queue is halted first, or it could start its next entry as this one ends.
        match control {
            Control::EmergencyStop => self.halt_queue("an operator pressed the emergency stop"),
            Control::Abort => self.halt_queue("an operator aborted the work in hand"),
            Control::StopAtCycleEnd => self.halt_queue("an operator stopped the run"),
            Control::Acknowledge => {
                if let Some(fault) = self.engine().status().faults.first() {
                    self.halt_queue(&fault.message);
                }
            }
            Control::Pause | Control::Resume => {}
        }
        if matches!(control, Control::EmergencyStop | Control::Abort) {
            self.0.claims.stops.fetch_add(1, Ordering::SeqCst);
        }
        Ok(self.engine().control(control).await?)
    }

    /// Refuses at once while the rig works, and waits through the moments between.
    pub(crate) async fn claim(&self) -> Result<Claim> {
        let (mut status, stops) = (self.engine().watch(), self.0.claims.stops());
        let working = status.wait_for(|status| matches!(status.state, RigState::Running | RigState::Paused));
        let claim = tokio::select! {
            biased;
            claim = timeout(LONGEST_WAIT, self.0.claims.next_turn()) => claim.map_err(|_| Refusal::Busy),
            working = working => Err(if working.is_ok() { Refusal::Busy } else { Refusal::Gone }),
        };
        Ok(Claim { stops, ..claim? })
    }

    pub(crate) async fn claim_for_work(&self) -> Result<Claim> {
        self.require_no_fault()?;
        let claim = self.claim().await?;
        self.ready_for_work().await.map(|()| claim)
    }

    /// Until the instruments have answered, the twin does not know where the wire stands.
    pub(crate) async fn ready_for_work(&self) -> Result<()> {
        self.connected(LONGEST_CONNECTING).await?;
        self.require_no_fault()
    }

    pub(crate) fn require_no_fault(&self) -> Result<()> {
        match self.engine().status().faults.first() {
            Some(fault) => Err(Refusal::Faulted(fault.message.clone()).into()),
            None => Ok(()),
        }
    }

    /// Sets the rig to work, unless an operator has stopped it since the claim was asked for.
    pub(crate) async fn begin<T>(
        &self,
        claim: &Claim,
        start: impl Future<Output = Result<T, Refusal>>,
    ) -> Result<T, Refusal> {
        let was_stopped = || self.0.claims.stops() != claim.stops;
        if was_stopped() {
            return Err(Refusal::WrongState("the rig was stopped while this command waited".into()));
        }
        let begun = start.await?;
        // An abort that overtook the start on its way to the rig loop was meant for this work.
        if was_stopped() {
            self.engine().control(Control::Abort).await?;
        }
        Ok(begun)
    }
}
