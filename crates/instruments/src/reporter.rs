//! Sends one device's reports without ever waiting for the rig loop, and keeps its health figures.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::mpsc;

use crate::mailbox::Mailbox;
use crate::{DeviceError, Report, Role};

pub(crate) const QUEUE_LENGTH: usize = 16_384;
/// Readings leave this much of the queue free, so that a slow reader never misses `Lost` or `Safe`.
const RESERVED: usize = 1024;
const RATE_WINDOW: Duration = Duration::from_secs(1);

pub(crate) struct Reporter {
    role: Role,
    reports: mpsc::Sender<Report>,
    mailbox: Arc<Mailbox>,
    latency: Duration,
    last_at: Duration,
    window_start: Duration,
    window_readings: u32,
    lost_for: Option<DeviceError>,
    was_connected: bool,
}

impl Reporter {
    pub fn new(role: Role, reports: mpsc::Sender<Report>, mailbox: Arc<Mailbox>, latency: Duration) -> Self {
        Self {
            role,
            reports,
            mailbox,
            latency,
            last_at: Duration::ZERO,
            window_start: Duration::ZERO,
            window_readings: 0,
            lost_for: None,
            was_connected: false,
        }
    }

    /// The time to report for a value that the link dates `at`.
    pub fn stamp(&mut self, at: Duration) -> Duration {
        self.last_at = at.saturating_sub(self.latency).max(self.last_at + Duration::from_micros(1));
        self.last_at
    }

    pub fn reading(&mut self, reading: Report) {
        self.window_readings += 1;
        if !self.send_routine(reading) {
            self.mailbox.health().dropped += 1;
        }
    }

    pub fn update_health(&mut self, now: Duration, round_trip: Option<Duration>) {
        let window = now.saturating_sub(self.window_start);
        if window >= RATE_WINDOW {
            let mut health = self.mailbox.health();
            health.readings_per_s = f64::from(self.window_readings) / window.as_secs_f64();
            health.round_trip_s = round_trip.map(|time| time.as_secs_f64());
            (self.window_start, self.window_readings) = (now, 0);
        }
    }

    pub fn dropped(&self, error: &DeviceError) {
        self.mailbox.health().dropped += 1;
        self.send_routine(Report::Dropped { role: self.role, reason: error.to_string() });
    }

    pub fn refused(&self, reason: String) {
        self.send(Report::Refused { role: self.role, reason });
    }

    pub fn safe(&self) {
        self.send(Report::Safe { role: self.role });
    }

    pub fn connected(&mut self, now: Duration, identity: String, found_active: Option<String>) {
        self.mailbox.health().reconnects += u64::from(self.was_connected);
        (self.was_connected, self.lost_for) = (true, None);
        (self.window_start, self.window_readings) = (now, 0);
        self.send(Report::Connected { role: self.role, identity, found_active });
    }

    pub fn lost(&mut self, error: DeviceError) {
        let mut health = self.mailbox.health();
        (health.readings_per_s, health.round_trip_s) = (0.0, None);
        drop(health);
        // Garbage differs every time, but is one reason.
        let is_same = |last: &DeviceError| {
            *last == error
                || matches!((last, &error), (DeviceError::Unreadable(_), DeviceError::Unreadable(_)))
        };
        if !self.lost_for.as_ref().is_some_and(is_same) {
            let advice = match error {
                DeviceError::Silent => "; check the instrument's power, the cable and the baud rate",
                DeviceError::Unreadable(_) => "; check the baud rate, and that this is the right port",
                _ => "",
            };
            self.send(Report::Lost { role: self.role, reason: format!("{error}{advice}") });
        }
        self.lost_for = Some(error);
    }

    fn send_routine(&self, report: Report) -> bool {
        self.reports.capacity() > RESERVED && self.reports.try_send(report).is_ok()
    }

    fn send(&self, report: Report) {
        if let Err(mpsc::error::TrySendError::Full(report)) = self.reports.try_send(report) {
            tracing::error!(?report, "the rig loop takes no reports");
        }
    }
}
