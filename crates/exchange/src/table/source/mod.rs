//! Turns any kind of file into delimited text whose line numbers are the file's own.

mod encoding;
mod labview;
mod parquet;
mod signal_list;
mod workbook;

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use smarig_input::InputError;

use super::{MAX_FILE_BYTES, TableOptions, TableReading};

/// The bytes of a file, or of standard input for `-`. One past the size limit is refused without being read.
pub fn load_file(path: &Path) -> Result<Vec<u8>, InputError> {
    let unreadable = |error: io::Error| InputError::new("", format!("cannot be read: {error}"));
    let mut bytes = Vec::new();
    let source: Box<dyn Read> = if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        let file = File::open(path).map_err(unreadable)?;
        let length = usize::try_from(file.metadata().map_err(unreadable)?.len()).unwrap_or(usize::MAX);
        check_size(length, "is")?;
        bytes.reserve_exact(length);
        Box::new(file)
    };
    source.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    check_size(bytes.len(), "is")?;
    Ok(bytes)
}

pub(super) fn to_text<'a>(
    bytes: &'a [u8],
    options: &TableOptions,
    reading: &mut TableReading,
) -> Result<Cow<'a, str>, InputError> {
    check_size(bytes.len(), "is")?;
    if workbook::is_workbook(bytes) {
        return workbook::to_text(bytes, options, reading).map(Cow::Owned);
    }
    if options.sheet.is_some() {
        return Err(InputError::new("sheet", "only a workbook has sheets, and this file is not one"));
    }
    if parquet::is_parquet(bytes) {
        return parquet::to_text(bytes, reading).map(Cow::Owned);
    }
    reading.format = "text".into();
    let text = encoding::decode(bytes, options.encoding.as_deref(), reading)?;
    if labview::is_measurement_file(&text) {
        return labview::to_plain(&text, reading).map(Cow::Owned);
    }
    Ok(signal_list::to_plain(&text, reading).map_or(text, Cow::Owned))
}

/// Writes a number so that it reads back exactly. An exponent keeps 1.125 from looking like thousands.
fn push_number(text: &mut String, number: f64) {
    let plain = if number == 0.0 || (1e-5..1e15).contains(&number.abs()) {
        number.to_string()
    } else {
        format!("{number:e}")
    };
    text.push_str(&plain);
    if plain.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 3)
        && (1.0..1e3).contains(&number.abs())
    {
        text.push_str("e0");
    }
}

fn check_size(length: usize, verb: &str) -> Result<(), InputError> {
    if length > MAX_FILE_BYTES {
        return Err(InputError::new(
            "",
            format!("the file {verb} larger than the limit of {} MiB", MAX_FILE_BYTES >> 20),
        ));
    }
    Ok(())
}
