//! The task that owns one device: it connects, serves the link until it fails, and connects again.

mod serve;

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Duration;

use smarig_clock::Clock;
use tokio::sync::mpsc;

use crate::config::{LinkSettings, duration};
use crate::error::Result;
use crate::instrument::Instrument;
use crate::link::Link;
use crate::mailbox::Mailbox;
use crate::reporter::Reporter;
use crate::{Connector, DeviceConfigs, DeviceError, Report, Role, Supervision};

const FIRST_BACKOFF: Duration = Duration::from_millis(100);
const LONGEST_BACKOFF: Duration = Duration::from_secs(1);
/// While the device may still be on or moving.
const LONGEST_URGENT_BACKOFF: Duration = Duration::from_millis(200);
/// How long a safe command that is already due lets a newly opened device be asked what it was doing.
const FIRST_LOOK: Duration = Duration::from_millis(40);
/// Failures in a row before a link is given up.
pub(crate) const TRIES: u32 = 3;
const STOPPING_LIMIT: Duration = Duration::from_secs(3);
const HALT_INTERVAL: Duration = Duration::from_millis(50);

pub(crate) struct DeviceTask {
    role: Role,
    configs: DeviceConfigs,
    supervision: Supervision,
    settings: LinkSettings,
    /// Less than this switches the output off.
    currents_a: RangeInclusive<f64>,
    connector: Arc<dyn Connector>,
    clock: Clock,
    mailbox: Arc<Mailbox>,
    reporter: Reporter,
    /// Kept until it has been reported, which may take several attempts to connect.
    found_active: Option<String>,
}

impl DeviceTask {
    pub fn new(
        role: Role,
        configs: &DeviceConfigs,
        supervision: Supervision,
        connector: Arc<dyn Connector>,
        clock: Clock,
        mailbox: Arc<Mailbox>,
        reports: mpsc::Sender<Report>,
    ) -> Self {
        let settings = configs.link(role);
        Self {
            role,
            configs: configs.clone(),
            supervision,
            currents_a: configs.power.min_current_a() / 2.0..=supervision.current_limit_a,
            reporter: Reporter::new(role, reports, Arc::clone(&mailbox), duration(settings.latency)),
            settings,
            connector,
            clock,
            mailbox,
            found_active: None,
        }
    }

    pub async fn run(mut self) {
        let mut backoff = FIRST_BACKOFF;
        let mut was_open = false;
        loop {
            let mut device = self.configs.device(self.role, self.supervision);
            let dialogue = device.instrument().dialogue();
            match Link::open(&*self.connector, self.role, &self.settings, dialogue, &self.clock).await {
                Err(error) => self.reporter.lost(error),
                Ok(mut link) => {
                    if std::mem::replace(&mut was_open, true) {
                        link.expect_old_markers();
                    }
                    let error = match self.connect(device.instrument(), &mut link).await {
                        Err(error) => error,
                        Ok(identity) => {
                            backoff = FIRST_BACKOFF;
                            self.mailbox.set_connected(true);
                            self.reporter.connected(self.clock.now(), identity, self.found_active.take());
                            serve::Session::new(&mut self, &mut device, &mut link).run().await
                        }
                    };
                    self.mailbox.set_connected(false);
                    let may_obey = error.is_transient();
                    self.reporter.lost(error);
                    // An instrument whose replies are lost may still obey.
                    if may_obey && let Err(error) = device.instrument().halt(&mut link).await {
                        self.reporter.lost(error);
                    }
                }
            }
            if self.mailbox.acknowledge_safing() {
                backoff = backoff.min(LONGEST_URGENT_BACKOFF);
            }
            self.clock.before(self.clock.now() + self.clock.patience(backoff), self.mailbox.alarm()).await;
            backoff = (2 * backoff).min(LONGEST_BACKOFF);
        }
    }

    /// Gives the identity of an instrument that is safe and configured.
    async fn connect(&mut self, instrument: &mut dyn Instrument, link: &mut Link) -> Result<String> {
        let Self { mailbox, clock, found_active, .. } = self;
        let mut halt_at = mailbox.acknowledge_safing().then(|| clock.now() + FIRST_LOOK);
        let mut failures = 0;
        loop {
            let halt_due = async {
                match halt_at {
                    Some(moment) => clock.sleep_until(moment).await,
                    None => mailbox.alarm().await,
                }
            };
            let outcome = tokio::select! {
                biased;
                () = halt_due => None,
                outcome = handshake(instrument, link, found_active) => Some(outcome),
            };
            match outcome {
                None => halt_at = None,
                Some(Err(error)) if error.is_transient() && failures + 1 < TRIES => {
                    failures += 1;
                    // One failure is often just a banner, and halting now would hide what was on.
                    if failures == 1 {
                        continue;
                    }
                }
                Some(outcome) => return outcome,
            }
            instrument.halt(link).await?;
        }
    }
}

async fn handshake(
    instrument: &mut dyn Instrument,
    link: &mut Link,
    found_active: &mut Option<String>,
) -> Result<String> {
    link.settle().await?;
    let identity = instrument.identify(link).await?;
    if let Some(activity) = instrument.activity(link).await? {
        found_active.get_or_insert(activity);
    }
    halt_and_read_back(instrument, link).await?;
    instrument.configure(link).await?;
    Ok(identity)
}

pub(crate) async fn halt_and_read_back(instrument: &mut dyn Instrument, link: &mut Link) -> Result<()> {
    let deadline = link.clock.now() + link.clock.patience(STOPPING_LIMIT);
    loop {
        instrument.halt(link).await?;
        let Some(activity) = instrument.activity(link).await? else { return Ok(()) };
        if link.clock.now() > deadline {
            return Err(DeviceError::Refused(format!("{activity} in spite of the safe command")));
        }
        link.clock.sleep(HALT_INTERVAL).await;
    }
}
