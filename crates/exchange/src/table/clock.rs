//! Times that are written as a clock shows them.

use jiff::civil::Date;

use super::cell::plain_characters;

const DAY_S: i64 = 86_400;

/// Turns `14:40:51.5` or `2014-03-18T14:40:51Z` into seconds since the first one it was given.
#[derive(Debug, Default)]
pub(super) struct Stopwatch {
    /// Whole seconds and the fraction apart, so that no digit is lost.
    first: Option<(i64, f64)>,
    latest_s: i64,
    latest_date: Option<[i16; 3]>,
    days: i64,
}

impl Stopwatch {
    pub(super) fn can_read(cell: &str) -> bool {
        Self::default().elapsed_s(cell).is_some()
    }

    pub(super) fn elapsed_s(&mut self, cell: &str) -> Option<f64> {
        let cell = plain_characters(cell);
        let clock_start = cell[..cell.find(':')?].rfind([' ', 'T']).map_or(0, |gap| gap + 1);
        let (second_of_day, fraction_s) = time_of_day(&cell[clock_start..])?;
        match cell[..clock_start].trim_end_matches([' ', 'T', ',']) {
            "" if self.first.is_some() && second_of_day < self.latest_s - DAY_S / 2 => self.days += 1,
            "" => {}
            date => {
                let date = date_fields(date)?;
                self.days += days_between(self.latest_date.unwrap_or(date), date)?;
                self.latest_date = Some(date);
            }
        }
        self.latest_s = second_of_day;
        let whole_s = self.days * DAY_S + second_of_day;
        let (first_whole_s, first_fraction_s) = *self.first.get_or_insert((whole_s, fraction_s));
        let elapsed_s = (whole_s - first_whole_s) as f64 + (fraction_s - first_fraction_s);
        Some((elapsed_s * 1e9).round() / 1e9)
    }
}

/// `12:30` could be hours or minutes, so two fields are read only if the second has a fraction.
fn time_of_day(text: &str) -> Option<(i64, f64)> {
    let (digits, suffix) =
        text.split_at(text.find(|c: char| !"0123456789:.,".contains(c)).unwrap_or(text.len()));
    let (whole, fraction) = digits.split_once(['.', ',']).unwrap_or((digits, ""));
    let fields: Vec<i64> =
        whole.split(':').map(|field| field.parse::<u32>().ok().map(i64::from)).collect::<Option<_>>()?;
    let (hours, minutes, seconds) = match fields[..] {
        [hours, minutes @ 0..60, seconds @ 0..=60] => (hours, minutes, seconds),
        [minutes, seconds @ 0..60] if !fraction.is_empty() => (0, minutes, seconds),
        _ => return None,
    };
    let (hours, zone_s) = match suffix.trim().to_uppercase().as_str() {
        "" | "Z" => (hours, 0),
        "AM" => (hours % 12, 0),
        "PM" => (hours % 12 + 12, 0),
        zone if zone.starts_with(['+', '-']) => {
            let hhmm = i64::from(format!("{:0<5}", zone.replace(':', "")).parse::<i16>().ok()?);
            (hours, hhmm / 100 * 3600 + hhmm % 100 * 60)
        }
        _ => return None,
    };
    Some((hours * 3600 + minutes * 60 + seconds - zone_s, format!("0.{fraction}").parse().ok()?))
}

fn date_fields(text: &str) -> Option<[i16; 3]> {
    let fields: Vec<i16> =
        text.split(['-', '/', '.']).map(|field| field.parse().ok()).collect::<Option<_>>()?;
    fields.try_into().ok()
}

/// Whether the day or the month comes first is seldom known. Rows of one test are close in time, so the order
/// that puts the two dates closest together is the right one.
fn days_between(earlier: [i16; 3], later: [i16; 3]) -> Option<i64> {
    let date = |fields: [i16; 3], [year, month, day]: [usize; 3]| {
        Date::new(fields[year], fields[month].try_into().ok()?, fields[day].try_into().ok()?).ok()
    };
    [[0, 1, 2], [2, 1, 0], [2, 0, 1]]
        .into_iter()
        .filter_map(|order| Some(date(later, order)?.duration_since(date(earlier, order)?).as_secs() / DAY_S))
        .min_by_key(|days| days.abs())
}
