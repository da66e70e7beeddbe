//! Limits and plausibility, applied to each raw reading as it arrives.

use std::time::Duration;

use smarig_input::{Current, Force, Length, Power, Resistance, Temperature, Voltage};
use smarig_instruments::{DriveReading, PowerReading};

use super::Cause;
use crate::Limits;
use crate::status::Notice;

/// No sensor that suits the limit can read this many times more.
const IMPLAUSIBLE_FACTOR: f64 = 10.0;
/// Transformation changes a wire's resistance by a third at most; this factor is a break or a short.
const RESISTANCE_FACTOR: f64 = 4.0;
/// The supply limits the voltage itself, so readings at the limit scatter around it.
const VOLTAGE_SCATTER: f64 = 1.02;
/// Room for noise above a force that an operator has acknowledged, as a share of the limit.
const ACKNOWLEDGED_FORCE_MARGIN: f64 = 0.03;

pub(crate) enum Verdict {
    Good,
    /// True, and past a limit.
    Trip(Notice),
    /// Cannot be true, so it is not recorded.
    Reject(Notice),
}

/// A condition that has to last before it counts.
#[derive(Default)]
struct Lasting(Option<Duration>);

impl Lasting {
    fn longer_than(&mut self, span: Duration, holds: bool, at: Duration) -> bool {
        self.0 = holds.then(|| self.0.unwrap_or(at));
        self.0.is_some_and(|since| at > since + span)
    }
}

pub(crate) struct Interlocks {
    limits: Limits,
    least_current_a: f64,
    /// Time allowed for a device to obey.
    reaction: Duration,
    /// How far past each limit the rig stood when the fault was acknowledged. It only shrinks, so the way back is free
    /// and the way further out is not.
    force_allowance_n: f64,
    travel_allowance_m: f64,
    force_excess_n: f64,
    travel_excess_m: f64,
    last_position: Option<(Duration, f64)>,
    stray_motion: Lasting,
    stray_output: Lasting,
    missing_output: Lasting,
    compliance: Lasting,
}

impl Interlocks {
    pub fn new(limits: Limits, least_current_a: f64, reaction: Duration) -> Self {
        Self {
            limits,
            least_current_a,
            reaction,
            force_allowance_n: 0.0,
            travel_allowance_m: 0.0,
            force_excess_n: 0.0,
            travel_excess_m: 0.0,
            last_position: None,
            stray_motion: Lasting::default(),
            stray_output: Lasting::default(),
            missing_output: Lasting::default(),
            compliance: Lasting::default(),
        }
    }

    /// Lets the rig stand where it is, and move back from there.
    pub fn acknowledge(&mut self) {
        (self.force_allowance_n, self.travel_allowance_m) = self.allowances();
    }

    fn allowances(&self) -> (f64, f64) {
        (
            (self.force_excess_n + ACKNOWLEDGED_FORCE_MARGIN * self.limits.max_force.0).max(0.0),
            (self.travel_excess_m + self.limits.position_tolerance.0).max(0.0),
        )
    }

    pub fn is_past_a_limit(&self) -> bool {
        self.force_excess_n > 0.0 || self.travel_excess_m > 0.0
    }

    /// A drive that was off the link may have been moved.
    pub fn forget_position(&mut self) {
        self.last_position = None;
    }

    pub fn force(&mut self, force_n: f64) -> Verdict {
        let limit = self.limits.max_force;
        let values = [("force_n", force_n), ("limit_n", limit.0)];
        if !(0.0..=IMPLAUSIBLE_FACTOR * limit.0).contains(&force_n.abs()) {
            return Verdict::Reject(
                Cause::ImplausibleReading.notice(format!("the load cell read {}", Force(force_n)), values),
            );
        }
        self.force_excess_n = force_n.abs() - limit.0;
        self.force_allowance_n = self.force_allowance_n.min(self.allowances().0);
        if self.force_excess_n > self.force_allowance_n {
            let message = format!("the force reached {}; the limit is {limit}", Force(force_n));
            return Verdict::Trip(Cause::OverForce.notice(message, values));
        }
        Verdict::Good
    }

    pub fn drive(&mut self, reading: &DriveReading, told_to_move: bool) -> Verdict {
        let Limits { min_position, max_position, max_speed, max_following_error, position_tolerance, .. } =
            self.limits;
        let position = Length(reading.position_m);
        let values = [("position_m", position.0)];
        let jumped = self.last_position.is_some_and(|(at, before_m)| {
            let span_s = (reading.at.saturating_sub(at) + self.reaction / 10).as_secs_f64();
            (position.0 - before_m).abs() > 2.0 * max_speed.0 * span_s + max_following_error.0
        });
        if jumped || !position.0.is_finite() {
            let message = format!("the drive's position jumped to {position}, faster than it can move");
            return Verdict::Reject(Cause::ImplausibleReading.notice(message, values));
        }
        self.last_position = Some((reading.at, position.0));

        // A move to the very limit may settle just beyond it.
        self.travel_excess_m =
            (min_position.0 - position.0).max(position.0 - max_position.0) - position_tolerance.0;
        self.travel_allowance_m = self.travel_allowance_m.min(self.allowances().1);
        let stray = self.stray_motion.longer_than(self.reaction, reading.moving && !told_to_move, reading.at);
        Verdict::Trip(if let Some(fault) = &reading.fault {
            Cause::DriveFault.notice(format!("the drive reports a fault: {fault}"), values)
        } else if self.travel_excess_m > self.travel_allowance_m {
            Cause::OverTravel.notice(
                format!("the drive is at {position}, outside {min_position} to {max_position}"),
                values,
            )
        } else if stray {
            Cause::UnexpectedMotion.notice("the drive moves without being told to", values)
        } else {
            return Verdict::Good;
        })
    }

    pub fn power(&mut self, reading: &PowerReading, demanded_a: f64, nominal_ohm: f64) -> Verdict {
        let Limits { max_current, max_voltage, max_power, .. } = self.limits;
        let (current, voltage) = (Current(reading.current_a.abs()), Voltage(reading.voltage_v.abs()));
        let (power, resistance) = (Power(current.0 * voltage.0), Resistance(voltage.0 / current.0));
        let values = [("current_a", reading.current_a), ("voltage_v", reading.voltage_v)];
        if !(current.0 <= IMPLAUSIBLE_FACTOR * max_current.0
            && voltage.0 <= IMPLAUSIBLE_FACTOR * max_voltage.0)
        {
            return Verdict::Reject(
                Cause::ImplausibleReading.notice(format!("the supply read {voltage} and {current}"), values),
            );
        }

        let (on, wanted) = (reading.output_on, demanded_a > 0.0);
        let stray = self.stray_output.longer_than(self.reaction, on && !wanted, reading.at);
        let missing = self.missing_output.longer_than(
            self.reaction,
            !on && demanded_a >= self.least_current_a,
            reading.at,
        );
        let at_voltage_limit = on && reading.in_compliance && voltage.0 > max_voltage.0 / 2.0;
        let limited = self.compliance.longer_than(self.reaction, at_voltage_limit, reading.at);
        let measurable_v = RESISTANCE_FACTOR * nominal_ohm * current.0.max(self.least_current_a);
        let (cause, message) = if on
            && (voltage.0 > measurable_v || at_voltage_limit && current.0 < self.least_current_a)
        {
            (Cause::BrokenWire, format!("the circuit is open: {voltage} drives only {current}"))
        } else if current.0 >= 2.0 * self.least_current_a && resistance.0 < nominal_ohm / RESISTANCE_FACTOR {
            (
                Cause::ShortCircuit,
                format!("the circuit has {resistance} where the wire has about {}", Resistance(nominal_ohm)),
            )
        } else if current > max_current {
            (Cause::OverCurrent, format!("the current reached {current}; the limit is {max_current}"))
        } else if limited || voltage.0 > VOLTAGE_SCATTER * max_voltage.0 {
            (Cause::OverVoltage, format!("the voltage reached {voltage}; the limit is {max_voltage}"))
        } else if power > max_power {
            (Cause::OverPower, format!("the power reached {power}; the limit is {max_power}"))
        } else if stray {
            (
                Cause::UnexpectedOutput,
                format!("the supply's output is on, at {current}, though it was told to be off"),
            )
        } else if missing {
            (Cause::HeatingLost, "the supply's output is off though it was told to be on".into())
        } else {
            return Verdict::Good;
        };
        Verdict::Trip(cause.notice(message, values))
    }

    pub fn temperature(&self, temperature_k: f64) -> Option<Notice> {
        let limit = self.limits.max_temperature;
        (temperature_k > limit.0).then(|| {
            let message =
                format!("the twin puts the wire at {}; the limit is {limit}", Temperature(temperature_k));
            Cause::OverTemperature.notice(message, [("temperature_k", temperature_k), ("limit_k", limit.0)])
        })
    }
}
