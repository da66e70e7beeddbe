//! A table that has been read.

use std::collections::BTreeMap;
use std::io::{self, Write};

use smarig_input::InputError;

use super::{Channel, TableReading, fault_at};

/// A column that is no channel, found by its exact name and read without a unit.
#[derive(Debug, Clone, Copy)]
pub struct ExtraColumn {
    pub name: &'static str,
    /// Words that its cells may hold in place of numbers. Each reads as its place in this list.
    pub words: &'static [&'static str],
}

impl ExtraColumn {
    /// The mark that smarig puts on every row of simulated data.
    pub const SIMULATED: Self = Self::flag("simulated");

    pub const fn number(name: &'static str) -> Self {
        Self { name, words: &[] }
    }

    pub const fn flag(name: &'static str) -> Self {
        Self { name, words: &["false", "true"] }
    }
}

/// Columns of SI values, all of one length, with at least one row.
#[derive(Debug, Clone)]
pub struct Table {
    pub(super) channels: Vec<(Channel, Vec<f64>)>,
    pub(super) extras: Vec<(&'static str, Vec<f64>)>,
    pub(super) lines: Vec<u32>,
    pub(super) reading: TableReading,
}

impl Table {
    pub fn row_count(&self) -> usize {
        self.lines.len()
    }

    /// The line of the file, or row of the sheet, that each row came from.
    pub fn lines(&self) -> &[u32] {
        &self.lines
    }

    pub fn reading(&self) -> &TableReading {
        &self.reading
    }

    /// A missing value is NaN.
    pub fn column(&self, channel: Channel) -> Option<&[f64]> {
        self.channels.iter().find(|column| column.0 == channel).map(|column| column.1.as_slice())
    }

    /// A missing value is NaN.
    pub fn extra(&self, name: &str) -> Option<&[f64]> {
        self.extras.iter().find(|column| column.0 == name).map(|column| column.1.as_slice())
    }

    /// Whether any row is marked as simulated. [`ExtraColumn::SIMULATED`] must have been asked for.
    pub fn is_simulated(&self) -> bool {
        self.extra(ExtraColumn::SIMULATED.name).is_some_and(|marks| marks.iter().any(|&mark| mark > 0.0))
    }

    /// A column that must be there, with a value in every row.
    pub fn complete(&self, channel: Channel) -> Result<&[f64], InputError> {
        let name = channel.column_name();
        let field = format!("columns.{channel}");
        let values = self.column(channel).ok_or_else(|| {
            let message = format!(
                "no column holds the {channel}; head one `{name}`, or choose one with --column {channel}=COLUMN"
            );
            InputError::new(&field, message)
        })?;
        match values.iter().position(|value| value.is_nan()) {
            Some(row) => Err(fault_at(self.lines[row], name, "expected a number, but it is missing".into())),
            None => Ok(values),
        }
    }

    /// Times that are complete and never go backwards. Coarse clocks repeat a time, so that is allowed.
    pub fn ordered_times(&self) -> Result<&[f64], InputError> {
        let times = self.complete(Channel::Time)?;
        let Some(row) = times.windows(2).position(|pair| pair[1] < pair[0]) else { return Ok(times) };
        let message = format!(
            "time goes backwards, from {:?} s to {:?} s; if the file holds several tests, choose one with \
             --from-line and --to-line",
            times[row],
            times[row + 1]
        );
        Err(fault_at(self.lines[row + 1], Channel::Time.column_name(), message))
    }

    /// Writes the channels as CSV in SI units. A missing value is an empty cell.
    pub fn write_csv(&self, out: impl Write) -> io::Result<()> {
        let mut out = io::BufWriter::new(out);
        let names: Vec<&str> = self.channels.iter().map(|column| column.0.column_name()).collect();
        let (mark_name, mark) = if self.is_simulated() { (",simulated", ",true") } else { ("", "") };
        writeln!(out, "{}{mark_name}", names.join(","))?;
        for row in 0..self.row_count() {
            for (place, (_, values)) in self.channels.iter().enumerate() {
                if place > 0 {
                    out.write_all(b",")?;
                }
                match values[row] {
                    // Readers pass over an empty line.
                    value if value.is_nan() && names.len() == 1 => out.write_all(b"NaN")?,
                    value if value.is_nan() => {}
                    value if value == 0.0 || (1e-4..1e15).contains(&value.abs()) => write!(out, "{value}")?,
                    value => write!(out, "{value:e}")?,
                }
            }
            writeln!(out, "{mark}")?;
        }
        out.flush()
    }

    pub(super) fn first_rows(&self, count: usize) -> Vec<BTreeMap<Channel, f64>> {
        let values_of = |row: usize| {
            let cells = self.channels.iter().map(|(channel, values)| (*channel, values[row]));
            cells.filter(|cell| !cell.1.is_nan()).collect()
        };
        (0..count.min(self.row_count())).map(values_of).collect()
    }
}
