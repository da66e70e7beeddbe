#![allow(clippy::unwrap_used)]

mod commands;
mod conformance;
mod protocols;
mod rig;
mod standalone;
mod wire;
