use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// What a column can hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = TableChannel)]
pub enum Channel {
    Time,
    Force,
    Displacement,
    Strain,
    Stress,
    /// Of the specimen.
    Temperature,
    /// The temperature of the specimen's surroundings.
    Ambient,
    Power,
    Current,
    Voltage,
    Resistance,
    Cycle,
}

impl Channel {
    pub const ALL: [Self; 12] = [
        Self::Time,
        Self::Force,
        Self::Displacement,
        Self::Strain,
        Self::Stress,
        Self::Temperature,
        Self::Ambient,
        Self::Power,
        Self::Current,
        Self::Voltage,
        Self::Resistance,
        Self::Cycle,
    ];

    /// The channel's header in the files that smarig writes.
    pub fn column_name(self) -> &'static str {
        match self {
            Self::Time => "time_s",
            Self::Force => "force_n",
            Self::Displacement => "displacement_m",
            Self::Strain => "strain",
            Self::Stress => "stress_pa",
            Self::Temperature => "temperature_k",
            Self::Ambient => "ambient_k",
            Self::Power => "power_w",
            Self::Current => "current_a",
            Self::Voltage => "voltage_v",
            Self::Resistance => "resistance_ohm",
            Self::Cycle => "cycle",
        }
    }

    fn name(self) -> &'static str {
        self.column_name().split('_').next().unwrap_or_default()
    }

    /// The channel whose units this one shares.
    pub(super) fn dimension(self) -> Self {
        if self == Self::Ambient { Self::Temperature } else { self }
    }
}

impl fmt::Display for Channel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Channel {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let given = text.trim().to_lowercase();
        Self::ALL
            .into_iter()
            .find(|channel| given == channel.name() || given == channel.column_name())
            .ok_or_else(|| {
                let known = Self::ALL.map(Self::name).join(", ");
                format!("`{}` is not a channel; expected one of {known}", super::shown(text))
            })
    }
}
