mod dialect;
mod keithley;
mod korad;
mod scpi;
mod supply;

use supply::{BenchSupply, Resolution};

use crate::config::DriverConfig;
use crate::instrument::PowerSource;

/// Limits that are set in the instrument, or checked before a demand reaches it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Supervision {
    pub voltage_limit_v: f64,
    pub current_limit_a: f64,
}

impl Supervision {
    /// For callers that never switch the output on.
    pub(crate) const NOTHING: Self = Self { voltage_limit_v: 0.0, current_limit_a: 0.0 };
}

smarig_input::tagged_enum! {
    tag = "driver";
    /// The `[power]` table of a rig file.
    #[derive(Debug, Clone, PartialEq)]
    pub enum PowerConfig {
        #[serde(rename = "keithley_2400")]
        Keithley2400(keithley::KeithleyConfig),
        Scpi(scpi::ScpiConfig),
        Korad(korad::KoradConfig),
    }
}

impl PowerConfig {
    /// The step in which the current can be set.
    pub fn current_step_a(&self) -> f64 {
        self.resolution().step_a
    }

    /// The smallest current, other than none, that can be set.
    pub fn min_current_a(&self) -> f64 {
        self.resolution().least_a
    }

    fn resolution(&self) -> Resolution {
        match self {
            Self::Keithley2400(_) => keithley::RESOLUTION,
            Self::Scpi(config) => config.resolution(),
            Self::Korad(_) => korad::RESOLUTION,
        }
    }

    pub(crate) fn config(&self) -> &dyn DriverConfig {
        match self {
            Self::Keithley2400(config) => config,
            Self::Scpi(config) => config,
            Self::Korad(config) => config,
        }
    }

    pub(crate) fn port_mut(&mut self) -> &mut String {
        match self {
            Self::Keithley2400(config) => &mut config.port,
            Self::Scpi(config) => &mut config.port,
            Self::Korad(config) => &mut config.port,
        }
    }

    pub(crate) fn driver(&self, limits: Supervision) -> Box<dyn PowerSource> {
        match self {
            Self::Keithley2400(config) => Box::new(keithley::Keithley::new(config, limits)),
            Self::Scpi(config) => {
                Box::new(BenchSupply::new(scpi::Scpi::new(config), self.resolution(), limits))
            }
            Self::Korad(config) => {
                Box::new(BenchSupply::new(korad::Korad::new(config), self.resolution(), limits))
            }
        }
    }
}

const OUTPUT_ON: &str = "the output was on";
const STAYED_OFF: &str = "the output did not switch on";
const WENT_OFF: &str = "the output went off by itself or at the front panel";
