//! The whole bench as a discrete-event simulation with no I/O and no clock of its own.

use std::time::Duration;

use smarig_input::InputError;
use smarig_instruments::Role;

use crate::noise::Noise;
use crate::physics::Physics;
use crate::port::Port;
use crate::{BenchOptions, Truth, emulators};

pub(crate) struct World {
    pub(crate) options: BenchOptions,
    pub(crate) now: Duration,
    pub(crate) physics: Physics,
    /// In the order of `Role::ALL`.
    pub(crate) ports: [Port; 3],
}

impl World {
    pub(crate) fn new(options: BenchOptions, now: Duration) -> Result<Self, InputError> {
        let ports = Role::ALL.map(|role| {
            let link = emulators::link(&options.instruments, role);
            let noise = Noise::new(options.seed, 1 + index(role) as u64);
            Port::new(emulators::build(&options.instruments, role, now), link, noise)
        });
        Ok(Self { physics: Physics::new(&options, now.as_secs_f64())?, options, now, ports })
    }

    /// Runs every instrument's events in time order, each at its own moment however late this is called.
    pub(crate) fn catch_up(&mut self, now: Duration) {
        while let Some((at, port)) = self
            .ports
            .iter_mut()
            .filter_map(|port| Some((port.next_event().filter(|&at| at <= now)?, port)))
            .min_by_key(|&(at, _)| at)
        {
            self.now = self.now.max(at);
            port.run_event(self.now, &mut self.physics);
        }
        self.now = self.now.max(now);
    }

    pub(crate) fn port(&mut self, role: Role) -> &mut Port {
        &mut self.ports[index(role)]
    }

    pub(crate) fn open(&mut self, role: Role) -> Option<u64> {
        self.ports[index(role)].open(self.now, &mut self.physics)
    }

    pub(crate) fn truth(&mut self) -> Truth {
        self.physics.advance_to(self.now.as_secs_f64());
        self.physics.truth()
    }
}

fn index(role: Role) -> usize {
    match role {
        Role::Drive => 0,
        Role::LoadCell => 1,
        Role::Power => 2,
    }
}
