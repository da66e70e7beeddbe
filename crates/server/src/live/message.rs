use axum::extract::ws::Utf8Bytes;
use serde::Serialize;
use smarig_lab::{Lab, LabStatus, Topic};
use smarig_record::{CycleMetrics, Event, Fit, Run, Sample};
use utoipa::ToSchema;

/// Later releases may add types, which a client should pass over.
#[derive(Serialize, ToSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(crate) enum LiveMessage {
    /// At every change of state, and five times a second.
    Status {
        rig: Box<LabStatus>,
    },
    /// Between runs `run_id` is null, nothing is stored, and `index` and `time_s` count from the server's start.
    Samples {
        run_id: Option<i64>,
        samples: Vec<SampleWithResiduals>,
        /// Of the run so far.
        fit: Fit,
        /// Milliseconds since 1970 by the server's clock.
        sent_at_ms: f64,
    },
    Event {
        event: Event,
    },
    /// A cycle has ended.
    Cycle {
        run_id: i64,
        metrics: Box<CycleMetrics>,
    },
    /// A run started, paused, resumed or ended, and the database has it so.
    Run {
        run: Box<Run>,
    },
    /// Something changed that a client may want to read again.
    Changed {
        topic: Topic,
    },
    /// This many messages were dropped because the client fell behind. REST has what they told.
    Gap {
        missed: u64,
    },
}

impl LiveMessage {
    pub(super) fn status(lab: &Lab) -> Self {
        Self::Status { rig: Box::new(lab.status()) }
    }

    pub(super) fn to_text(&self) -> Utf8Bytes {
        let mut text = serde_json::to_string(self).expect("every key in a message is a string");
        text.shrink_to_fit();
        text.into()
    }
}

/// Residuals are measured minus predicted.
#[derive(Serialize, ToSchema)]
pub(crate) struct SampleWithResiduals {
    #[serde(flatten)]
    sample: Sample,
    stress_residual_pa: Option<f64>,
    force_residual_n: Option<f64>,
    resistance_residual_ohm: Option<f64>,
    /// The observer's strain minus the encoder's.
    observer_error: Option<f64>,
}

impl From<Sample> for SampleWithResiduals {
    fn from(sample: Sample) -> Self {
        Self {
            stress_residual_pa: sample.stress_residual_pa(),
            force_residual_n: sample.force_residual_n(),
            resistance_residual_ohm: sample.resistance_residual_ohm(),
            observer_error: sample.observer_error(),
            sample,
        }
    }
}
