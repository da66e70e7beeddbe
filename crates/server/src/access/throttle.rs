//! An allowance for each key, which is renewed a minute after its first use.

use std::collections::HashMap;
use std::hash::Hash;
use std::time::{Duration, Instant};

pub(super) const WINDOW: Duration = Duration::from_secs(60);
const MOST_KEYS: usize = 4096;

pub(super) struct Throttle<K> {
    allowance: u32,
    /// When each key's minute began, and what it has spent since.
    spent: HashMap<K, (Instant, u32)>,
}

impl<K: Copy + Eq + Hash> Throttle<K> {
    pub fn new(allowance: u32) -> Self {
        Self { allowance, spent: HashMap::new() }
    }

    pub fn is_spent(&self, key: &K, now: Instant) -> bool {
        self.spent.get(key).is_some_and(|&(since, count)| now < since + WINDOW && count >= self.allowance)
    }

    pub fn spend(&mut self, key: K, now: Instant) {
        self.spent.retain(|_, (since, _)| now < *since + WINDOW);
        if self.spent.len() >= MOST_KEYS
            && let Some((&oldest, _)) = self.spent.iter().min_by_key(|(_, (since, _))| *since)
        {
            self.spent.remove(&oldest);
        }
        self.spent.entry(key).or_insert((now, 0)).1 += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_key_has_its_own_allowance_each_minute() {
        let (mut throttle, start) = (Throttle::new(2), Instant::now());
        for minute in [start, start + WINDOW] {
            for _ in 0..2 {
                assert!(!throttle.is_spent(&'a', minute));
                throttle.spend('a', minute);
            }
            assert!(throttle.is_spent(&'a', minute + WINDOW / 2));
            assert!(!throttle.is_spent(&'b', minute));
        }
    }
}
