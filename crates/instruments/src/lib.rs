//! Drivers for drives, load cells and power stages.
