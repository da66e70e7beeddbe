//! Numbers in text that has no checksum.

use crate::DeviceError;
use crate::error::Result;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Decimal {
    pub value: f64,
    /// Digits after the point.
    pub decimals: usize,
    /// The size of the last digit.
    step: f64,
    width: usize,
}

impl Decimal {
    /// Reads `-12`, `+1.50` or `1.5E-03`. A point needs digits on both sides.
    pub fn parse(text: &[u8]) -> Result<Self> {
        Self::recognise(text).ok_or_else(|| DeviceError::expected("a number", text))
    }

    pub fn recognise(text: &[u8]) -> Option<Self> {
        let text = str::from_utf8(text).ok()?;
        let (mantissa, exponent) = match text.bytes().position(|byte| matches!(byte, b'e' | b'E')) {
            Some(index) => (&text[..index], text[index + 1..].parse::<i8>().ok()?),
            None => (text, 0),
        };
        let unsigned = mantissa.strip_prefix(['+', '-']).unwrap_or(mantissa);
        let is_digits =
            |part: &str| (1..=20).contains(&part.len()) && part.bytes().all(|b| b.is_ascii_digit());
        let decimals = match unsigned.split_once('.') {
            Some((whole, fraction)) => (is_digits(whole) && is_digits(fraction)).then_some(fraction.len())?,
            None => is_digits(unsigned).then_some(0)?,
        };
        let step = 10f64.powi(i32::from(exponent) - decimals as i32);
        Some(Self { value: text.parse().ok()?, decimals, step, width: text.len() })
    }

    pub fn times(self, scale: f64) -> Self {
        Self { value: self.value * scale, step: self.step * scale.abs(), ..self }
    }

    /// For a number that is padded, so that its whole line shows whether a character was lost.
    pub fn in_line(self, line: &[u8]) -> Self {
        Self { width: line.len(), ..self }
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

    pub fn check(&mut self, number: Decimal) -> Result<f64> {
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
            let step = if number.decimals >= decimals { number.step } else { 0.0 };
            let follows_on = change <= 4.0 * self.usual_change + 2.5 * step;
            if !(follows_on && (self.decimals_vary || number.decimals >= decimals)) {
                let reason = format!("the value {} seems to have lost or gained a character", number.value);
                return Err(DeviceError::Unreadable(reason));
            }
        }
        self.usual_change += (change - self.usual_change) / 4.0;
        self.last_value = number.value;
        Ok(number.value)
    }
}
