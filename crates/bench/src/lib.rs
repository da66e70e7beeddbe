//! The virtual bench: emulated instruments around one simulated wire.
