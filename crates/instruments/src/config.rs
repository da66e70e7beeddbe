//! The device tables of a rig file.

use std::path::Path;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use smarig_input::{Frequency, InputError, Time};

use crate::instrument::Device;
use crate::{
    DeviceError, DriveConfig, LoadCellConfig, PowerConfig, Role, SerialSettings, Supervision, serial,
};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DeviceConfigs {
    pub drive: DriveConfig,
    pub load_cell: LoadCellConfig,
    pub power: PowerConfig,
}

impl DeviceConfigs {
    pub fn validate(&self) -> Result<(), InputError> {
        for (index, role) in Role::ALL.into_iter().enumerate() {
            let driver = self.config(role);
            driver.link().validate().and_then(|()| driver.validate()).map_err(|e| e.within(role.table()))?;
            if let Some(other) = Role::ALL[..index].iter().find(|&&other| self.port(other) == self.port(role))
            {
                let message =
                    format!("is also the port of [{}]; each instrument needs its own", other.table());
                return Err(InputError::new("port", message).within(role.table()));
            }
        }
        Ok(())
    }

    /// Makes relative ports relative to `base_dir`, the rig file's folder.
    pub fn resolve_ports(&mut self, base_dir: impl AsRef<Path>) {
        for port in [self.drive.port_mut(), self.load_cell.port_mut(), self.power.port_mut()] {
            *port = base_dir.as_ref().join(&*port).to_string_lossy().into_owned();
        }
    }

    pub fn port(&self, role: Role) -> &str {
        self.config(role).port()
    }

    /// The value of the `driver` key.
    pub fn driver(&self, role: Role) -> &'static str {
        self.config(role).name()
    }

    pub fn serial(&self, role: Role) -> SerialSettings {
        self.link(role).serial
    }

    /// The nominal time between readings: that of `rate`, or longer if the link cannot carry so many.
    pub fn reading_period(&self, role: Role) -> Duration {
        let link = self.link(role);
        link.period().max(self.config(role).reading_cost(link.serial.byte_time()).busy)
    }

    /// Fails if another program holds one of the ports. A missing port is no error: it may be plugged in later.
    pub fn check_ports_free(&self) -> Result<(), DeviceError> {
        let mut errors = Role::ALL.into_iter().filter_map(|role| serial::check_port(self.port(role)).err());
        errors.find(DeviceError::is_in_use).map_or(Ok(()), Err)
    }

    pub(crate) fn link(&self, role: Role) -> LinkSettings {
        let config = self.config(role);
        let mut link = config.link();
        link.serial.stop_bits = link.serial.stop_bits.max(config.least_stop_bits());
        link
    }

    pub(crate) fn config(&self, role: Role) -> &dyn DriverConfig {
        match role {
            Role::Drive => self.drive.config(),
            Role::LoadCell => self.load_cell.config(),
            Role::Power => self.power.config(),
        }
    }

    pub(crate) fn device(&self, role: Role, supervision: Supervision) -> Device {
        match role {
            Role::Drive => Device::Drive(self.drive.driver()),
            Role::LoadCell => Device::LoadCell(self.load_cell.driver()),
            Role::Power => Device::Power(self.power.driver(supervision)),
        }
    }
}

/// The keys that every device has.
#[derive(Debug, Clone)]
pub(crate) struct LinkSettings {
    pub serial: SerialSettings,
    pub settle: Time,
    pub timeout: Time,
    pub latency: Time,
    pub rate: Frequency,
}

impl LinkSettings {
    fn validate(&self) -> Result<(), InputError> {
        let SerialSettings { port, baud, stop_bits, .. } = &self.serial;
        require("port", !port.is_empty(), "is required but missing; `smarig doctor` lists the ports")?;
        require("port", port.len() <= 1024 && !port.contains(char::is_control), "expected a file path")?;
        require("baud", (300..=12_000_000).contains(baud), "expected 300 to 12000000")?;
        require("stop_bits", (1..=2).contains(stop_bits), "expected 1 or 2")?;
        self.settle.within("settle", 0.0, 30.0)?;
        self.timeout.within("timeout", 0.01, 5.0)?;
        self.latency.within("latency", 0.0, 1.0)?;
        self.rate.within("rate", 0.5, 5000.0).map(drop)
    }

    pub fn period(&self) -> Duration {
        duration(Time(self.rate.0.recip()))
    }
}

/// Zero for a value that validation would have refused.
pub(crate) fn duration(time: Time) -> Duration {
    Duration::try_from_secs_f64(time.0).unwrap_or_default()
}

/// What one reading takes on a link that adds no delay of its own.
pub(crate) struct ReadingCost {
    pub busy: Duration,
    pub round_trips: u32,
}

/// Implemented by `device_table!`.
pub(crate) trait CommonKeys {
    fn name(&self) -> &'static str;
    fn port(&self) -> &str;
    fn link(&self) -> LinkSettings;
}

pub(crate) trait DriverConfig: CommonKeys {
    /// Checks the driver's own keys.
    fn validate(&self) -> Result<(), InputError>;
    fn reading_cost(&self, byte_time: Duration) -> ReadingCost;
    fn least_stop_bits(&self) -> u8 {
        1
    }
}

/// Declares a driver's table: the common keys with this driver's defaults, then its own keys with theirs.
/// A macro, because `#[serde(flatten)]` would lose the name of a mistyped key.
macro_rules! device_table {
    (
        $type:ident, $name:literal,
        baud = $baud:expr, rate_hz = $rate:expr, timeout_s = $timeout:expr, settle_s = $settle:expr;
        $($(#[$meta:meta])* $key:ident: $kind:ty = $default:expr,)*
    ) => {
        #[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct $type {
            pub(super) port: String,
            baud: u32,
            stop_bits: u8,
            dtr: bool,
            settle: smarig_input::Time,
            timeout: smarig_input::Time,
            latency: smarig_input::Time,
            rate: smarig_input::Frequency,
            $($(#[$meta])* $key: $kind,)*
        }

        impl Default for $type {
            fn default() -> Self {
                Self {
                    port: String::new(),
                    baud: $baud,
                    stop_bits: 1,
                    dtr: true,
                    settle: smarig_input::Time($settle),
                    timeout: smarig_input::Time($timeout),
                    latency: smarig_input::Time(0.0),
                    rate: smarig_input::Frequency($rate),
                    $($key: $default,)*
                }
            }
        }

        impl $crate::config::CommonKeys for $type {
            fn name(&self) -> &'static str {
                $name
            }

            fn port(&self) -> &str {
                &self.port
            }

            fn link(&self) -> $crate::config::LinkSettings {
                let Self { baud, stop_bits, dtr, settle, timeout, latency, rate, .. } = *self;
                let serial = $crate::SerialSettings { port: self.port.clone(), baud, stop_bits, dtr };
                $crate::config::LinkSettings { serial, settle, timeout, latency, rate }
            }
        }
    };
}
pub(crate) use device_table;

pub(crate) fn require(field: &str, holds: bool, message: &str) -> Result<(), InputError> {
    if holds { Ok(()) } else { Err(InputError::new(field, message)) }
}

pub(crate) fn check_sign(sign: f64) -> Result<(), InputError> {
    require("sign", sign.abs() == 1.0, "expected 1 or -1")
}

/// A command from a rig file must be one line, or its replies could not be counted.
pub(crate) fn check_command(field: &str, command: &str) -> Result<(), InputError> {
    let printable = command.bytes().all(|byte| (b' '..=b'~').contains(&byte));
    let message = "expected one line of 1 to 120 ASCII characters";
    require(field, printable && (1..=120).contains(&command.len()), message)
}

/// Commands that get no reply.
pub(crate) fn check_commands(field: &str, commands: &[String]) -> Result<(), InputError> {
    require(field, commands.len() <= 32, "expected at most 32 commands")?;
    commands.iter().enumerate().try_for_each(|(index, command)| {
        let field = format!("{field}[{index}]");
        check_command(&field, command)?;
        require(&field, !command.contains('?'), "expected a command, not a query")
    })
}

pub(crate) fn check_terminator(terminator: &str) -> Result<(), InputError> {
    require("terminator", ["\n", "\r", "\r\n"].contains(&terminator), r#"expected "\n", "\r" or "\r\n""#)
}

/// Set-up runs on every connect, when nothing may heat.
pub(crate) fn check_setup(commands: &[String]) -> Result<(), InputError> {
    check_commands("setup", commands)?;
    let switches_on = |command: &str| {
        let last_word = command.trim_end().rsplit([' ', ',']).next().unwrap_or_default();
        command.trim_start_matches([' ', ':']).starts_with("OUT") && matches!(last_word, "ON" | "1")
    };
    match commands.iter().position(|line| line.to_ascii_uppercase().split(';').any(switches_on)) {
        Some(index) => Err(InputError::new(format!("setup[{index}]"), "must not switch the output on")),
        None => Ok(()),
    }
}
