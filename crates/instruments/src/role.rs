use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// What an instrument does in the rig.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, utoipa::ToSchema,
)]
#[serde(rename_all = "kebab-case")]
#[schema(as = DeviceRole)]
pub enum Role {
    Drive,
    LoadCell,
    Power,
}

impl Role {
    /// In the order of `role as usize`.
    pub const ALL: [Self; 3] = [Self::Drive, Self::LoadCell, Self::Power];

    /// The name of this role's table in a rig file.
    pub fn table(self) -> &'static str {
        ["drive", "load_cell", "power"][self as usize]
    }
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["drive", "load-cell", "power"][*self as usize])
    }
}

impl FromStr for Role {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let role = Self::ALL.into_iter().find(|role| role.to_string() == text);
        role.ok_or_else(|| "expected drive, load-cell or power".into())
    }
}
