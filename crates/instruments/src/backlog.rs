//! A stream that was held up catches up faster than its rate. Those values are old, by an unknown amount.

use std::time::Duration;

use crate::link::{LATENESS, Link};

#[derive(Clone, Copy)]
enum State {
    Regular,
    /// Slower than the rig file says, but not known to have been held up.
    Sparse,
    Suspected,
    CatchingUp {
        since: Duration,
    },
    /// One value has come at the normal pace. It may still be the first of another burst.
    Recovering {
        since: Duration,
    },
}

pub(crate) struct Backlog {
    period: Duration,
    lateness: Duration,
    /// After this long, a fast stream is taken to be just that.
    pub limit: Duration,
    state: State,
    last_at: Duration,
}

impl Backlog {
    pub fn new(period: Duration, link: &Link) -> Self {
        Self {
            period,
            lateness: link.clock.patience(LATENESS).max(period),
            limit: 4 * link.timeout(),
            state: State::Sparse,
            last_at: link.clock.now(),
        }
    }

    /// Call after a silence.
    pub fn suspect(&mut self) {
        self.state = State::Suspected;
    }

    /// The time between `count` values that arrived together at `at`, or `None` if they may be old.
    /// Values that a USB adapter or a stall of this process gathered are as many as the wait was long.
    pub fn spacing(&mut self, at: Duration, count: u32) -> Option<Duration> {
        let waited = at.saturating_sub(std::mem::replace(&mut self.last_at, at));
        let due = count * self.period;
        self.state = match self.state {
            State::Suspected => State::CatchingUp { since: at },
            State::Regular if waited > due + self.lateness => State::CatchingUp { since: at },
            State::CatchingUp { since } | State::Recovering { since }
                if waited < due / 2 && at < since + self.limit =>
            {
                State::CatchingUp { since }
            }
            State::CatchingUp { since } => State::Recovering { since },
            _ if waited < due + self.lateness / 4 => State::Regular,
            _ => State::Sparse,
        };
        matches!(self.state, State::Regular | State::Sparse).then(|| self.period.min(waited / count.max(1)))
    }
}
