#![allow(clippy::unwrap_used)]

mod catalogue;
mod faults;
mod fixture;
mod opening;
mod queue;
mod samples;
mod signal;
mod zoom;

use std::path::Path;

use smarig_record::{Event, RunStatus, Sample, Severity};
use smarig_store::{Batch, DATABASE_FILE, RunEnd, Store};
use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{AssertSqlSafe, ConnectOptions, Connection, SqliteConnection};
use tempfile::TempDir;

async fn fresh() -> (TempDir, Store) {
    let dir = tempfile::tempdir().unwrap();
    let store = Store::open(dir.path()).await.unwrap();
    (dir, store)
}

/// The database as any other program would open it.
async fn plain_sql(dir: &Path) -> SqliteConnection {
    SqliteConnectOptions::new()
        .filename(dir.join(DATABASE_FILE))
        .create_if_missing(true)
        .connect()
        .await
        .unwrap()
}

async fn number(dir: &Path, select: &str) -> i64 {
    let mut db = plain_sql(dir).await;
    let value = sqlx::query_scalar(AssertSqlSafe(select)).fetch_one(&mut db).await.unwrap();
    db.close().await.unwrap();
    value
}

fn completed() -> RunEnd {
    RunEnd::new(RunStatus::Completed, None)
}

fn event(severity: Severity, code: &str) -> Event {
    let details = serde_json::json!({ "force_n": 2.5 }).as_object().unwrap().clone();
    Event {
        run_id: None,
        time_s: Some(1.5),
        severity,
        code: code.into(),
        message: "Something happened".into(),
        details,
    }
}

fn only(samples: Vec<Sample>) -> Batch {
    Batch { samples, ..Batch::default() }
}

async fn all_samples(store: &Store, run_id: i64) -> Vec<Sample> {
    store.samples(run_id, 0, usize::MAX).await.unwrap()
}
