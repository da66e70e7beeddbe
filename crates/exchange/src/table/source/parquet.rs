//! Parquet, as smarig and pandas write it. The names become line 1, so a row's line is its number plus one.

use std::fmt::{Display, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use bytes::Bytes;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use smarig_input::InputError;

use super::{check_size, push_number};
use crate::table::layout::too_many_rows;
use crate::table::{MAX_COLUMNS, MAX_ROWS, TableReading, shown};

pub(super) fn is_parquet(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PAR1") && !bytes.get(4).is_some_and(|byte| b",;\t".contains(byte))
}

pub(super) fn to_text(bytes: &[u8], reading: &mut TableReading) -> Result<String, InputError> {
    reading.format = "Parquet".into();
    // The library panics on some damaged files.
    catch_unwind(AssertUnwindSafe(|| read(bytes)))
        .unwrap_or_else(|_| Err(unreadable("it contradicts itself")))
}

fn unreadable(error: impl Display) -> InputError {
    let cause = shown(&error.to_string());
    InputError::new(
        "",
        format!("the Parquet file is damaged, or compressed other than with Snappy ({cause})"),
    )
}

fn read(bytes: &[u8]) -> Result<String, InputError> {
    let file = SerializedFileReader::new(Bytes::copy_from_slice(bytes)).map_err(unreadable)?;
    let metadata = file.metadata();
    let size = |count: i64| usize::try_from(count).unwrap_or(usize::MAX);
    let unpacked = metadata.row_groups().iter().map(|group| size(group.total_byte_size()));
    check_size(unpacked.fold(0, usize::saturating_add), "when unpacked is")?;
    if size(metadata.file_metadata().num_rows()) > MAX_ROWS {
        return Err(too_many_rows());
    }
    let columns = metadata.file_metadata().schema_descr().columns();
    if columns.len() > MAX_COLUMNS
        || columns.iter().any(|column| column.max_rep_level() > 0 || column.path().parts().len() > 1)
    {
        return Err(InputError::new("", format!("expected a flat table of at most {MAX_COLUMNS} columns")));
    }
    let one_line = |text: &str| text.replace(['\t', '\n', '\r', '"'], " ");
    let mut text = columns.iter().map(|column| one_line(column.name())).collect::<Vec<_>>().join("\t");
    for row in file.get_row_iter(None).map_err(unreadable)? {
        for (place, (_, field)) in row.map_err(unreadable)?.get_column_iter().enumerate() {
            text.push(if place == 0 { '\n' } else { '\t' });
            match field {
                Field::Null => {}
                Field::Double(number) => push_number(&mut text, *number),
                Field::Float(number) => push_number(&mut text, f64::from(*number)),
                Field::Str(words) => text.push_str(&one_line(words)),
                other => write!(text, "{other}").map_err(unreadable)?,
            }
        }
        check_size(text.len(), "as text is")?;
    }
    Ok(text)
}
