//! The rig loop: alignment, interlocks, sequencer, regulators and twin.
