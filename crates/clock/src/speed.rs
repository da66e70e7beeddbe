use std::fmt;
use std::str::FromStr;

/// How fast simulated time runs against real time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Speed {
    Times(f64),
    /// As fast as the machine can compute.
    Max,
}

impl Speed {
    pub const REAL_TIME: Self = Self::Times(1.0);
}

impl FromStr for Speed {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.parse() {
            Ok(factor) if (0.1..=10_000.0).contains(&factor) => Ok(Self::Times(factor)),
            _ if text == "max" => Ok(Self::Max),
            _ => Err("expected a speed from 0.1 to 10000, or `max`".into()),
        }
    }
}

impl fmt::Display for Speed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Times(factor) => write!(f, "{factor}"),
            Self::Max => f.write_str("max"),
        }
    }
}
