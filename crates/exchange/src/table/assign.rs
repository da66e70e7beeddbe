//! Gives each wanted channel its column and unit, or says why that cannot be done.

use smarig_input::InputError;

use super::cell::{Content, any_number, content, split_unit};
use super::clock::Stopwatch;
use super::label::{Label, Suitability};
use super::rows::Cells;
use super::units::Unit;
use super::vocabulary::Directness;
use super::{Channel, ColumnReading, FoundBy, Request, TableOptions, TableReading, shown};

const SHOWN_CELLS: usize = 3;
/// Two columns that differ by less than this part of their range hold the same measurement.
const AGREEMENT: f64 = 1e-3;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Notation {
    Number(Unit),
    /// A strain with no unit, which is a fraction if its values bear that out.
    BareStrain,
    Clock,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Assignment {
    pub channel: Channel,
    pub place: usize,
    pub notation: Notation,
    pub found_by: FoundBy,
}

/// A column, with its cells in the first rows.
pub(super) struct Column<'a> {
    place: usize,
    label: Label,
    cells: Vec<&'a str>,
}

impl<'a> Column<'a> {
    pub(super) fn all(labels: &[Label], sample: &'a [Cells]) -> Vec<Self> {
        let column = |(place, label): (usize, &Label)| {
            let cells: Vec<&str> =
                sample.iter().filter_map(|row| row.get(place).map(AsRef::as_ref)).collect();
            let unit_in_cells =
                cells.iter().find(|cell| content(cell) == Content::Value).and_then(|cell| split_unit(cell).1);
            let mut label = label.clone();
            if label.unit_text.is_empty() {
                label.unit = unit_in_cells;
            }
            Self { place, label, cells }
        };
        labels.iter().enumerate().map(column).collect()
    }

    pub(super) fn reading(&self) -> ColumnReading {
        ColumnReading {
            number: self.place as u32 + 1,
            name: self.label.name.clone(),
            unit: Some(self.label.unit_text.clone()).filter(|text| !text.is_empty()),
            first_cells: self.cells.iter().take(SHOWN_CELLS).map(|cell| shown(cell)).collect(),
            ..ColumnReading::default()
        }
    }

    fn title(&self) -> String {
        title(self.place, &self.label)
    }

    fn first_value(&self) -> Option<&str> {
        self.cells.iter().copied().find(|cell| content(cell) == Content::Value)
    }

    fn notation(&self, channel: Channel, options: &TableOptions) -> Result<Notation, InputError> {
        if channel == Channel::Time && self.first_value().is_some_and(Stopwatch::can_read) {
            return Ok(Notation::Clock);
        }
        if let Some(unit) =
            options.unit(channel)?.or(self.label.unit.and_then(|unit| unit.for_channel(channel)))
        {
            return Ok(Notation::Number(unit));
        }
        let problem = match (channel, self.label.unit_text.as_str()) {
            (Channel::Strain, "") => return Ok(Notation::BareStrain),
            (Channel::Cycle, _) if self.label.unit.is_none() => return Ok(Notation::Number(Unit::NUMBER)),
            (_, "") => "has no unit".to_owned(),
            (_, text) => format!("is in `{text}`, which is not clearly a unit of {channel}"),
        };
        let message = format!(
            "{} {problem}; give one with --unit {channel}=UNIT ({}), or leave it out with --column {channel}=none",
            self.title(),
            Unit::symbols(channel)
        );
        Err(InputError::new(format!("units.{channel}"), message))
    }

    fn si_values(&self) -> Option<Vec<f64>> {
        let unit = self.label.unit?;
        self.cells.iter().map(|cell| Some(unit.to_si(any_number(cell)?))).collect()
    }

    fn agrees_with(&self, other: &Self) -> bool {
        let (Some(own), Some(others)) = (self.si_values(), other.si_values()) else { return false };
        let range =
            own.iter().copied().fold(f64::MIN, f64::max) - own.iter().copied().fold(f64::MAX, f64::min);
        range > 0.0 && own.iter().zip(others).all(|(a, b)| (a - b).abs() <= AGREEMENT * range)
    }
}

pub(super) fn title(place: usize, label: &Label) -> String {
    match label.name.as_str() {
        "" => format!("column {}", place + 1),
        name => format!("column {} \"{name}\"", place + 1),
    }
}

fn titles<'a>(columns: impl IntoIterator<Item = &'a Column<'a>>) -> String {
    columns.into_iter().take(20).map(Column::title).collect::<Vec<_>>().join(", ")
}

pub(super) fn assign(
    columns: &[Column],
    request: &Request,
    reading: &mut TableReading,
) -> Result<Vec<Assignment>, InputError> {
    let options = request.options;
    let mut assignments = chosen_by_option(columns, options)?;
    let mut candidates: Vec<Candidate> = (columns.iter())
        .filter(|column| assignments.iter().all(|taken| taken.place != column.place))
        .filter(|column| {
            !request.extras.iter().any(|extra| column.label.name.eq_ignore_ascii_case(extra.name))
        })
        .filter_map(|column| Candidate::new(column, options))
        .collect();
    take_chamber_as_ambient(&mut candidates, request);
    for channel in Channel::ALL.into_iter().filter(|channel| request.wanted.contains(channel)) {
        if !options.columns.contains_key(&channel) {
            assignments.extend(best(channel, &candidates, options, reading)?);
        }
    }
    assignments.retain(|assignment| request.wanted.contains(&assignment.channel));
    assignments.sort_by_key(|assignment| assignment.channel);
    if assignments.is_empty() {
        return Err(nothing_found(columns, request.wanted));
    }
    let has_column = |channel: &Channel| assignments.iter().any(|taken| taken.channel == *channel);
    if let Some(channel) =
        options.units.keys().find(|channel| request.wanted.contains(channel) && !has_column(channel))
    {
        let message = format!(
            "no column was found for the {channel}; choose one with --column {channel}=COLUMN among {}",
            titles(columns)
        );
        return Err(InputError::new(format!("columns.{channel}"), message));
    }
    Ok(assignments)
}

fn chosen_by_option(columns: &[Column], options: &TableOptions) -> Result<Vec<Assignment>, InputError> {
    let mut assignments = Vec::new();
    for (&channel, choice) in options.columns.iter().filter(|choice| !choice.1.eq_ignore_ascii_case("none")) {
        let number = choice.trim().parse::<usize>().ok();
        let is_meant = |column: &&Column| {
            number.map_or_else(|| column.label.is_called(choice), |number| column.place + 1 == number)
        };
        let meant: Vec<&Column> = columns.iter().filter(is_meant).collect();
        let [column] = meant[..] else {
            let message = match meant.len() {
                0 => format!("there is no column `{}`; the table has {}", shown(choice), titles(columns)),
                _ => format!("`{}` could be {}; give its number", shown(choice), titles(meant)),
            };
            return Err(InputError::new(format!("columns.{channel}"), message));
        };
        let notation = column.notation(channel, options)?;
        assignments.push(Assignment { channel, place: column.place, notation, found_by: FoundBy::Option });
    }
    Ok(assignments)
}

struct Candidate<'a> {
    column: &'a Column<'a>,
    channel: Channel,
    suitability: Suitability,
    notation: Result<Notation, InputError>,
}

impl<'a> Candidate<'a> {
    fn new(column: &'a Column<'a>, options: &TableOptions) -> Option<Self> {
        let (channel, mut suitability) = column.label.channel()?;
        let notation = column.notation(channel, options);
        let has_words = column.cells.iter().any(|cell| content(cell) == Content::Words);
        let is_sure = suitability.plain && notation.is_ok() && channel != Channel::Cycle;
        let usable = match (column.first_value(), &notation) {
            (_, Ok(Notation::Clock)) => {
                suitability = Suitability {
                    by_name: false,
                    directness: Directness::Absolute,
                    plain: suitability.plain,
                };
                true
            }
            // A date, or a count of the operating system's, says nothing that a test needs.
            (Some(value), Err(_)) => {
                any_number(value).is_some() && suitability.directness > Directness::Absolute
            }
            (Some(_), Ok(_)) => true,
            (None, _) => is_sure || (notation.is_ok() && !has_words),
        };
        usable.then_some(Self { column, channel, suitability, notation })
    }

    /// An amplifier's spare input: a unit, no telling name, and no signal.
    fn is_idle(&self) -> bool {
        !self.suitability.by_name && self.column.cells.iter().all(|cell| any_number(cell) == Some(0.0))
    }

    /// A column whose unit is of another kind, such as a load cell's volts, comes after all others.
    fn rank(&self) -> (bool, bool, bool, Suitability, bool) {
        // The best column is not passed over just because its unit is missing: that is refused instead.
        let may_be_meant =
            self.notation.is_ok() || (self.suitability.plain && self.column.label.unit.is_none());
        let readable = self.notation.is_ok();
        let is_own_name = self.column.label.name == self.channel.column_name();
        (self.column.first_value().is_some(), is_own_name, may_be_meant, self.suitability, readable)
    }
}

/// A chamber stands in for the specimen's temperature only while the specimen has none of its own.
fn take_chamber_as_ambient(candidates: &mut [Candidate], request: &Request) {
    let usable =
        |found: &Candidate, channel| found.channel == channel && found.column.label.exclusion().is_none();
    let is_chamber = |found: &Candidate| {
        usable(found, Channel::Temperature) && found.suitability.directness == Directness::Machine
    };
    let has_specimen = !request.wanted.contains(&Channel::Temperature)
        || request.options.columns.contains_key(&Channel::Temperature)
        || candidates.iter().any(|found| {
            usable(found, Channel::Temperature) && found.suitability.by_name && !is_chamber(found)
        });
    for found in candidates.iter_mut().filter(|found| has_specimen && is_chamber(found)) {
        found.channel = Channel::Ambient;
    }
}

fn best(
    channel: Channel,
    candidates: &[Candidate],
    options: &TableOptions,
    reading: &mut TableReading,
) -> Result<Option<Assignment>, InputError> {
    let (measured, others): (Vec<&Candidate>, Vec<&Candidate>) = candidates
        .iter()
        .filter(|found| found.channel == channel)
        .partition(|found| found.column.label.exclusion().is_none());
    for other in others.iter().filter(|other| other.suitability.by_name) {
        let reason = other.column.label.exclusion().unwrap_or_default();
        if !reason.is_empty() && (measured.is_empty() || reason != "a prediction") {
            let number = other.column.place + 1;
            reading.note(format!(
                "{} was not used, as it is {reason}; --column {channel}={number} uses it",
                other.column.title()
            ));
        }
    }
    let (idle, measured): (Vec<&Candidate>, Vec<&Candidate>) =
        measured.iter().partition(|found| measured.len() > 1 && found.is_idle());
    for other in idle {
        let number = other.column.place + 1;
        reading.note(format!(
            "{} was not used, as it starts with nothing but zeros; --column {channel}={number} uses it",
            other.column.title()
        ));
    }
    let Some(top) = measured.iter().map(|found| found.rank()).max() else { return Ok(None) };
    let (equals, lesser): (Vec<&Candidate>, Vec<&Candidate>) =
        measured.iter().partition(|found| found.rank() == top);
    let first = equals[0];
    let notation = first.notation.clone()?;
    let is_empty = first.column.first_value().is_none();
    if !is_empty && !equals[1..].iter().all(|other| first.column.agrees_with(other.column)) {
        let message = format!(
            "{} could each be the {channel}; choose with --column {channel}=NUMBER, or leave it out with --column {channel}=none",
            titles(equals.iter().map(|found| found.column))
        );
        return Err(InputError::new(format!("columns.{channel}"), message));
    }
    for other in equals[1..].iter().chain(&lesser) {
        reading.note(format!(
            "the {channel} is {} rather than {}, {}; --column {channel}={} changes that",
            first.column.title(),
            other.column.title(),
            why_preferred(first, other),
            other.column.place + 1
        ));
    }
    if options.units.contains_key(&channel)
        && first.column.label.unit.is_some_and(|own| Notation::Number(own) != notation)
    {
        reading.note(format!(
            "--unit overrides the unit `{}` of {}",
            first.column.label.unit_text,
            first.column.title()
        ));
    }
    let by_name = first.suitability.by_name || notation == Notation::Clock;
    let found_by = if by_name { FoundBy::Name } else { FoundBy::Unit };
    Ok(Some(Assignment { channel, place: first.column.place, notation, found_by }))
}

fn why_preferred(chosen: &Candidate, other: &Candidate) -> &'static str {
    match other.suitability {
        _ if other.column.first_value().is_none() => "which starts with no values",
        _ if other.notation.is_err() => "which has no usable unit",
        _ if other.notation == Ok(Notation::Clock) => "which is the time of day",
        Suitability { by_name: false, .. } if chosen.suitability.by_name => "which is not named as one",
        Suitability { directness, .. } if directness < chosen.suitability.directness => {
            "which measures the test less directly"
        }
        Suitability { plain: false, .. } if chosen.suitability.plain => "whose name is narrower",
        _ if chosen.rank() == other.rank() => "which starts with the same values",
        _ => "which lacks smarig's own name for it",
    }
}

fn nothing_found(columns: &[Column], wanted: &[Channel]) -> InputError {
    let names: Vec<&str> = wanted.iter().map(|channel| channel.column_name()).collect();
    let message = if columns.iter().all(|column| column.label.name.is_empty()) {
        format!(
            "no header was found for the table's {} columns; name them in order, with their units, as in \
             --names \"time (s),force (N),strain (%)\"",
            columns.len()
        )
    } else {
        format!(
            "none of {} is known by its name or unit (expected such as {}); choose with --column CHANNEL=COLUMN \
             and --unit CHANNEL=UNIT, or give all names with --names",
            titles(columns),
            names.join(", ")
        )
    };
    InputError::new("names", message)
}
