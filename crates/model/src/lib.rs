//! The physics of a shape memory alloy wire.
