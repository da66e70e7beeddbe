//! Faults the rig before the data disk is full.

use std::time::Duration;

use smarig_input::DataSize;
use smarig_store::StoreError;

use crate::{Lab, Result};

const HAZARD: &str = "low_disk";
const LOOK_EVERY: Duration = Duration::from_millis(500);

/// Looks once before it returns, so that no run starts on a disk that is low already.
pub(crate) async fn watch(lab: &Lab) {
    let mut is_low = look(lab, false).await;
    let lab = lab.clone();
    tokio::spawn(async move {
        while !*lab.0.closing.borrow() {
            tokio::time::sleep(LOOK_EVERY).await;
            is_low = look(&lab, is_low).await;
        }
    });
}

async fn look(lab: &Lab, was_low: bool) -> bool {
    let least = lab.engine().config().limits.min_free_disk;
    let trouble = match lab.free_disk().await {
        Ok(free) if free >= least => None,
        Ok(free) => Some(format!("the data disk has {free} free, less than the limit of {least}")),
        Err(error) => Some(format!("the data disk's free space cannot be read: {error}")),
    };
    let is_low = trouble.is_some();
    if is_low != was_low {
        lab.set_hazard(HAZARD, trouble).await;
    }
    is_low
}

impl Lab {
    pub(crate) async fn free_disk(&self) -> Result<DataSize> {
        let store = self.store().clone();
        Ok(DataSize(tokio::task::spawn_blocking(move || store.free_bytes()).await?? as f64))
    }

    /// For an import, a replay or a backup, which must not use up the room that the rig needs.
    pub async fn require_disk_room(&self, bytes: u64) -> Result<()> {
        let needed = self.engine().config().limits.min_free_disk.0 + bytes as f64;
        if self.free_disk().await?.0 < needed { Err(StoreError::DiskFull.into()) } else { Ok(()) }
    }

    /// Raises the hazard with that message, or clears it.
    pub(crate) async fn set_hazard(&self, code: &'static str, message: Option<String>) {
        let outcome = match message {
            Some(message) => self.engine().raise_hazard(code, message).await,
            None => self.engine().clear_hazard(code).await,
        };
        if let Err(refusal) = outcome {
            tracing::debug!("the rig was not told of {code}: {refusal}");
        }
    }
}
