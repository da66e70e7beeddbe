//! A connected device: readings, demands and the safe command.

use std::sync::Arc;
use std::time::Duration;

use smarig_input::Current;

use super::{DeviceTask, HALT_INTERVAL, TRIES};
use crate::backlog::Backlog;
use crate::error::Result;
use crate::instrument::Device;
use crate::link::Link;
use crate::mailbox::Demand;
use crate::{DeviceError, ForceReading, Report};

pub(super) struct Session<'a> {
    task: &'a mut DeviceTask,
    device: &'a mut Device,
    link: &'a mut Link,
    period: Duration,
    next_poll: Duration,
    /// Moving or switched on, by the last reading or by a command since.
    active: bool,
    /// When the safe command last went out, until it has been read back.
    halted_at: Option<Duration>,
    failures: u32,
    last_success: Duration,
    /// An error that the instrument keeps giving is reported once.
    is_refusing: bool,
    forces_n: Vec<Result<f64>>,
    backlog: Backlog,
}

impl<'a> Session<'a> {
    pub fn new(task: &'a mut DeviceTask, device: &'a mut Device, link: &'a mut Link) -> Self {
        let now = task.clock.now();
        Self {
            period: task.settings.period(),
            next_poll: now,
            active: false,
            halted_at: None,
            failures: 0,
            last_success: now,
            is_refusing: false,
            forces_n: Vec::new(),
            backlog: Backlog::new(task.settings.period(), link),
            task,
            device,
            link,
        }
    }

    /// Ends only when the link is lost.
    pub async fn run(mut self) -> DeviceError {
        let mailbox = Arc::clone(&self.task.mailbox);
        let mut must_halt = mailbox.acknowledge_safing();
        loop {
            if must_halt && let Err(error) = self.halt().await {
                return error;
            }
            tokio::select! {
                biased;
                () = mailbox.alarm() => must_halt = true,
                error = self.serve() => return error,
            }
        }
    }

    async fn serve(&mut self) -> DeviceError {
        loop {
            if let Err(error) = self.turn().await {
                return error;
            }
        }
    }

    /// At most one demand and one reading, so that neither can starve the other.
    async fn turn(&mut self) -> Result<()> {
        if self.device.streams() {
            return self.poll().await;
        }
        if let Some(halted_at) = self.halted_at {
            if self.task.clock.now() >= halted_at + HALT_INTERVAL.max(self.period) {
                self.halt().await?;
            }
        } else if self.failures == 0 {
            match self.obey().await {
                Err(DeviceError::Refused(reason)) => self.task.reporter.refused(reason),
                Err(error) if error.is_transient() => {
                    self.task.reporter.refused(format!("a command may or may not have been obeyed: {error}"));
                    self.note_failure(error)?;
                }
                other => other?,
            }
        }
        let DeviceTask { clock, mailbox, .. } = &*self.task;
        if clock.now() < self.next_poll {
            // A supply's demand goes out with its next reading, so there is nothing to wake for.
            if self.active && matches!(self.device, Device::Power(_)) {
                clock.sleep_until(self.next_poll).await;
                return Ok(());
            }
            if clock.before(self.next_poll, mailbox.posted()).await.is_some() {
                return Ok(());
            }
        }
        // Polls that are overdue are not made up for.
        self.next_poll = (self.next_poll + self.period).max(clock.now());
        self.poll().await
    }

    async fn halt(&mut self) -> Result<()> {
        self.device.instrument().halt(self.link).await?;
        self.next_poll = self.task.clock.now();
        self.halted_at = Some(self.next_poll);
        Ok(())
    }

    async fn obey(&mut self) -> Result<()> {
        let mailbox = &self.task.mailbox;
        if let Device::Drive(drive) = self.device {
            if mailbox.take_clear_faults() {
                drive.clear_faults(self.link).await?;
            }
            if self.active && !drive.replaces_running_move() && mailbox.has_move() {
                return self.halt().await;
            }
        }
        let Some(demand) = mailbox.take_demand() else { return Ok(()) };
        let (least_a, limit_a) = self.task.currents_a.clone().into_inner();
        match (demand, &mut *self.device) {
            (Demand::Move { position_m, speed_m_per_s }, Device::Drive(drive)) => {
                if !(position_m.abs() <= 100.0 && speed_m_per_s > 0.0 && speed_m_per_s <= 100.0) {
                    let reason = format!("cannot move to {position_m} m at {speed_m_per_s} m/s");
                    return Err(DeviceError::Refused(reason));
                }
                self.active = true;
                drive.move_to(self.link, position_m, speed_m_per_s).await
            }
            (Demand::Current { current_a }, _) if !(0.0..=limit_a).contains(&current_a) => {
                let (asked, limit) = (Current(current_a), Current(limit_a));
                Err(DeviceError::Refused(format!("a current of {asked} is outside 0 to {limit}")))
            }
            (Demand::Current { current_a }, Device::Power(source)) if current_a > least_a => {
                self.active = true;
                source.set_current(self.link, current_a).await
            }
            _ if self.active => self.halt().await,
            _ => Ok(()),
        }
    }

    async fn poll(&mut self) -> Result<()> {
        self.link.take_lateness();
        let outcome = self.read().await;
        self.task.reporter.update_health(self.task.clock.now(), self.link.round_trip());
        if outcome.is_err() && self.device.streams() {
            self.backlog.suspect();
        }
        outcome.or_else(|error| self.note_failure(error))
    }

    async fn read(&mut self) -> Result<()> {
        let report = match self.device {
            Device::LoadCell(cell) => {
                self.forces_n.clear();
                let at = cell.read(self.link, &mut self.forces_n).await?;
                self.check_punctual()?;
                return self.report_forces(at);
            }
            Device::Drive(drive) => {
                let mut reading = drive.read(self.link).await?;
                self.check_punctual()?;
                self.active = reading.moving;
                reading.moving |= self.task.mailbox.has_move();
                reading.at = self.task.reporter.stamp(reading.at);
                Report::Drive(reading)
            }
            Device::Power(source) => {
                let mut reading = source.read(self.link).await?;
                self.check_punctual()?;
                self.active = reading.output_on;
                reading.at = self.task.reporter.stamp(reading.at);
                Report::Power(reading)
            }
        };
        self.note_reading(report);
        if !self.active && self.halted_at.take().is_some() && self.task.mailbox.finish_safing() {
            self.task.reporter.safe();
        }
        Ok(())
    }

    fn check_punctual(&mut self) -> Result<()> {
        match self.link.take_lateness() {
            true => Err(too_late()),
            false => Ok(()),
        }
    }

    fn report_forces(&mut self, last_at: Duration) -> Result<()> {
        let count = self.forces_n.len() as u32;
        let spacing =
            if self.device.streams() { self.backlog.spacing(last_at, count) } else { Some(self.period) };
        let Some(spacing) = spacing else {
            (0..count).for_each(|_| self.task.reporter.dropped(&too_late()));
            return Ok(());
        };
        let mut forces_n = std::mem::take(&mut self.forces_n);
        for (later, force_n) in (0..count).rev().zip(forces_n.drain(..)) {
            match force_n {
                Ok(force_n) => {
                    let at = self.task.reporter.stamp(last_at.saturating_sub(later * spacing));
                    self.note_reading(Report::Force(ForceReading { at, force_n }));
                }
                Err(error) => self.note_failure(error)?,
            }
        }
        self.forces_n = forces_n;
        Ok(())
    }

    fn note_reading(&mut self, reading: Report) {
        (self.failures, self.is_refusing, self.last_success) = (0, false, self.task.clock.now());
        self.task.reporter.reading(reading);
    }

    /// Gives the error back if it ends the link. That takes both time and several failures, so that neither a
    /// stall of this process nor a short burst of noise is enough.
    fn note_failure(&mut self, error: DeviceError) -> Result<()> {
        self.failures = self.failures.saturating_add(1);
        let failing_for = self.task.clock.now().saturating_sub(self.last_success);
        let is_hopeless = self.failures >= TRIES && failing_for >= TRIES * self.link.timeout();
        match error {
            _ if is_hopeless || !error.is_transient() => return Err(error),
            DeviceError::Refused(reason) if !self.is_refusing => {
                self.is_refusing = true;
                // It was made before this was known, and could switch on what someone has just switched off.
                self.task.mailbox.forget_current();
                self.task.reporter.refused(reason);
            }
            _ => self.task.reporter.dropped(&error),
        }
        Ok(())
    }
}

fn too_late() -> DeviceError {
    DeviceError::Unreadable("a value came too late to be given a time".into())
}
