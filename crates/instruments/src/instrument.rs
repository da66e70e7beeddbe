//! What a driver implements. Any of these calls may be cancelled at any await, to let the safe command out.

use std::time::Duration;

use async_trait::async_trait;

use crate::error::Result;
use crate::link::{Dialogue, Link};
use crate::{DriveReading, PowerReading};

#[async_trait]
pub(crate) trait Instrument: Send {
    fn dialogue(&self) -> Dialogue;

    /// The first exchange on a newly opened port. Changes nothing that moves or heats.
    async fn identify(&mut self, link: &mut Link) -> Result<String>;

    /// What is moving or switched on, if anything. Must work before `configure`.
    async fn activity(&mut self, _link: &mut Link) -> Result<Option<String>> {
        Ok(None)
    }

    /// Sends the safe command at once and waits for no reply. Must work before `identify`, and be harmless to repeat.
    async fn halt(&mut self, _link: &mut Link) -> Result<()> {
        Ok(())
    }

    /// Runs on every connect, once the instrument is safe.
    async fn configure(&mut self, _link: &mut Link) -> Result<()> {
        Ok(())
    }
}

#[async_trait]
pub(crate) trait Drive: Instrument {
    async fn read(&mut self, link: &mut Link) -> Result<DriveReading>;

    /// Starts a bounded move and returns without waiting for its end.
    async fn move_to(&mut self, link: &mut Link, position_m: f64, speed_m_per_s: f64) -> Result<()>;

    /// If not, a running move is halted before the next is sent.
    fn replaces_running_move(&self) -> bool;

    async fn clear_faults(&mut self, link: &mut Link) -> Result<()>;
}

#[async_trait]
pub(crate) trait LoadCell: Instrument {
    /// Adds one or more forces in newtons, oldest first, with an error in the place of each damaged one.
    /// Returns when the last was true.
    async fn read(&mut self, link: &mut Link, forces_n: &mut Vec<Result<f64>>) -> Result<Duration>;

    fn streams(&self) -> bool {
        true
    }
}

#[async_trait]
pub(crate) trait PowerSource: Instrument {
    async fn read(&mut self, link: &mut Link) -> Result<PowerReading>;

    /// Switches the output on if it is off. A new level may wait to go out with the next `read`.
    async fn set_current(&mut self, link: &mut Link, current_a: f64) -> Result<()>;
}

pub(crate) enum Device {
    Drive(Box<dyn Drive>),
    LoadCell(Box<dyn LoadCell>),
    Power(Box<dyn PowerSource>),
}

impl Device {
    pub fn instrument(&mut self) -> &mut dyn Instrument {
        match self {
            Self::Drive(drive) => drive.as_mut(),
            Self::LoadCell(cell) => cell.as_mut(),
            Self::Power(source) => source.as_mut(),
        }
    }

    pub fn streams(&self) -> bool {
        matches!(self, Self::LoadCell(cell) if cell.streams())
    }
}
