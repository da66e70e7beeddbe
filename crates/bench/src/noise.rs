//! Seeded randomness. Each user has a stream of its own, so adding a reading to one changes no other.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

pub(crate) struct Noise(Xoshiro256PlusPlus);

impl Noise {
    pub(crate) fn new(seed: u64, stream: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed ^ stream.rotate_right(16)))
    }

    /// Uniform in `0.0..1.0`.
    pub(crate) fn uniform(&mut self) -> f64 {
        self.0.random()
    }

    /// Normal with zero mean, by Box and Muller's transform.
    pub(crate) fn normal(&mut self, rms: f64) -> f64 {
        let radius = (-2.0 * (1.0 - self.uniform()).ln()).sqrt();
        rms * radius * (std::f64::consts::TAU * self.uniform()).cos()
    }

    /// Neither text nor the start or end of any instrument's frame.
    pub(crate) fn stray_byte(&mut self) -> u8 {
        self.0.random_range(0xB1..=0xFF)
    }
}

/// The nearest value that an instrument with this `step` can set or show.
pub(crate) fn quantise(value: f64, step: f64) -> f64 {
    (value / step).round() * step
}
