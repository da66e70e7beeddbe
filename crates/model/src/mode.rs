//! The modes of the hybrid automaton and the edges between them.

use std::fmt;

use serde::{Deserialize, Serialize};

/// AM is loading, MA unloading and M full martensite; 0 is taut and 1 slack. M1 is not in the paper.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum Mode {
    Am0,
    Ma0,
    M0,
    Ma1,
    Am1,
    M1,
}

use Mode::{Am0, Am1, M0, M1, Ma0, Ma1};

impl Mode {
    #[inline]
    pub(crate) fn new(loading: bool, full_martensite: bool, slack: bool) -> Self {
        let taut = match (full_martensite, loading) {
            (true, _) => M0,
            (false, true) => Am0,
            (false, false) => Ma0,
        };
        taut.with_slack(slack)
    }

    #[inline]
    pub(crate) fn with_slack(self, slack: bool) -> Self {
        match (self, slack) {
            (Am0 | Am1, false) => Am0,
            (Ma0 | Ma1, false) => Ma0,
            (M0 | M1, false) => M0,
            (Am0 | Am1, true) => Am1,
            (Ma0 | Ma1, true) => Ma1,
            (M0 | M1, true) => M1,
        }
    }

    /// Whether the wire is longer than the distance between its clamps.
    pub fn is_slack(self) -> bool {
        matches!(self, Ma1 | Am1 | M1)
    }

    /// `AM0`, `MA0`, `M0`, `MA1`, `AM1` or `M1`.
    pub fn as_str(self) -> &'static str {
        match self {
            Am0 => "AM0",
            Ma0 => "MA0",
            M0 => "M0",
            Ma1 => "MA1",
            Am1 => "AM1",
            M1 => "M1",
        }
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// A jump of the automaton. From a mode to itself, it is a minor loop closing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Edge {
    pub from: Mode,
    pub to: Mode,
}

#[rustfmt::skip]
const PAPER_EDGES: [(Mode, Mode); 16] = [
    (Am0, Ma0), (Am0, M0), (Am0, Am1), (Am0, Am0), (Ma0, Am0), (Ma0, Ma1), (Ma0, Ma0), (M0, Ma0),
    (M0, Ma1), (Ma1, Ma1), (Ma1, Ma0), (Ma1, Am1), (Am1, Am1), (Am1, Am0), (Am1, M0), (Am1, Ma1),
];

impl Edge {
    /// The paper's number, 1 to 16. The edges of [`Mode::M1`] have none.
    pub fn number(self) -> Option<u8> {
        (1..).zip(PAPER_EDGES).find_map(|(number, pair)| (pair == (self.from, self.to)).then_some(number))
    }
}

impl fmt::Display for Edge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} → {}", self.from, self.to)
    }
}
