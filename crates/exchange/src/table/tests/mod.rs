//! Small files in the shapes that real programs write.

mod columns;
mod damage;
mod forms;
mod laboratories;
mod machines;
mod workbooks;

use super::{Channel, Table, TableOptions, read_table};

fn options(json: &str) -> TableOptions {
    smarig_input::from_json(json.as_bytes()).unwrap()
}

#[track_caller]
fn read_with(file: impl AsRef<[u8]>, json: &str) -> Table {
    match read_table(file.as_ref(), &options(json), &Channel::ALL) {
        Ok(table) => table,
        Err(error) => panic!("refused: {error}"),
    }
}

/// The table as `convert` prints it, with ` | ` between the rows.
fn shown_rows(table: &Table) -> String {
    let mut csv = Vec::new();
    table.write_csv(&mut csv).unwrap();
    String::from_utf8(csv).unwrap().trim_end().replace('\n', " | ")
}

#[track_caller]
fn converted(file: impl AsRef<[u8]>) -> String {
    converted_with(file, "{}")
}

#[track_caller]
fn converted_with(file: impl AsRef<[u8]>, json: &str) -> String {
    shown_rows(&read_with(file, json))
}

#[track_caller]
fn assert_noted(file: impl AsRef<[u8]>, json: &str, part: &str) {
    let notes = read_with(file, json).reading().notes.join("\n");
    assert!(notes.contains(part), "no `{part}` in the notes: {notes}");
}

#[track_caller]
fn assert_refused(file: impl AsRef<[u8]>, json: &str, parts: &[&str]) {
    match read_table(file.as_ref(), &options(json), &Channel::ALL) {
        Ok(table) => panic!("read as {}\n{}", shown_rows(&table), table.reading()),
        Err(error) => {
            parts.iter().for_each(|part| assert!(error.to_string().contains(part), "no `{part}` in: {error}"))
        }
    }
}
