//! Finds what stands between the cells.

use super::Separator;
use super::cell::{Shape, any_number};
use super::rows::{Cells, Rows, split};

/// Enough to get well past any preamble.
const SAMPLE_ROWS: usize = 2000;

/// The separator that gives the most rows of several numbers. As commas and spaces also stand inside cells, they
/// must give twice as many as another to win. With rows of one number there is little to go by, and the
/// header's shape counts too.
pub(super) fn detect(rows: &Rows) -> Separator {
    for least_values in [2, 1, 0] {
        let counts = Separator::ALL.map(|separator| rows_of_values(rows, separator, least_values));
        let most = counts.into_iter().max().unwrap_or(0);
        if let Some(place) = counts.iter().position(|&count| count > 0 && count * 2 > most) {
            return Separator::ALL[place];
        }
    }
    Separator::Tab
}

fn rows_of_values(rows: &Rows, separator: Separator, least_values: usize) -> usize {
    let mut cells = Cells::new();
    let mut count = 0;
    for row in rows.clone().take(SAMPLE_ROWS) {
        split(row.text, separator, &mut cells);
        let enough = cells.len() >= 2 && Shape::of(&cells).value_count >= least_values;
        let in_one_column = separator == Separator::Space && least_values < 2;
        count += usize::from(
            enough && !in_one_column && !cells.iter().any(|cell| holds_several_numbers(cell, separator)),
        );
    }
    count
}

/// Such a cell shows that the row was split in the wrong places, as `0,5 1,2` is at its commas.
fn holds_several_numbers(cell: &str, separator: Separator) -> bool {
    let parts: Vec<&str> =
        cell.split([' ', '\t', ';', '|']).filter(|part| !part.is_empty()).take(4).collect();
    let thousands = separator != Separator::Comma && any_number(cell).is_some();
    parts.len() > 1 && !thousands && parts.iter().all(|part| any_number(part).is_some())
}
