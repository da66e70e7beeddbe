//! The output stage that every power instrument has: a source bounded in both current and voltage.

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Supply {
    pub(crate) on: bool,
    /// Signed; the voltage follows its sign.
    pub(crate) current_limit_a: f64,
    pub(crate) voltage_limit_v: f64,
}

/// What is really at the terminals.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Terminals {
    pub(crate) voltage_v: f64,
    pub(crate) current_a: f64,
    pub(crate) voltage_limited: bool,
}

impl Supply {
    /// `load_ohm` is infinite for an open circuit.
    pub(crate) fn drive(self, load_ohm: f64) -> Terminals {
        if !self.on || self.current_limit_a == 0.0 {
            return Terminals::default();
        }
        let wanted_v = self.current_limit_a * load_ohm;
        if wanted_v.abs() <= self.voltage_limit_v {
            return Terminals {
                voltage_v: wanted_v,
                current_a: self.current_limit_a,
                voltage_limited: false,
            };
        }
        let voltage_v = self.voltage_limit_v.copysign(wanted_v);
        Terminals { voltage_v, current_a: voltage_v / load_ohm, voltage_limited: true }
    }
}
