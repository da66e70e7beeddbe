use std::fmt;

/// A fault in something a user wrote.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub struct InputError {
    /// Such as `steps[1].power`. Empty when the whole document is at fault.
    pub field: String,
    /// Counted from 1.
    pub line: Option<usize>,
    pub message: String,
}

impl InputError {
    pub fn new(field: impl Into<String>, message: impl Into<String>) -> Self {
        Self { field: field.into(), line: None, message: message.into() }
    }

    /// The same fault, seen from the table that holds `parent`.
    #[must_use]
    pub fn within(mut self, parent: &str) -> Self {
        let joined = parent.is_empty() || self.field.is_empty() || self.field.starts_with('[');
        self.field = format!("{parent}{}{}", if joined { "" } else { "." }, self.field);
        self
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        if !self.field.is_empty() {
            write!(f, "{}: ", self.field)?;
        }
        f.write_str(&self.message)
    }
}

/// Users' text as it goes into a message: short, and free of control characters.
pub(crate) fn excerpt(text: &str, max_chars: usize) -> String {
    let mut shown: String =
        text.chars().take(max_chars).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(max_chars).is_some() {
        shown.push('…');
    }
    shown
}
