//! One reader for tables of measurements, whichever program wrote them.
//!
//! `source` turns any file into delimited text with the file's own line numbers, `layout` finds the table in
//! that text, `assign` gives its columns their channels and units, and `extract` reads the numbers. Every choice
//! is stated in a [`TableReading`]; what cannot be decided is refused, with the option that decides it.

mod assign;
mod cell;
mod channel;
mod clock;
mod extract;
mod heading;
mod label;
mod layout;
mod options;
mod reading;
mod rows;
mod separator;
mod source;
#[cfg(test)]
mod tests;
mod units;
mod values;
mod vocabulary;

use smarig_input::InputError;

pub use channel::Channel;
pub use options::{DecimalMark, Separator, TableOptions};
pub use reading::{ColumnReading, FoundBy, TablePreview, TableProblem, TableReading};
pub use source::load_file;
pub use values::{ExtraColumn, Table};

/// The largest file. It also bounds what a compressed file may unpack to.
pub const MAX_FILE_BYTES: usize = 256 << 20;
/// The most data rows in a table.
pub const MAX_ROWS: usize = 5_000_000;
const MAX_COLUMNS: usize = 1000;
const PREVIEW_ROWS: usize = 20;

/// Reads the `wanted` channels that the file has. Its other columns are not looked at.
pub fn read_table(bytes: &[u8], options: &TableOptions, wanted: &[Channel]) -> Result<Table, InputError> {
    read_table_with_extras(bytes, options, wanted, &[])
}

/// As [`read_table`], and also reads those of `extras` that the file has.
pub fn read_table_with_extras(
    bytes: &[u8],
    options: &TableOptions,
    wanted: &[Channel],
    extras: &[ExtraColumn],
) -> Result<Table, InputError> {
    read(bytes, &Request { options, wanted, extras }, &mut TableReading::default())
}

/// What the reader makes of a file, as far as it gets, so that a user can settle the options.
pub fn preview_table(bytes: &[u8], options: &TableOptions) -> TablePreview {
    let mut reading = TableReading::default();
    match read(bytes, &Request { options, wanted: &Channel::ALL, extras: &[] }, &mut reading) {
        Ok(table) => TablePreview { first_rows: table.first_rows(PREVIEW_ROWS), reading, problem: None },
        Err(InputError { field, line, message }) => TablePreview {
            reading,
            first_rows: Vec::new(),
            problem: Some(TableProblem { field, line, message }),
        },
    }
}

struct Request<'a> {
    options: &'a TableOptions,
    wanted: &'a [Channel],
    extras: &'a [ExtraColumn],
}

fn read(bytes: &[u8], request: &Request, reading: &mut TableReading) -> Result<Table, InputError> {
    request.options.validate()?;
    let text = source::to_text(bytes, request.options, reading)?;
    let layout = layout::Layout::find(&text, request.options, reading)?;
    extract::extract(&layout, request, reading)
}

fn fault_at(line: u32, field: &str, message: String) -> InputError {
    InputError { field: field.into(), line: Some(line as usize), message }
}

/// A file's text as it goes into a message.
fn shown(text: &str) -> String {
    let mut letters = text.trim().chars().map(|c| if c.is_control() { ' ' } else { c });
    let start: String = letters.by_ref().take(80).collect();
    if letters.next().is_some() { start + "…" } else { start }
}
