mod aerotech;
mod scale;
mod zaber;

use crate::config::DriverConfig;
use crate::instrument::Drive;

smarig_input::tagged_enum! {
    tag = "driver";
    /// The `[drive]` table of a rig file.
    #[derive(Debug, Clone, PartialEq)]
    pub enum DriveConfig {
        Aerotech(aerotech::AerotechConfig),
        Zaber(zaber::ZaberConfig),
    }
}

impl DriveConfig {
    pub(crate) fn config(&self) -> &dyn DriverConfig {
        match self {
            Self::Aerotech(config) => config,
            Self::Zaber(config) => config,
        }
    }

    pub(crate) fn port_mut(&mut self) -> &mut String {
        match self {
            Self::Aerotech(config) => &mut config.port,
            Self::Zaber(config) => &mut config.port,
        }
    }

    pub(crate) fn driver(&self) -> Box<dyn Drive> {
        match self {
            Self::Aerotech(config) => Box::new(aerotech::Aerotech::new(config)),
            Self::Zaber(config) => Box::new(zaber::Zaber::new(config)),
        }
    }
}

pub(crate) const MOVING: &str = "the drive was moving";
