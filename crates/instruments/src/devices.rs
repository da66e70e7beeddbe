use std::sync::Arc;

use smarig_clock::Clock;
use tokio::sync::mpsc;
use tokio::task::JoinSet;

use crate::link::Link;
use crate::mailbox::{Demand, Mailbox};
use crate::reporter::QUEUE_LENGTH;
use crate::task::{DeviceTask, TRIES, halt_and_read_back};
use crate::{Connector, DeviceConfigs, DeviceError, LinkHealth, Report, Role, Supervision};

/// The rig's three devices, each in a task of its own. Dropping this ends the tasks and sends nothing.
///
/// No method blocks or fails. A device keeps only the latest demand. A lost link forgets it and ignores new ones,
/// so after a reconnect nothing moves or heats until it is asked again.
pub struct Devices {
    mailboxes: [Arc<Mailbox>; 3],
    _tasks: JoinSet<()>,
}

impl Devices {
    /// Starts the tasks on the current runtime. `configs` must have been validated.
    pub fn spawn(
        configs: &DeviceConfigs,
        supervision: Supervision,
        connector: Arc<dyn Connector>,
        clock: Clock,
    ) -> (Self, mpsc::Receiver<Report>) {
        let (reports, receiver) = mpsc::channel(QUEUE_LENGTH);
        let mut tasks = JoinSet::new();
        let mailboxes = Role::ALL.map(|role| {
            let mailbox = Arc::new(Mailbox::default());
            let (connector, shared) = (Arc::clone(&connector), Arc::clone(&mailbox));
            let task = DeviceTask::new(
                role,
                configs,
                supervision,
                connector,
                clock.clone(),
                shared,
                reports.clone(),
            );
            tasks.spawn(task.run());
            mailbox
        });
        (Self { mailboxes, _tasks: tasks }, receiver)
    }

    /// A bounded move. It enables the drive if need be, and replaces a move that is still running.
    pub fn move_to(&self, position_m: f64, speed_m_per_s: f64) {
        self.mailbox(Role::Drive).post(Demand::Move { position_m, speed_m_per_s });
    }

    pub fn stop_drive(&self) {
        self.mailbox(Role::Drive).post(Demand::Stop);
    }

    /// Switches the output on; zero switches it off.
    pub fn set_current(&self, current_a: f64) {
        self.mailbox(Role::Power).post(Demand::Current { current_a });
    }

    pub fn clear_faults(&self) {
        self.mailbox(Role::Drive).post_clear_faults();
    }

    /// Stops the drive and switches the output off, at once and independently, even in the middle of a query.
    /// Each is retried, across reconnects, until it reports [`Report::Safe`].
    pub fn make_safe(&self) {
        self.mailbox(Role::Power).ask_safe();
        self.mailbox(Role::Drive).ask_safe();
    }

    pub fn health(&self, role: Role) -> LinkHealth {
        *self.mailbox(role).health()
    }

    fn mailbox(&self, role: Role) -> &Mailbox {
        &self.mailboxes[role as usize]
    }
}

/// For the guard: opens the port, sends the safe command before anything else, and reads it back.
pub async fn make_safe_now(
    configs: &DeviceConfigs,
    role: Role,
    connector: &dyn Connector,
    clock: &Clock,
) -> Result<(), DeviceError> {
    if role == Role::LoadCell {
        return Ok(());
    }
    let mut device = configs.device(role, Supervision::NOTHING);
    let instrument = device.instrument();
    let mut link = Link::open(connector, role, &configs.link(role), instrument.dialogue(), clock).await?;
    instrument.halt(&mut link).await?;
    link.settle().await?;
    for _ in 1..TRIES {
        match halt_and_read_back(instrument, &mut link).await {
            Err(error) if error.is_transient() => {}
            outcome => return outcome,
        }
    }
    halt_and_read_back(instrument, &mut link).await
}
