use std::fs;

use smarig_record::{AccessRole, RunStatus};
use smarig_store::{DATABASE_FILE, Store, StoreError};
use sqlx::Connection;

use crate::{all_samples, fresh, plain_sql, signal};

#[tokio::test]
async fn a_second_server_is_refused_but_readers_and_tools_are_not() {
    let (dir, server) = fresh().await;
    let id = server.start_run(signal::new_run("a")).await.unwrap().id;
    let refusal = Store::open(dir.path()).await.unwrap_err().to_string();
    assert!(
        refusal.contains(&format!("in use by another smarig (process {})", std::process::id())),
        "{refusal}"
    );

    let reader = Store::open_read_only(dir.path()).await.unwrap();
    let tool = Store::open_beside(dir.path()).await.unwrap();
    server.append(id, signal::batch(0..10)).await.unwrap();
    tool.add_token("panel", AccessRole::Viewer, "hash").await.unwrap();
    assert_eq!(
        (reader.run(id).await.unwrap().status, all_samples(&reader, id).await.len()),
        (RunStatus::Running, 10)
    );
    assert!(server.token_by_hash("hash").await.unwrap().is_some());
    assert!(matches!(reader.set_rig_state("key", &1).await, Err(StoreError::ReadOnly)));
    assert!(reader.free_bytes().unwrap() > 0);
}

#[tokio::test]
async fn a_run_left_open_is_interrupted_with_its_data() {
    let (dir, store) = fresh().await;
    let id = store.start_run(signal::new_run("a")).await.unwrap().id;
    store.append(id, signal::batch(0..2500)).await.unwrap();
    store.set_run_paused(id, true).await.unwrap();
    store.close().await;
    assert!(matches!(store.run(id).await, Err(StoreError::Closed)));
    assert!(matches!(store.set_rig_state("key", &1).await, Err(StoreError::Closed)));

    let reader = Store::open_read_only(dir.path()).await.unwrap();
    assert_eq!(reader.run(id).await.unwrap().status, RunStatus::Interrupted);
    let store = Store::open(dir.path()).await.unwrap();
    let run = store.run(id).await.unwrap();
    assert_eq!(store.interrupted_runs(), [id]);
    assert_eq!((run.status, run.sample_count, run.cycle_count), (RunStatus::Interrupted, 2500, 1));
    assert!(run.ended_at >= Some(run.started_at));
}

async fn refusals_leave_untouched(dir: &std::path::Path) -> [String; 2] {
    let before = fs::read(dir.join(DATABASE_FILE)).unwrap();
    let refusals = [Store::open(dir).await, Store::open_read_only(dir).await]
        .map(|opened| opened.unwrap_err().to_string());
    assert!(fs::read(dir.join(DATABASE_FILE)).unwrap() == before);
    refusals
}

#[tokio::test]
async fn a_newer_database_is_refused_untouched() {
    let (dir, store) = fresh().await;
    store.close().await;
    let mut db = plain_sql(dir.path()).await;
    sqlx::query("PRAGMA user_version = 999").execute(&mut db).await.unwrap();
    db.close().await.unwrap();
    for refusal in refusals_leave_untouched(dir.path()).await {
        assert!(refusal.contains("written by a newer smarig (schema 999"), "{refusal}");
    }
}

#[tokio::test]
async fn a_foreign_file_is_refused_untouched() {
    let (theirs, text) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let mut db = plain_sql(theirs.path()).await;
    sqlx::query("CREATE TABLE runs (id)").execute(&mut db).await.unwrap();
    db.close().await.unwrap();
    fs::write(text.path().join(DATABASE_FILE), "time,force\n".repeat(100)).unwrap();
    for dir in [theirs, text] {
        for refusal in refusals_leave_untouched(dir.path()).await {
            assert!(refusal.contains("is not a smarig database"), "{refusal}");
        }
    }
}

#[tokio::test]
async fn reading_creates_nothing_and_any_folder_name_works() {
    let parent = tempfile::tempdir().unwrap();
    let dir = parent.path().join("lab ü?mode=ro#50%20");
    assert!(matches!(Store::open_read_only(&dir).await, Err(StoreError::Missing(_))));
    assert!(!dir.exists());
    Store::open(&dir).await.unwrap().close().await;
    assert!(dir.join(DATABASE_FILE).exists());
    assert!(Store::open_read_only(&dir).await.unwrap().queue().await.unwrap().is_empty());
}
