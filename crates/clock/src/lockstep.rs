//! Virtual time that advances whenever the runtime is about to go idle.

use std::collections::BTreeMap;
use std::pin::Pin;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant};

use crate::Speed;

/// Shorter sleeps cost more than they are worth; the lead is slept off later.
const SHORTEST_SLEEP: Duration = Duration::from_millis(4);
/// After a longer stall the lost time is given up, so that the bench does not race to catch up.
const LONGEST_LAG: Duration = Duration::from_millis(100);

pub(crate) struct Lockstep {
    now_ns: AtomicU64,
    state: Mutex<State>,
}

/// The deadline, then a serial number that keeps equal deadlines in the order they were set.
type TimerKey = (Duration, u64);

struct State {
    timers: BTreeMap<TimerKey, Waker>,
    next_serial: u64,
    holds: usize,
    speed: Speed,
    resting: bool,
    /// When, in real time, the present virtual moment was due.
    due: Instant,
}

impl Lockstep {
    pub(crate) fn new(speed: Speed) -> Self {
        let state = State {
            timers: BTreeMap::new(),
            next_serial: 0,
            holds: 0,
            speed,
            resting: false,
            due: Instant::now(),
        };
        Self { now_ns: AtomicU64::new(0), state: Mutex::new(state) }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn now(&self) -> Duration {
        Duration::from_nanos(self.now_ns.load(Ordering::Relaxed))
    }

    pub(crate) fn speed(&self) -> Speed {
        self.state().speed
    }

    pub(crate) fn set_speed(&self, speed: Speed) {
        self.state().speed = speed;
    }

    pub(crate) fn set_resting(&self, resting: bool) {
        self.state().resting = resting;
    }

    pub(crate) fn sleep_until(&self, deadline: Duration) -> Sleep<'_> {
        Sleep { lockstep: self, deadline, key: None }
    }

    /// Jumps to the earliest deadline and wakes its task.
    pub(crate) fn advance(&self) {
        let mut state = self.state();
        if state.holds > 0 {
            return;
        }
        let Some(((deadline, _), waker)) = state.timers.pop_first() else { return };
        let lead = state.pace(deadline.saturating_sub(self.now()));
        drop(state);
        if lead >= SHORTEST_SLEEP {
            std::thread::sleep(lead);
        }
        self.now_ns.fetch_max(u64::try_from(deadline.as_nanos()).unwrap_or(u64::MAX), Ordering::Relaxed);
        waker.wake();
    }
}

impl State {
    /// How far virtual time would be ahead of its speed after `step`.
    fn pace(&mut self, step: Duration) -> Duration {
        let factor = match (self.speed, self.resting) {
            (Speed::Max, false) => return Duration::ZERO,
            (Speed::Max, true) => 1.0,
            (Speed::Times(factor), true) => factor.min(1.0),
            (Speed::Times(factor), false) => factor,
        };
        let now = Instant::now();
        if now.saturating_duration_since(self.due) > LONGEST_LAG {
            self.due = now;
        }
        self.due += step.div_f64(factor);
        self.due.saturating_duration_since(now)
    }
}

pub(crate) struct Sleep<'a> {
    lockstep: &'a Lockstep,
    deadline: Duration,
    key: Option<TimerKey>,
}

impl Future for Sleep<'_> {
    type Output = ();

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<()> {
        let (lockstep, deadline) = (self.lockstep, self.deadline);
        if lockstep.now() >= deadline {
            return Poll::Ready(());
        }
        let mut state = lockstep.state();
        state.next_serial += 1;
        let key = *self.key.get_or_insert((deadline, state.next_serial));
        state.timers.insert(key, context.waker().clone());
        Poll::Pending
    }
}

impl Drop for Sleep<'_> {
    fn drop(&mut self) {
        if let Some(key) = self.key {
            // Bound first, so the waker is dropped after the lock: dropping it may drop a task and its timers.
            let _waker = self.lockstep.state().timers.remove(&key);
        }
    }
}

/// Keeps virtual time still for as long as it lives.
#[must_use]
pub struct Hold(Option<Arc<Lockstep>>);

impl Hold {
    pub(crate) fn new(lockstep: Option<Arc<Lockstep>>) -> Self {
        Self(lockstep.inspect(|lockstep| lockstep.state().holds += 1))
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        if let Some(lockstep) = &self.0 {
            lockstep.state().holds -= 1;
        }
    }
}
