//! The power port: the wire takes a motion and gives a force, and a load does the reverse.

mod actuator;
mod opposed;
mod pace;

pub use actuator::{Actuator, Load};
pub use opposed::OpposedPair;
