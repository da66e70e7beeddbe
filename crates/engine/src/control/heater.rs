//! Holds a power with a current source, from measured voltage and current.

use smarig_instruments::PowerReading;

/// Until the resistance is measured, this share of the current goes out: the wire may be thinner than the rig believes.
const PROBING_SHARE: f64 = 0.5;
/// Readings to let pass after a new set point before the power error is believed.
const READINGS_TO_SETTLE: u32 = 5;
const TRIM_GAIN: f64 = 0.1;
const TRIM_RANGE: f64 = 0.05;

pub(crate) struct Heater {
    power_w: f64,
    resistance_ohm: Option<f64>,
    /// Makes up for a supply whose set and measured currents differ.
    trim: f64,
    steady_readings: u32,
    demanded_a: f64,
    least_current_a: f64,
    most_current_a: f64,
}

impl Heater {
    pub fn new(least_current_a: f64, current_limit_a: f64) -> Self {
        // Just under the limit, so that noise on a saturated demand does not trip it.
        let most_current_a = 0.99 * current_limit_a;
        Self {
            power_w: 0.0,
            resistance_ohm: None,
            trim: 1.0,
            steady_readings: 0,
            demanded_a: 0.0,
            least_current_a,
            most_current_a,
        }
    }

    pub fn power_w(&self) -> f64 {
        self.power_w
    }

    pub fn demanded_a(&self) -> f64 {
        self.demanded_a
    }

    pub fn set_power(&mut self, power_w: f64) {
        if power_w != self.power_w {
            (self.power_w, self.steady_readings) = (power_w, 0);
        }
    }

    /// After the supply was switched off by other means.
    pub fn forget(&mut self) {
        (self.power_w, self.resistance_ohm, self.trim, self.demanded_a) = (0.0, None, 1.0, 0.0);
    }

    pub fn observe(&mut self, reading: &PowerReading) {
        if self.power_w == 0.0
            || !reading.output_on
            || reading.current_a < self.least_current_a
            || reading.voltage_v <= 0.0
        {
            return;
        }
        let measured_ohm = reading.voltage_v / reading.current_a;
        self.resistance_ohm =
            Some(self.resistance_ohm.map_or(measured_ohm, |ohm| (ohm + measured_ohm) / 2.0));
        self.steady_readings += 1;
        if self.steady_readings > READINGS_TO_SETTLE {
            let error =
                ((self.power_w / (reading.voltage_v * reading.current_a)).sqrt() - 1.0).clamp(-0.01, 0.01);
            self.trim = (self.trim + TRIM_GAIN * error).clamp(1.0 - TRIM_RANGE, 1.0 + TRIM_RANGE);
        }
    }

    /// The current to ask for, if it has changed.
    pub fn demand_a(&mut self, nominal_ohm: f64) -> Option<f64> {
        let current_a = match self.resistance_ohm {
            Some(ohm) => self.trim * (self.power_w / ohm).sqrt(),
            None => {
                let expected_a = (self.power_w / nominal_ohm).sqrt();
                (PROBING_SHARE * expected_a).max(2.0 * self.least_current_a).min(expected_a)
            }
        };
        let current_a = current_a.min(self.most_current_a);
        (std::mem::replace(&mut self.demanded_a, current_a) != current_a).then_some(current_a)
    }
}
