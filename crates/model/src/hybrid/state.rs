//! A hybrid model's state, for saving.

use serde::{Deserialize, Serialize};
use smarig_input::InputError;

use crate::Wire;
use crate::memory::Memory;

/// Beyond anything that limited inputs lead to.
const LARGEST_MAGNITUDE: f64 = 1e6;

/// All that a [`crate::Hybrid`] needs to go on later, on the same wire or a recalibrated one.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct HybridState {
    pub strain: f64,
    pub martensite_fraction: f64,
    pub temperature_k: f64,
    /// The martensite fractions of the remembered reversals, oldest first.
    pub reversals: Vec<f64>,
}

impl HybridState {
    /// Checks the numbers, and rebuilds the memory.
    pub(crate) fn checked_memory(&self, wire: &Wire) -> Result<Memory, InputError> {
        for (field, value) in [("strain", self.strain), ("temperature_k", self.temperature_k)] {
            if !(-LARGEST_MAGNITUDE..=LARGEST_MAGNITUDE).contains(&value) {
                return Err(InputError::new(field, format!("no wire can be at {value:?}")));
            }
        }
        if !(0.0..=1.0).contains(&self.martensite_fraction) {
            let message = format!("expected 0 to 1, found {:?}", self.martensite_fraction);
            return Err(InputError::new("martensite_fraction", message));
        }
        Memory::restore(wire.material().minor_loops.roundness, &self.reversals)
    }
}
