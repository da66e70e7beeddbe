//! Reads the automaton's edges off a substep.

use crate::{Edge, Mode};

/// The paper's 16, and those of M1.
const CAPACITY: usize = 24;

/// What happened in a substep besides the change of mode.
pub(super) struct Passage {
    pub from: Mode,
    pub to: Mode,
    pub turned: bool,
    /// The turn came at the substep's start, so before any change of slack.
    pub turned_at_once: bool,
    pub closed_loop: bool,
}

/// The distinct edges of one step, in the order in which they were first crossed.
#[derive(Debug, Clone)]
pub(super) struct EdgeLog {
    edges: [Edge; CAPACITY],
    count: usize,
}

impl EdgeLog {
    pub fn new() -> Self {
        Self { edges: [Edge { from: Mode::Am0, to: Mode::Am0 }; CAPACITY], count: 0 }
    }

    pub fn as_slice(&self) -> &[Edge] {
        &self.edges[..self.count]
    }

    #[inline]
    pub fn clear(&mut self) {
        self.count = 0;
    }

    #[cold]
    pub fn record(&mut self, passage: &Passage) {
        let slack = passage.to.is_slack();
        let mut mode = passage.from;
        // The paper leaves and enters full martensite by one edge, even if the slack changes too (9 and 15).
        if passage.turned && mode.with_slack(false) == Mode::M0 {
            self.cross(&mut mode, Mode::Ma0.with_slack(slack));
        } else if passage.turned {
            let slack_at_turn = if passage.turned_at_once { mode.is_slack() } else { slack };
            let before_turn = mode.with_slack(slack_at_turn);
            let turned = if mode.with_slack(false) == Mode::Am0 { Mode::Ma0 } else { Mode::Am0 };
            self.cross(&mut mode, before_turn);
            self.cross(&mut mode, turned.with_slack(slack_at_turn));
        }
        if passage.to.with_slack(false) != Mode::M0 {
            let next = mode.with_slack(slack);
            self.cross(&mut mode, next);
        }
        if passage.closed_loop {
            self.add(Edge { from: mode, to: mode });
        }
        self.cross(&mut mode, passage.to);
    }

    fn cross(&mut self, mode: &mut Mode, to: Mode) {
        if *mode != to {
            self.add(Edge { from: *mode, to });
            *mode = to;
        }
    }

    fn add(&mut self, edge: Edge) {
        if self.count < CAPACITY && !self.as_slice().contains(&edge) {
            self.edges[self.count] = edge;
            self.count += 1;
        }
    }
}
