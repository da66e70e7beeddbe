//! Reads the rows of a table. Every line from its first row on becomes a row, a note or an error.

mod field;

use smarig_input::InputError;

use self::field::Field;
use super::assign::{Assignment, Column, Notation, assign};
use super::cell::{Content, Shape, content};
use super::label::Label;
use super::layout::{Block, Layout, too_many_rows};
use super::reading::LineList;
use super::rows::{Cells, Row, cells_of, split};
use super::{Channel, MAX_ROWS, Request, Separator, Table, TableReading, fault_at, shown, vocabulary};

/// The rows by which columns are judged.
const SAMPLE_ROWS: usize = 500;
/// Above this, a strain with no unit is more likely a percentage.
const MAX_BARE_STRAIN: f64 = 0.3;

pub(super) fn extract(
    layout: &Layout,
    request: &Request,
    reading: &mut TableReading,
) -> Result<Table, InputError> {
    let mut plan = Plan::new(&layout.blocks[0], layout.separator, request, reading)?;
    let mut reader = Reader {
        layout,
        request,
        columns: vec![Vec::new(); plan.fields.len()],
        lines: Vec::new(),
        passed: Passed::default(),
    };
    let first_plan = (plan.assignments.clone(), plan.extras.clone(), plan.labels.clone());
    let mut heading = &layout.blocks[0].heading;
    for block in &layout.blocks {
        if block.heading.as_ref().map(|own| &own.labels) != heading.as_ref().map(|other| &other.labels)
            && request.options.names.is_empty()
        {
            plan = plan.for_changed_header(block, layout.separator, request)?;
            heading = &block.heading;
        }
        reader.read_block(block, &mut plan)?;
    }
    reading.decimal_mark =
        plan.fields.iter().find_map(Field::decimal_mark).filter(|_| reading.encoding.is_some());
    let (assignments, extras, labels) = first_plan;
    reader.finish(&assignments, &extras, &labels, reading)
}

/// How the rows under one header are read.
struct Plan {
    labels: Vec<Label>,
    assignments: Vec<Assignment>,
    extras: Vec<&'static str>,
    /// One for each assignment, then one for each extra.
    fields: Vec<Field>,
    least_cells: usize,
}

impl Plan {
    fn new(
        block: &Block,
        separator: Separator,
        request: &Request,
        reading: &mut TableReading,
    ) -> Result<Self, InputError> {
        let rows = block.rows.clone().take(SAMPLE_ROWS).map(|row| cells_of(row.text, separator));
        let sample: Vec<Cells> = rows.filter(|cells| Shape::of(cells).is_like(block.first_shape)).collect();
        let mut extents: Vec<usize> = sample.iter().map(|cells| Shape::of(cells).value_extent).collect();
        extents.sort_unstable();
        let usual_extent = extents.get(extents.len() / 2).copied().unwrap_or(block.first_shape.value_extent);
        let labels = labels(block, usual_extent, &request.options.names)?;
        let columns = Column::all(&labels, &sample);
        reading.columns = columns.iter().map(Column::reading).collect();
        let assignments = assign(&columns, request, reading)?;
        let mut fields: Vec<Field> =
            assignments.iter().map(|found| Field::channel(found, &labels[found.place])).collect();
        let mut extras = Vec::new();
        for extra in request.extras {
            if let Some(place) = labels.iter().position(|label| label.name.eq_ignore_ascii_case(extra.name)) {
                fields.push(Field::extra(extra, place, &labels[place]));
                extras.push(extra.name);
            }
        }
        let least_cells =
            fields.iter().map(|field| field.place + 1).fold(usual_extent.min(labels.len()), usize::max);
        Ok(Self { labels, assignments, extras, fields, least_cells })
    }

    /// For a header that is repeated with its columns in another order or in other units.
    fn for_changed_header(
        self,
        block: &Block,
        separator: Separator,
        request: &Request,
    ) -> Result<Self, InputError> {
        let mut next = Self::new(block, separator, request, &mut TableReading::default())
            .map_err(|error| InputError { line: Some(block.line as usize), ..error })?;
        let sources = |plan: &Self| {
            plan.assignments
                .iter()
                .map(|found| (found.channel, plan.labels[found.place].identity()))
                .collect::<Vec<_>>()
        };
        if sources(&next) != sources(&self) || next.extras != self.extras {
            let message = "this header does not give the same columns as the one before; read one part with --from-line and --to-line";
            return Err(fault_at(block.line, "to_line", message.into()));
        }
        next.fields.iter_mut().zip(self.fields).for_each(|(field, earlier)| field.continue_from(earlier));
        Ok(next)
    }

    /// A cell too few or too many shifts the others into the wrong columns.
    fn check_length(&self, cells: &Cells) -> Result<(), String> {
        let named = self
            .labels
            .iter()
            .rposition(|label| !label.name.is_empty())
            .map_or(self.labels.len(), |last| last + 1);
        let too_long = cells.len() > self.labels.len()
            && cells[named..].iter().any(|cell| content(cell) == Content::Value);
        if too_long || cells.len() < self.least_cells {
            return Err(format!("expected {} cells, found {}", named.max(self.least_cells), cells.len()));
        }
        Ok(())
    }
}

fn labels(block: &Block, usual_extent: usize, names: &[String]) -> Result<Vec<Label>, InputError> {
    let width = block.first_shape.length.max(usual_extent);
    match &block.heading {
        _ if (usual_extent.max(1)..=width).contains(&names.len()) => {
            Ok(names.iter().map(|name| Label::new(name.trim(), "")).collect())
        }
        _ if !names.is_empty() => {
            let message = format!(
                "--names gives {} names for {usual_extent} columns; give an empty name to a column that is not needed",
                names.len()
            );
            Err(fault_at(block.line, "names", message))
        }
        Some(heading) => Ok(heading.labels.clone()),
        None => Ok(vec![Label::default(); width]),
    }
}

/// The lines that did not become rows.
#[derive(Default)]
struct Passed {
    remarks: LineList,
    damaged: LineList,
    valueless: LineList,
}

struct Reader<'a> {
    layout: &'a Layout<'a>,
    request: &'a Request<'a>,
    columns: Vec<Vec<f64>>,
    lines: Vec<u32>,
    passed: Passed,
}

impl Reader<'_> {
    fn read_block(&mut self, block: &Block, plan: &mut Plan) -> Result<(), InputError> {
        let skip_damaged = self.request.options.skip_damaged_rows;
        let rows_before = self.lines.len();
        let (mut cells, mut values) = (Cells::new(), Vec::new());
        // A line of text is a footer if no row follows it, and damage if one does.
        let mut interruption: Option<InputError> = None;
        let mut after_gap = false;
        for row in block.rows.clone() {
            split(row.text, self.layout.separator, &mut cells);
            if is_blank(row.text, &cells) {
                after_gap = true;
                continue;
            }
            match self.read_row(row, &cells, plan, &mut values) {
                Ok(()) => {
                    if let Some(error) = interruption.take().filter(|_| !skip_damaged) {
                        return Err(error);
                    }
                    self.keep(row.line, &cells, plan, &values)?;
                }
                Err(_) if is_remark(row.text, &cells, self.lines.len() == rows_before) => {
                    self.passed.remarks.add(row.line)
                }
                Err(error) if error.field == "decimal_mark" => return Err(error),
                Err(error) if is_text(&cells, plan, after_gap || interruption.is_some()) => {
                    interruption.get_or_insert(error);
                    self.passed.remarks.add(row.line);
                }
                Err(_) if skip_damaged => self.passed.damaged.add(row.line),
                Err(error) => return Err(interruption.unwrap_or(error)),
            }
            after_gap = false;
        }
        interruption.filter(|_| self.lines.len() == rows_before && !skip_damaged).map_or(Ok(()), Err)
    }

    fn read_row(
        &self,
        row: Row,
        cells: &Cells,
        plan: &mut Plan,
        values: &mut Vec<f64>,
    ) -> Result<(), InputError> {
        let damaged = |problem: String| {
            fault_at(
                row.line,
                "",
                format!("{problem}; mend the line, or leave such lines out with --skip-damaged-rows"),
            )
        };
        plan.check_length(cells)
            .map_err(|problem| damaged(format!("{problem} in \"{}\"", shown(row.text))))?;
        values.clear();
        for field in &mut plan.fields {
            let cell = &cells[field.place];
            field
                .settle_decimal_mark(cell, self.layout, self.request.options)
                .map_err(|problem| fault_at(row.line, "decimal_mark", problem))?;
            values.push(field.read(cell, self.request.options).map_err(damaged)?);
        }
        Ok(())
    }

    fn keep(&mut self, line: u32, cells: &Cells, plan: &Plan, values: &[f64]) -> Result<(), InputError> {
        // Beside a longer table, or beside notes, the table's own cells are simply empty.
        if plan.fields.iter().all(|field| cells[field.place].is_empty()) {
            self.passed.valueless.add(line);
            return Ok(());
        }
        if self.lines.len() == MAX_ROWS {
            return Err(too_many_rows());
        }
        self.lines.push(line);
        self.columns.iter_mut().zip(values).for_each(|(column, &value)| column.push(value));
        Ok(())
    }

    fn finish(
        self,
        assignments: &[Assignment],
        extras: &[&'static str],
        labels: &[Label],
        reading: &mut TableReading,
    ) -> Result<Table, InputError> {
        let Self { mut columns, lines, passed, .. } = self;
        reading.note_lines(&passed.remarks, "text, not read as data");
        reading.note_lines(&passed.damaged, "damaged, and left out");
        reading.note_lines(&passed.valueless, "left out, as the columns that were read are empty there");
        if lines.is_empty() {
            return Err(InputError::new("", "no row has a value in the columns that were read"));
        }
        (reading.first_line, reading.last_line) = (lines.first().copied(), lines.last().copied());
        reading.row_count = lines.len() as u64;
        for (found, values) in assignments.iter().zip(&columns) {
            account_for(found, values, labels, &lines, reading)?;
        }
        let extras = extras.iter().copied().zip(columns.split_off(assignments.len())).collect();
        let channels = assignments.iter().map(|found| found.channel).zip(columns).collect();
        Ok(Table { channels, extras, lines, reading: reading.clone() })
    }
}

/// Checks what only a whole column can show, and enters the column in the reading.
fn account_for(
    found: &Assignment,
    values: &[f64],
    labels: &[Label],
    lines: &[u32],
    reading: &mut TableReading,
) -> Result<(), InputError> {
    let title = super::assign::title(found.place, &labels[found.place]);
    let is_own_name = |label: &Label| {
        Channel::ALL
            .iter()
            .any(|channel| label.name.contains('_') && label.name.eq_ignore_ascii_case(channel.column_name()))
    };
    let unit = match found.notation {
        Notation::Number(unit) => unit.symbol,
        Notation::Clock => {
            reading.note(format!("{title} is a clock's time; it was counted from its first value"));
            "h:min:s"
        }
        // In smarig's own files, `strain` is a fraction by definition.
        Notation::BareStrain
            if labels[found.place].name.eq_ignore_ascii_case("strain") && labels.iter().any(is_own_name) =>
        {
            "1"
        }
        Notation::BareStrain => {
            if let Some(row) = values.iter().position(|value| value.abs() > MAX_BARE_STRAIN) {
                let message = format!(
                    "{title} has no unit, and {} may be a percentage; say which with --unit strain=% or --unit strain=mm/mm",
                    values[row]
                );
                return Err(fault_at(lines[row], "units.strain", message));
            }
            reading.note(format!("{title} has no unit and never exceeds {MAX_BARE_STRAIN}, so it was read as a fraction; --unit strain=% changes that"));
            "1"
        }
    };
    if found.channel == Channel::Time {
        let mut restarts = LineList::default();
        (1..values.len())
            .filter(|&row| values[row] < values[row - 1])
            .for_each(|row| restarts.add(lines[row]));
        reading.note_lines(
            &restarts,
            "time goes backwards; --from-line and --to-line choose one test of several",
        );
    }
    let column = &mut reading.columns[found.place];
    column.channel = Some(found.channel);
    column.found_by = Some(found.found_by);
    column.unit = Some(unit.into());
    column.missing_count = values.iter().filter(|value| value.is_nan()).count() as u64;
    Ok(())
}

/// Empty, or a ruled line.
fn is_blank(text: &str, cells: &Cells) -> bool {
    let is_rule = text.len() >= 3
        && text.bytes().all(|byte| b"-=_+|: \t`".contains(&byte))
        && !cells.iter().any(|cell| cell == "-");
    is_rule || cells.iter().all(|cell| cell.is_empty())
}

/// A comment, or a marker such as `[Data]` between the header and the first row.
fn is_remark(text: &str, cells: &Cells, before_first_row: bool) -> bool {
    let is_comment = (text.starts_with('#') || text.starts_with("//") || text.starts_with("% "))
        && (cells[0] == "#" || content(&cells[0]) == Content::Words);
    is_comment || (before_first_row && text.starts_with(['[', '<', '*']) && Shape::of(cells).value_count == 0)
}

/// Whether an unreadable line is plainly something else than a row of data gone wrong.
fn is_text(cells: &Cells, plan: &Plan, set_apart: bool) -> bool {
    let first = cells.iter().find(|cell| !cell.is_empty()).map_or("", AsRef::as_ref);
    let shape = Shape::of(cells);
    let is_summary = vocabulary::any_in(vocabulary::SUMMARIES, &vocabulary::words(&shown(first)));
    let is_labelled = content(first) == Content::Words && !first.starts_with(|c: char| c.is_ascii_digit());
    let fills_the_row = cells.len() >= plan.least_cells
        && (shape.value_count > 0 || shape.words.count_ones() as usize >= plan.least_cells);
    is_labelled && (is_summary || set_apart || !fills_the_row && shape.value_count < 2)
}
