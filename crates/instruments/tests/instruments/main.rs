//! The drivers against scripted peers on virtual time, and the serial connector on ptys.
#![allow(clippy::unwrap_used)]

mod config;
mod doctor;
mod drivers;
mod links;
mod peer;
mod ports;
mod properties;
mod rig;
mod safety;
mod scripts;
