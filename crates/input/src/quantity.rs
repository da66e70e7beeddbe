//! Reading and showing a number with its unit.

use std::fmt;

use serde::de::{Error, Visitor};

use crate::error::excerpt;

const MAX_QUANTITY_BYTES: usize = 64;

/// A kind of quantity and the units it may be written in.
#[derive(Debug)]
pub struct Dimension {
    pub(crate) name: &'static str,
    pub(crate) example: &'static str,
    /// Symbol and its size in SI. The first is the one that messages use.
    pub(crate) units: &'static [(&'static str, f64)],
}

impl Dimension {
    /// Reads `"4.5 %"`, `"0,5 mW"` or a bare SI number, and gives the SI value.
    pub fn parse(&self, text: &str) -> Result<f64, String> {
        let refuse = |why: &str| {
            format!("\"{}\" {why}; expected {} such as \"{}\"", excerpt(text, 40), self.name, self.example)
        };
        if text.len() > MAX_QUANTITY_BYTES {
            return Err(refuse("is too long"));
        }
        let plain = text.trim().replace('−', "-");
        let (digits, symbol) = split_number(&plain);
        if comma_may_group_thousands(digits) {
            return Err(refuse("is ambiguous, as the comma may mark decimals or thousands"));
        }
        let number: f64 =
            digits.replace(',', ".").parse().map_err(|_| refuse("does not start with a number"))?;
        let value = self.convert(number, symbol).ok_or_else(|| {
            let known: Vec<&str> = self.units.iter().map(|unit| unit.0).collect();
            refuse(&format!("has a unit that is not one of {}", known.join(", ")))
        })?;
        if value.is_finite() { Ok(value) } else { Err(refuse("is too large")) }
    }

    /// The SI value of `number` in the unit `symbol`; an empty symbol means SI.
    pub fn convert(&self, number: f64, symbol: &str) -> Option<f64> {
        let symbol = canonical(symbol);
        if symbol.is_empty() {
            return Some(number);
        }
        let &(symbol, size) = self.units.iter().find(|unit| canonical(unit.0) == symbol)?;
        Some(match symbol {
            "°C" => number + 273.15,
            "°F" => (number + 459.67) * size,
            // Dividing by a whole number keeps "310 mW" the same double as 0.31.
            _ if size < 1.0 && (size.recip().round() * size - 1.0).abs() < 1e-12 => {
                number / size.recip().round()
            }
            _ => number * size,
        })
    }

    pub(crate) fn show(&self, si: f64, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (symbol, size) = self.units[0];
        let value = si / size;
        let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(value);
        if rounded == 0.0 || (1e-5..1e9).contains(&rounded.abs()) {
            write!(f, "{} {symbol}", rounded + 0.0)
        } else {
            write!(f, "{rounded:e} {symbol}")
        }
    }
}

fn split_number(text: &str) -> (&str, &str) {
    let end = text.find(|c: char| !(c.is_ascii_digit() || "+-.,eE".contains(c))).unwrap_or(text.len());
    text.split_at(end)
}

fn comma_may_group_thousands(digits: &str) -> bool {
    digits.trim_start_matches(['+', '-']).split_once(',').is_some_and(|(whole, rest)| {
        (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && rest.len() == 3
            && rest.bytes().all(|byte| byte.is_ascii_digit())
    })
}

/// One spelling for what keyboards produce. Case is kept: mW is not MW.
fn canonical(symbol: &str) -> String {
    let compact: String = symbol
        .chars()
        .filter(|c| !c.is_whitespace() && !"^·*()".contains(*c))
        .map(|c| match c {
            '\u{3bc}' | '\u{b5}' => 'u',
            '\u{2126}' => '\u{3a9}',
            '\u{ba}' => '°',
            '²' => '2',
            '³' => '3',
            '⁻' => '-',
            '¹' => '1',
            other => other,
        })
        .collect();
    match compact.as_str() {
        "1/s" | "s-1" => "/s".into(),
        "C" | "degC" | "℃" => "°C".into(),
        "F" | "degF" => "°F".into(),
        _ => compact.replace("ohm", "Ω").replace("Ohm", "Ω"),
    }
}

impl Visitor<'_> for &Dimension {
    type Value = f64;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} such as \"{}\", or a bare SI number", self.name, self.example)
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<f64, E> {
        self.parse(text).map_err(E::custom)
    }

    fn visit_f64<E: Error>(self, number: f64) -> Result<f64, E> {
        if number.is_finite() { Ok(number) } else { Err(E::custom("expected a finite number")) }
    }

    fn visit_i64<E: Error>(self, number: i64) -> Result<f64, E> {
        Ok(number as f64)
    }

    fn visit_u64<E: Error>(self, number: u64) -> Result<f64, E> {
        Ok(number as f64)
    }
}
