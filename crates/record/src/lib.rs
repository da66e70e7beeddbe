//! What the rig measures and remembers, as plain data.
