//! What a monitoring system asks for: health and Prometheus metrics.

mod health;
mod metrics;
mod tally;

use utoipa_axum::routes;

use crate::routes::Routes;
pub(crate) use tally::{Tally, count_request};

pub(crate) fn routes() -> Routes {
    Routes::new().routes(routes!(health::get_health)).routes(routes!(metrics::get_metrics))
}
