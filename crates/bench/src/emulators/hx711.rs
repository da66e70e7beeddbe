//! An Arduino with an HX711, running a sketch that answers `<w>` with grams.

use std::time::Duration;

use super::{Emulator, Io};

/// From the reset that opening the port causes until the sketch runs.
pub(super) const BOOT_TIME: Duration = Duration::from_millis(1500);
/// Of one conversion.
pub(super) const NOISE_N: f64 = 2e-3;
/// At 80 conversions a second.
const CONVERSION_TIME: Duration = Duration::from_micros(12_500);
const NEWTONS_PER_GRAM: f64 = 9.806_65e-3;

#[derive(Default)]
pub(super) struct Hx711 {
    last_three: [u8; 3],
    booted_at: Duration,
    zero_n: f64,
}

impl Emulator for Hx711 {
    fn receive(&mut self, bytes: &[u8], io: &mut Io) {
        if io.now < self.booted_at {
            return;
        }
        for &byte in bytes {
            self.last_three = [self.last_three[1], self.last_three[2], byte];
            match &self.last_three {
                b"<i>" => io.send(b"<SerialWeighingScale>\r\n"),
                b"<f>" => io.send(b"-3150.00\r\n"),
                b"<t>" => self.zero_n = io.physics.load_cell_n(io.time_s()),
                b"<w>" => {
                    let grams = (io.measure_force_n(NOISE_N) - self.zero_n) / NEWTONS_PER_GRAM;
                    io.send_after(CONVERSION_TIME, format!("{grams:.2}\r\n").as_bytes());
                }
                _ => {}
            }
        }
    }

    fn opened(&mut self, io: &mut Io) {
        *self = Self { booted_at: io.now + BOOT_TIME, ..Self::default() };
    }
}
