//! Reads the cells of one column.

use crate::table::assign::{Assignment, Notation, title};
use crate::table::cell::{decimal_mark_shown, is_missing, number, split_unit};
use crate::table::clock::Stopwatch;
use crate::table::label::Label;
use crate::table::layout::Layout;
use crate::table::rows::{Cells, split};
use crate::table::units::{Kind, Unit};
use crate::table::{Channel, DecimalMark, ExtraColumn, Separator, TableOptions, shown};

/// What SCPI instruments send for an overflow and for no reading.
const INSTRUMENT_MISSING_MARKS: [f64; 2] = [9.9e37, 9.91e37];

pub(super) struct Field {
    pub place: usize,
    title: String,
    unit: Unit,
    stopwatch: Option<Stopwatch>,
    words: &'static [&'static str],
    /// Settled at the first cell that needs it. Home-made loggers mix marks, so each column has its own.
    mark: Option<DecimalMark>,
}

impl Field {
    pub(super) fn channel(found: &Assignment, label: &Label) -> Self {
        Self {
            place: found.place,
            title: title(found.place, label),
            unit: if let Notation::Number(unit) = found.notation { unit } else { Unit::NUMBER },
            stopwatch: (found.notation == Notation::Clock).then(Stopwatch::default),
            words: &[],
            mark: None,
        }
    }

    pub(super) fn extra(extra: &ExtraColumn, place: usize, label: &Label) -> Self {
        Self {
            place,
            title: title(place, label),
            unit: Unit::NUMBER,
            stopwatch: None,
            words: extra.words,
            mark: None,
        }
    }

    pub(super) fn continue_from(&mut self, earlier: Self) {
        self.mark = earlier.mark;
        self.stopwatch = self.stopwatch.take().map(|fresh| earlier.stopwatch.unwrap_or(fresh));
    }

    pub(super) fn decimal_mark(&self) -> Option<DecimalMark> {
        self.mark
    }

    pub(super) fn settle_decimal_mark(
        &mut self,
        cell: &str,
        layout: &Layout,
        options: &TableOptions,
    ) -> Result<(), String> {
        if self.mark.is_some() || !cell.contains(['.', ',']) {
            return Ok(());
        }
        let digits = split_unit(cell).0;
        if [DecimalMark::Point, DecimalMark::Comma].iter().all(|&mark| number(digits, mark, true).is_none()) {
            return Ok(());
        }
        self.mark = options
            .decimal_mark
            .or_else(|| decimal_mark_shown(cell))
            .or_else(|| self.mark_shown_elsewhere(cell, layout));
        match self.mark {
            Some(_) => Ok(()),
            None => Err(format!(
                "\"{}\" in {} may have decimals or thousands; say which with --decimal-mark point or --decimal-mark comma",
                shown(cell),
                self.title
            )),
        }
    }

    /// For a cell such as `1,250`: the mark that the rest of its column shows, or else the rest of the table.
    fn mark_shown_elsewhere(&self, cell: &str, layout: &Layout) -> Option<DecimalMark> {
        let (mut in_table, mut has_whole_numbers) = (None, false);
        let mut cells = Cells::new();
        for row in layout.blocks.iter().flat_map(|block| block.rows.clone()) {
            split(row.text, layout.separator, &mut cells);
            let Some(own) = cells.get(self.place) else { continue };
            if let Some(mark) = decimal_mark_shown(own) {
                return Some(mark);
            }
            has_whole_numbers |= own.parse::<i64>().is_ok_and(|whole| whole != 0);
            in_table = in_table.or_else(|| cells.iter().find_map(|other| decimal_mark_shown(other)));
        }
        let own_mark = if cell.contains('.') { DecimalMark::Point } else { DecimalMark::Comma };
        // Points group thousands only where semicolons separate, and then smaller numbers have none.
        let may_group =
            own_mark == DecimalMark::Comma || (layout.separator == Separator::Semicolon && has_whole_numbers);
        match in_table {
            Some(mark) => (mark == own_mark).then_some(mark),
            None => (!may_group).then_some(own_mark),
        }
    }

    /// The SI value, or NaN for a missing one.
    pub(super) fn read(&mut self, cell: &str, options: &TableOptions) -> Result<f64, String> {
        if options.missing.iter().any(|mark| mark == cell) {
            return Ok(f64::NAN);
        }
        let value = match &mut self.stopwatch {
            Some(stopwatch) => stopwatch.elapsed_s(cell),
            None => self.number(cell, options),
        };
        let word =
            || self.words.iter().position(|word| word.eq_ignore_ascii_case(cell)).map(|place| place as f64);
        let Some(value) = value.or_else(word) else {
            return if is_missing(cell) { Ok(f64::NAN) } else { Err(self.not_a_number(cell)) };
        };
        let is_marked = |mark: &String| number(mark, DecimalMark::Point, false) == Some(value);
        if INSTRUMENT_MISSING_MARKS.contains(&value.abs()) || options.missing.iter().any(is_marked) {
            return Ok(f64::NAN);
        }
        match self.unit.to_si(value) {
            si if !si.is_finite() => Err(format!("\"{}\" in {} is too large", shown(cell), self.title)),
            si if si < 0.0 && self.unit.kind == Kind::Of(Channel::Temperature) => Err(format!(
                "\"{}\" in {} is below absolute zero if it is in {} (--unit gives another unit, --missing a mark for no value)",
                shown(cell),
                self.title,
                self.unit.symbol
            )),
            si => Ok(si),
        }
    }

    fn number(&self, cell: &str, options: &TableOptions) -> Option<f64> {
        let parse =
            |text| number(text, self.mark.unwrap_or(DecimalMark::Point), options.decimal_mark.is_some());
        parse(cell).or_else(|| match split_unit(cell) {
            (digits, Some(unit)) if unit == self.unit => parse(digits),
            _ => None,
        })
    }

    fn not_a_number(&self, cell: &str) -> String {
        let has_other_mark =
            [DecimalMark::Point, DecimalMark::Comma].iter().any(|&mark| number(cell, mark, true).is_some());
        let expected = match self.mark {
            _ if self.stopwatch.is_some() => "a time such as 14:40:51".to_owned(),
            Some(mark) if has_other_mark => {
                format!("a number with a decimal {mark}, like the others (see --decimal-mark),")
            }
            _ if self.words.is_empty() => "a number".to_owned(),
            _ => format!("one of {}", self.words.join(", ")),
        };
        format!("expected {expected} in {}, found \"{}\"", self.title, shown(cell))
    }
}
