//! Quantities with units, and strict reading of TOML and JSON.
//!
//! Every error names the field at fault and, in a file, its line.

mod document;
mod error;
mod quantity;
mod tagged;
mod text;
mod units;

pub use document::{MAX_DOCUMENT_BYTES, from_file_bytes, from_json, from_toml, from_value};
pub use error::InputError;
pub use quantity::Dimension;
#[doc(hidden)]
pub use tagged::untag;
pub use text::decode_text;
pub use units::*;
