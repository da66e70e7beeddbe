//! Turns aligned readings into samples, with the twin's prediction beside them.

use std::time::Duration;

use smarig_analysis::{Observer, record_prediction};
use smarig_input::InputError;
use smarig_model::{Hybrid, HybridState, Input};
use smarig_record::{Sample, Stale};

use crate::align::Aligned;
use crate::wire::Scales;

/// Long enough for any wire to reach the room's temperature.
const COOLING_S: f64 = 120.0;
/// The model is run on strains within this, wherever the drive stands.
const STRAIN_RANGE: f64 = 0.5;

/// The hybrid model, run open loop on measured strain and power.
pub(crate) struct Twin {
    pub model: Hybrid,
    observer: Observer,
    /// The last known input, which carries the model over stale samples.
    input: Input,
    stepped_at: Option<Duration>,
    /// Since the observer last had a reading.
    unobserved_s: f64,
    /// Below this, voltage over current is mostly noise.
    least_current_a: f64,
}

impl Twin {
    /// A wire at rest under `input`, with no history.
    pub fn new(scales: &Scales, input: Input, least_current_a: f64) -> Self {
        let observer = Observer::new(&scales.wire, input.ambient_k);
        Self {
            model: Hybrid::start(&scales.wire, input),
            observer,
            input,
            stepped_at: None,
            unobserved_s: 0.0,
            least_current_a,
        }
    }

    /// Takes over a history, and lets the wire cool as it did while nobody watched.
    pub fn remember(&mut self, scales: &Scales, state: &HybridState) -> Result<(), InputError> {
        self.model = Hybrid::resume(&scales.wire, state)?;
        self.input = Input { strain: self.model.output().strain, power_w: 0.0, ..self.input };
        self.model.step(COOLING_S, self.input);
        Ok(())
    }

    pub fn input(&self) -> Input {
        self.input
    }

    /// The force that the wire would carry after a move to `strain`.
    pub fn force_after_move_n(&self, strain: f64, strain_rate: f64, power_w: f64) -> f64 {
        let duration_s = (strain - self.input.strain).abs() / strain_rate;
        self.model.clone().step(duration_s, Input { strain, power_w, ..self.input }).force_n
    }

    pub fn sample(&mut self, point: &Aligned, scales: &Scales) -> Sample {
        let force_n = point.force_reading_n.map(|reading_n| scales.calibration.force_n(reading_n));
        let frame_load_n = force_n.unwrap_or_else(|| self.model.output().force_n);
        let displacement_m =
            point.position_m.map(|position_m| scales.displacement_m(position_m, frame_load_n));
        let (voltage_v, current_a) = point.volts_and_amperes.map(|[volts, amperes]| (volts, amperes)).unzip();
        let mut sample = Sample {
            index: point.tick,
            time_s: point.at.as_secs_f64(),
            displacement_m,
            strain: displacement_m.map(|displacement_m| displacement_m / scales.length_m()),
            force_n,
            stress_pa: force_n.map(|force_n| force_n / scales.area_m2()),
            current_a,
            voltage_v,
            power_w: point.volts_and_amperes.map(|[volts, amperes]| volts * amperes),
            resistance_ohm: (point.volts_and_amperes)
                .filter(|&[_, amperes]| amperes >= self.least_current_a)
                .map(|[volts, amperes]| volts / amperes),
            stale: Stale {
                drive: displacement_m.is_none(),
                load_cell: force_n.is_none(),
                power: current_a.is_none(),
            },
            ..Sample::default()
        };

        let dt_s = self.stepped_at.replace(point.at).map_or(0.0, |before| (point.at - before).as_secs_f64());
        // As in `smarig simulate` and in a replay, a sample's power holds until the next sample.
        self.input.strain =
            sample.strain.map_or(self.input.strain, |strain| strain.clamp(-STRAIN_RANGE, STRAIN_RANGE));
        record_prediction(&mut sample, &self.model.step(dt_s, self.input));
        self.input.power_w = sample.power_w.map_or(self.input.power_w, |power_w| power_w.max(0.0));
        self.unobserved_s += dt_s;
        if let Some([volts, amperes]) = point.volts_and_amperes {
            sample.observer_strain =
                self.observer.update(std::mem::take(&mut self.unobserved_s), volts, amperes);
        }
        sample
    }
}
