/// The smallest and largest of the values seen.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Span {
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl Default for Span {
    fn default() -> Self {
        Self { low: f64::INFINITY, high: f64::NEG_INFINITY }
    }
}

impl Span {
    pub(crate) fn add(&mut self, value: Option<f64>) {
        if let Some(value) = value.filter(|value| value.is_finite()) {
            self.low = self.low.min(value);
            self.high = self.high.max(value);
        }
    }

    pub(crate) fn min(self) -> Option<f64> {
        (self.low <= self.high).then_some(self.low)
    }

    pub(crate) fn max(self) -> Option<f64> {
        (self.low <= self.high).then_some(self.high)
    }

    /// Zero when empty.
    pub(crate) fn width(self) -> f64 {
        (self.high - self.low).max(0.0)
    }
}

impl FromIterator<f64> for Span {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut span = Self::default();
        values.into_iter().for_each(|value| span.add(Some(value)));
        span
    }
}
