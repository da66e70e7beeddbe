mod futek;
mod gsv8;
mod text;
mod text_line;

use smarig_input::InputError;

use crate::config::{DriverConfig, check_sign, require};
use crate::instrument::LoadCell;

smarig_input::tagged_enum! {
    tag = "driver";
    /// The `[load_cell]` table of a rig file.
    #[derive(Debug, Clone, PartialEq)]
    pub enum LoadCellConfig {
        FutekText(futek::FutekConfig),
        Gsv8(gsv8::Gsv8Config),
        TextLine(text_line::TextLineConfig),
    }
}

impl LoadCellConfig {
    pub(crate) fn config(&self) -> &dyn DriverConfig {
        match self {
            Self::FutekText(config) => config,
            Self::Gsv8(config) => config,
            Self::TextLine(config) => config,
        }
    }

    pub(crate) fn port_mut(&mut self) -> &mut String {
        match self {
            Self::FutekText(config) => &mut config.port,
            Self::Gsv8(config) => &mut config.port,
            Self::TextLine(config) => &mut config.port,
        }
    }

    pub(crate) fn driver(&self) -> Box<dyn LoadCell> {
        match self {
            Self::FutekText(config) => Box::new(futek::driver(config)),
            Self::Gsv8(config) => Box::new(gsv8::Gsv8::new(config)),
            Self::TextLine(config) => Box::new(text_line::driver(config)),
        }
    }
}

fn check_calibration(sign: f64, gain: f64) -> Result<(), InputError> {
    require(
        "gain",
        (0.01..=100.0).contains(&gain),
        "expected 0.01 to 100; use `sign` to reverse the direction",
    )?;
    check_sign(sign)
}
