//! A SparkFun OpenScale, as it ships except that its decimals have been raised to four.

use std::time::Duration;

use super::hx711::{BOOT_TIME, NOISE_N};
use super::{Emulator, Io, NEWTONS_PER_POUND, stream_period};

const RATE_HZ: f64 = 5.0;
const AVERAGED_CONVERSIONS: f64 = 4.0;
const BANNER: &[u8] = b"\r\nSerial Load Cell Converter version 1.2\r\nBy SparkFun Electronics\r\n\
    No remote sensor found\r\nPress x to bring up settings\r\nReadings:\r\n";

pub(super) struct OpenScale {
    booted_at: Duration,
    booting: bool,
    next_line: Duration,
    in_menu: bool,
    triggered: bool,
    zero_n: f64,
}

impl OpenScale {
    pub(super) fn new(now: Duration) -> Self {
        Self { booted_at: now, booting: true, next_line: now, in_menu: false, triggered: false, zero_n: 0.0 }
    }

    fn send_line(&self, io: &mut Io) {
        let pounds =
            (io.measure_force_n(NOISE_N / AVERAGED_CONVERSIONS.sqrt()) - self.zero_n) / NEWTONS_PER_POUND;
        let milliseconds = io.now.saturating_sub(self.booted_at).as_millis();
        io.send(format!("{milliseconds},{pounds:.4},lbs,23.50,\r\n").as_bytes());
    }
}

impl Emulator for OpenScale {
    fn receive(&mut self, bytes: &[u8], io: &mut Io) {
        if self.booting {
            return;
        }
        for &key in bytes {
            match (key, self.in_menu) {
                (b'x', false) => {
                    self.in_menu = true;
                    io.send(b"\r\nSystem Configuration\r\n1) Tare scale to zero\r\nt) Serial trigger\r\nx) Exit\r\n>");
                }
                (b'x', true) => {
                    self.in_menu = false;
                    io.send(b"Exiting\r\n");
                }
                (b'1', true) => self.zero_n = io.physics.load_cell_n(io.time_s()),
                (b't', true) => self.triggered = !self.triggered,
                (b'!', false) if self.triggered => self.send_line(io),
                _ => {}
            }
        }
    }

    fn due(&self) -> Option<Duration> {
        Some(self.next_line)
    }

    fn wake(&mut self, io: &mut Io) {
        self.next_line += stream_period(RATE_HZ);
        if std::mem::take(&mut self.booting) {
            io.send(BANNER);
        } else if !self.in_menu && !self.triggered {
            self.send_line(io);
        }
    }

    /// Opening the port resets the board. Its tare and mode are in EEPROM and survive.
    fn opened(&mut self, io: &mut Io) {
        (self.booting, self.in_menu) = (true, false);
        self.booted_at = io.now + BOOT_TIME;
        self.next_line = self.booted_at;
    }
}
