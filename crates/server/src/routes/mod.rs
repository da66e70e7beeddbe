//! One module a group of routes. A handler's name is its operation id, and its comment its description.

mod backup;
mod bench;
mod calibrations;
mod campaigns;
mod imports;
mod materials;
mod plans;
mod queue;
mod rig;
mod runs;
mod samples;
mod set_up;
mod specimens;

use axum::Json;
use axum::http::StatusCode;
use serde::Deserialize;
use smarig_store::{MAX_NAME_CHARS, MAX_PAGE_ITEMS, Paging};
use utoipa::{IntoParams, OpenApi};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::problem::{Answer, Problem};
use crate::server::App;
use crate::{access, live, openapi, ops};

pub(crate) type Routes = OpenApiRouter<App>;
type Created<T> = (StatusCode, Json<T>);

pub(crate) fn all() -> Routes {
    let groups = [
        access::routes(),
        backup::routes(),
        bench::routes(),
        calibrations::routes(),
        campaigns::routes(),
        imports::routes(),
        materials::routes(),
        ops::routes(),
        plans::routes(),
        queue::routes(),
        rig::routes(),
        runs::routes(),
        samples::routes(),
        set_up::routes(),
        specimens::routes(),
    ];
    let own = Routes::new().routes(routes!(live::stream_live)).routes(routes!(openapi::get_openapi));
    Routes::with_openapi(openapi::Outline::openapi())
        .nest("/api/v1", groups.into_iter().fold(own, Routes::merge))
}

fn created<T>(resource: T) -> Answer<Created<T>> {
    Ok((StatusCode::CREATED, Json(resource)))
}

/// Declares a query that has `offset` and `limit` beside its own parameters.
macro_rules! paged_query {
    ($name:ident { $($fields:tt)* }) => {
        #[derive(serde::Deserialize, utoipa::IntoParams)]
        #[serde(deny_unknown_fields)]
        #[into_params(parameter_in = Query)]
        pub(crate) struct $name {
            /// How many items to pass over.
            offset: Option<u64>,
            /// 100 by default.
            #[param(minimum = 1, maximum = 10000)]
            limit: Option<u32>,
            $($fields)*
        }

        impl $name {
            pub(crate) fn paging(&self) -> $crate::problem::Answer<smarig_store::Paging> {
                $crate::routes::paging(self.offset, self.limit)
            }
        }
    };
}
use paged_query;

paged_query!(PageQuery {});

fn paging(offset: Option<u64>, limit: Option<u32>) -> Answer<Paging> {
    let usual = Paging::default();
    let limit = within("limit", limit.unwrap_or(usual.limit), 1, MAX_PAGE_ITEMS)?;
    Ok(Paging { offset: offset.unwrap_or(usual.offset), limit })
}

fn within(parameter: &str, value: u32, least: u32, most: u32) -> Answer<u32> {
    if (least..=most).contains(&value) {
        return Ok(value);
    }
    Err(Problem::in_query(parameter, format!("expected {least} to {most}, found {value}")))
}

/// The path of a route about one stored thing.
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
struct Id {
    id: i64,
}

/// An empty search finds everything.
fn search_text(search: Option<String>) -> Answer<Option<String>> {
    if search.as_ref().is_some_and(|text| text.chars().count() > MAX_NAME_CHARS) {
        return Err(Problem::in_query("search", format!("expected at most {MAX_NAME_CHARS} characters")));
    }
    Ok(search.filter(|text| !text.trim().is_empty()))
}
