//! A rig with its records: runs, specimens, the queue and recovery.

pub mod imports;
pub mod outputs;
