//! What the lab tells its viewers, beside the rig loop's own records.

use serde::Serialize;
use serde_json::Value;
use smarig_record::{Event, Run, Severity};
use tokio::sync::broadcast;
use utoipa::ToSchema;

use crate::Lab;

/// Sent only once the database holds what it tells of.
#[derive(Debug, Clone)]
pub enum News {
    /// A run started, paused, resumed or ended.
    Run(Box<Run>),
    Event(Event),
    Changed(Topic),
}

/// A part of the records that a viewer may want to read again.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Topic {
    Settings,
    Runs,
    Queue,
    Specimens,
    Materials,
    Plans,
    Calibrations,
    /// Who is in control.
    Control,
}

impl Lab {
    pub fn news(&self) -> broadcast::Receiver<News> {
        self.0.news.subscribe()
    }

    pub fn changed(&self, topic: Topic) {
        self.tell(News::Changed(topic));
    }

    pub(crate) fn tell(&self, news: News) {
        // It fails only when nobody listens.
        self.0.news.send(news).ok();
    }

    /// Logs something that has already happened, so a failure to store it does not undo it.
    pub(crate) async fn log(
        &self,
        severity: Severity,
        code: &str,
        message: impl Into<String>,
        details: Value,
    ) {
        let details = if let Value::Object(details) = details { details } else { Default::default() };
        let event = Event {
            run_id: None,
            time_s: None,
            severity,
            code: code.into(),
            message: message.into(),
            details,
        };
        if let Err(error) = self.store().log_event(event.clone()).await {
            tracing::error!("cannot store the event \"{}\": {error}", event.message);
        }
        self.tell(News::Event(event));
    }
}
