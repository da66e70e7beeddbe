//! Numbers in text that has no checksum.

use crate::DeviceError;
use crate::error::Result;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Decimal {
    pub value: f64,
    /// Digits after the point.
    pub decimals: usize,

    width: usize,
}

impl Decimal {
    /// Reads `-12`, `+1.50` or `1.5E-03`. A point needs digits on both sides.
    pub fn parse(text: &[u8]) -> Result<Self> {
        Self::recognise(text).ok_or_else(|| DeviceError::expected("a number", text))
    }

    pub fn recognise(text: &[u8]) -> Option<Self> {
        let text = str::from_utf8(text).ok()?;
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        exponent.parse::<i8>().ok()?;
        let unsigned = mantissa.strip_prefix(['+', '-']).unwrap_or(mantissa);
        let is_digits =
            |part: &str| (1..=20).contains(&part.len()) && part.bytes().all(|b| b.is_ascii_digit());
        let decimals = match unsigned.split_once('.') {
            Some((whole, fraction)) => (is_digits(whole) && is_digits(fraction)).then_some(fraction.len())?,
            None => is_digits(unsigned).then_some(0)?,
        };
        Some(Self { value: text.parse().ok()?, decimals, width: text.len() })
    }

    pub fn times(self, scale: f64) -> Self {
        Self { value: self.value * scale, ..self }
    }

    /// Counts padding and a unit word as part of the number: `kg` can lose a character too.
    pub fn widened(self, characters: usize) -> Self {
        Self { width: self.width + characters, ..self }
    }
}

/// A number for a command: no exponent and no trailing zeros.
pub(crate) fn plain(value: f64, decimals: usize) -> String {
    let mut text = format!("{value:.decimals$}");
    if decimals > 0 {
        text.truncate(text.trim_end_matches('0').trim_end_matches('.').len());
    }
    if text == "-0" { "0".into() } else { text }
}

/// Catches a lost digit, sign or point, which leaves a valid but shorter number.
///
/// A number that is shorter than those before it (or much longer, as when two run together) is believed only if
/// its value follows on from theirs, or once several in a row have had its layout.
pub(crate) struct LayoutGuard {
    needed_in_a_row: u32,
    /// Width and decimals.
    trusted: Option<(usize, usize)>,
    candidate: (usize, usize),
    in_a_row: u32,
    decimals_vary: bool,
    last_value: f64,
    usual_change: f64,
}

impl LayoutGuard {
    /// A real change of layout holds readings back for about 80 ms, or for one reading on a slow instrument.
    pub fn new(readings_per_s: f64) -> Self {
        Self {
            needed_in_a_row: ((0.08 * readings_per_s) as u32).clamp(2, 8),
            trusted: None,
            candidate: (0, 0),
            in_a_row: 0,
            decimals_vary: false,
            last_value: 0.0,
            usual_change: 0.0,
        }
    }

    /// `leeway` is a change of value that noise or a command could explain.
    pub fn check(&mut self, number: Decimal, leeway: f64) -> Result<f64> {
        let layout = (number.width, number.decimals);
        let change = if self.trusted.is_some() { (number.value - self.last_value).abs() } else { 0.0 };
        let (width, decimals) = self.trusted.unwrap_or(layout);
        self.in_a_row = if layout == self.candidate { self.in_a_row.saturating_add(1) } else { 1 };
        self.candidate = layout;

        let is_whole = (width..=width + 2).contains(&number.width) && number.decimals >= decimals;
        if is_whole || self.in_a_row >= self.needed_in_a_row {
            self.decimals_vary |= number.decimals != decimals;
            self.trusted = Some(layout);
        } else {
            let tolerance = 4.0 * self.usual_change + leeway;
            // Next to zero a minus sign comes and goes, and says nothing about what follows.
            let leaves_zero = (-tolerance..=0.0).contains(&self.last_value)
                && number.value >= 0.0
                && layout == (width - 1, decimals);
            let follows_on = change <= tolerance || leaves_zero;
            if !(follows_on && (self.decimals_vary || number.decimals >= decimals)) {
                let reason = format!("the value {} seems to have lost or gained a character", number.value);
                return Err(DeviceError::Unreadable(reason));
            }
            if leaves_zero {
                self.trusted = Some(layout);
            }
        }
        self.usual_change += (change - self.usual_change) / 4.0;
        self.last_value = number.value;
        Ok(number.value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn believed(texts: &str) -> Vec<&str> {
        let mut guard = LayoutGuard::new(40.0);
        texts
            .split(' ')
            .filter(|text| Decimal::parse(text.as_bytes()).and_then(|n| guard.check(n, 0.025)).is_ok())
            .collect()
    }

    #[test]
    fn only_well_formed_numbers_are_read() {
        for text in ["", "-", "1.", ".5", "1.2.3", "nan", "inf", "1e", "1e999", "0x10", "1 ", "+-1"] {
            assert_eq!(Decimal::recognise(text.as_bytes()), None, "{text}");
        }
        assert_eq!(Decimal::parse(b"-1.50E-03").unwrap().value, -0.0015);
    }

    #[test]
    fn a_lost_point_digit_or_sign_is_not_believed() {
        assert_eq!(
            believed("-12.51 -1252 -12.52 -2.53 -12.53 12.54 -12.5 -12.55"),
            ["-12.51", "-12.52", "-12.53", "-12.55"]
        );
    }

    #[test]
    fn numbers_that_shorten_of_their_own_accord_are_believed() {
        for texts in [
            "10.40 10.20 10.01 9.80 9.61",
            "-0.01 0.01 -0.01 0.00",
            "-0.00 -0.01 0.01 0.75 3.00",
            "2.1 2.12 2.14 2.16 2.18 2.2 2.22",
        ] {
            assert_eq!(believed(texts).join(" "), texts);
        }
        assert_eq!(believed("120.0 120.1 0.1 0.0 0.1 0.2"), ["120.0", "120.1", "0.1", "0.2"]);
    }

    #[test]
    fn commands_get_plain_decimals() {
        assert_eq!(
            [plain(100.0, 6), plain(2.5e-5, 9), plain(-1e-12, 9), plain(10.0, 0)],
            ["100", "0.000025", "0", "10"]
        );
    }
}
