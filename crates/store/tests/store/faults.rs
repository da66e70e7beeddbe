//! The ways that data gets lost in the field.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::task::{Context, Waker};
use std::time::Duration;

use smarig_record::{Channel, RunKind, RunStatus, Severity};
use smarig_store::{Batch, DATABASE_FILE, NewQueueEntry, NewRun, Paging, RunFilter, Span, Store, StoreError};

use crate::signal::{self, CYCLE_SAMPLES};
use crate::{all_samples, completed, event, fresh, number};

const ROWS_OF_RUNS: &str = "
    SELECT (SELECT count(*) FROM runs) + (SELECT count(*) FROM run_inputs) + (SELECT count(*) FROM sample_scales)
         + (SELECT count(*) FROM sample_rows) + (SELECT count(*) FROM sample_summaries)
         + (SELECT count(*) FROM cycles) + (SELECT count(*) FROM events)";
const IS_SOUND: &str = "SELECT integrity_check = 'ok' FROM pragma_integrity_check";

fn an_import() -> NewRun {
    NewRun { kind: RunKind::Import, ..signal::new_run("import") }
}

fn file_bytes(dir: &std::path::Path, suffix: &str) -> u64 {
    fs::metadata(dir.join(format!("{DATABASE_FILE}{suffix}"))).unwrap().len()
}

#[tokio::test]
async fn a_cancelled_write_finishes_and_blocks_no_one() {
    let (_dir, store) = fresh().await;
    let id = store.start_run(signal::new_run("a")).await.unwrap().id;
    let mut cancelled = Box::pin(store.append(id, signal::batch(0..3000)));
    assert!(cancelled.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending());
    drop(cancelled);
    store.append(id, signal::batch(3000..3001)).await.unwrap();
    assert_eq!(all_samples(&store, id).await.len(), 3001);
}

#[tokio::test(flavor = "multi_thread")]
async fn many_writers_and_readers_never_find_the_database_locked() {
    let (_dir, store) = fresh().await;
    let mut tasks = tokio::task::JoinSet::new();
    for _ in 0..8 {
        let store = store.clone();
        tasks.spawn(async move {
            let staged = store.stage_run(an_import()).await?;
            staged.append(signal::batch(0..CYCLE_SAMPLES)).await?;
            let id = staged.commit(signal::batch(CYCLE_SAMPLES..2000)).await?.id;
            store.loops(id, Span::default(), &[Channel::Force], 100).await?;
            store.runs(&RunFilter::default(), Paging::default()).await?;
            store.thin_cycle(id, 1).await?;
            store.backup(&store.dir().join(format!("copy-{id}"))).await?;
            let left = store.samples(id, 0, 2000).await?.len();
            store.delete_run(id).await.map(|()| left)
        });
    }
    assert_eq!(tasks.join_all().await.into_iter().map(Result::unwrap).collect::<Vec<_>>(), [200; 8]);
}

#[tokio::test]
async fn a_stalled_reader_does_not_hold_the_log() {
    let (dir, store) = fresh().await;
    let id = store.start_run(signal::new_run("a")).await.unwrap().id;
    store.append(id, signal::batch(0..5000)).await.unwrap();
    let mut pages = store.sample_pages(id, Span::default()).await.unwrap();
    let mut read = pages.next().await.unwrap().unwrap().len();

    store.append(id, signal::batch(5000..6000)).await.unwrap();
    assert_eq!(number(dir.path(), "PRAGMA wal_checkpoint(TRUNCATE)").await, 0, "the checkpoint was held up");
    assert_eq!(file_bytes(dir.path(), "-wal"), 0);
    while let Some(page) = pages.next().await.unwrap() {
        read += page.len();
    }
    assert_eq!(read, 5000);
}

#[tokio::test]
async fn a_backup_holds_what_is_still_in_the_log() {
    let (_dir, store) = fresh().await;
    let id = store.start_run(signal::new_run("a")).await.unwrap().id;
    store.append(id, signal::batch(0..2500)).await.unwrap();
    let elsewhere = tempfile::tempdir().unwrap();
    let copy = elsewhere.path().join(DATABASE_FILE);
    let reader = Store::open_read_only(store.dir()).await.unwrap();
    assert_eq!(reader.backup(&copy).await.unwrap(), file_bytes(elsewhere.path(), ""));
    assert!(reader.backup(&copy).await.unwrap_err().to_string().contains("never overwrites"));
    assert_eq!(fs::read_dir(elsewhere.path()).unwrap().count(), 1);

    let restored = Store::open(elsewhere.path()).await.unwrap();
    assert_eq!(all_samples(&restored, id).await, all_samples(&store, id).await);
    assert_eq!(number(elsewhere.path(), "PRAGMA auto_vacuum").await, 2);
}

#[tokio::test]
async fn deleting_gives_the_space_back_and_fails_a_read_under_way() {
    let (dir, store) = fresh().await;
    let id = store.start_run(signal::new_run("a")).await.unwrap().id;
    let events = vec![event(Severity::Info, "step_started")];
    store.append(id, Batch { events, ..signal::batch(0..25_000) }).await.unwrap();
    store.end_run(id, completed()).await.unwrap();
    let mut pages = store.sample_pages(id, Span::default()).await.unwrap();
    store.delete_run(id).await.unwrap();
    assert!(matches!(pages.next().await, Err(StoreError::NotFound { .. })));
    assert_eq!(number(dir.path(), ROWS_OF_RUNS).await, 0);
    assert_eq!(store.start_run(signal::new_run("b")).await.unwrap().id, id + 1);
    store.close().await;
    assert!(file_bytes(dir.path(), "") < 200_000);
}

#[tokio::test]
async fn an_abandoned_import_is_never_seen_and_leaves_nothing() {
    let (dir, store) = fresh().await;
    let staged = store.stage_run(an_import()).await.unwrap();
    staged
        .append(Batch { events: vec![event(Severity::Info, "read")], ..signal::batch(0..4000) })
        .await
        .unwrap();
    assert_eq!(store.runs(&RunFilter::default(), Paging::default()).await.unwrap().total, 0);
    assert_eq!(store.events(&Default::default(), Paging::default()).await.unwrap().total, 0);
    assert_eq!(number(dir.path(), "SELECT count(*) FROM samples").await, 0);
    drop(staged);
    store.close().await;
    assert_eq!(number(dir.path(), ROWS_OF_RUNS).await, 0);
}

#[tokio::test]
async fn an_import_beside_a_server_that_restarts_fails_whole() {
    let (dir, server) = fresh().await;
    let tool = Store::open_beside(dir.path()).await.unwrap();
    let staged = tool.stage_run(an_import()).await.unwrap();
    staged.append(signal::batch(0..25_000)).await.unwrap();
    server.close().await;
    let restarted = Store::open(dir.path()).await.unwrap();
    assert!(staged.commit(Batch::default()).await.is_err());
    restarted.close().await;
    assert_eq!(number(dir.path(), ROWS_OF_RUNS).await, 0);
}

const VICTIM_DIR: &str = "SMARIG_TEST_VICTIM_DIR";

#[tokio::test]
#[ignore = "the process that the next test starts and kills"]
async fn victim() {
    let Some(dir) = std::env::var_os(VICTIM_DIR) else { return };
    let store = Store::open(dir).await.unwrap();
    let staged = store.stage_run(an_import()).await.unwrap();
    staged.append(signal::batch(0..300)).await.unwrap();
    while let Some(entry) = store.next_entry().await.unwrap() {
        let id = store.start_entry(entry.id, signal::new_run("a")).await.unwrap().id;
        for end in [70, 140, 210] {
            store.append(id, signal::batch(end - 70..end)).await.unwrap();
            println!("stored {id} {end}");
        }
        store.end_run(id, completed()).await.unwrap();
    }
}

#[tokio::test]
async fn fifty_kills_lose_nothing_that_was_acknowledged() {
    let (dir, store) = fresh().await;
    store
        .enqueue_campaign("c", &serde_json::Value::Null, vec![NewQueueEntry::default(); 1000])
        .await
        .unwrap();
    store.close().await;
    let mut acknowledged = Vec::<(i64, u64)>::new();
    for kill in 0..50 {
        let mut victim = Command::new(std::env::current_exe().unwrap())
            .args(["--exact", "faults::victim", "--ignored", "--nocapture"])
            .env(VICTIM_DIR, dir.path())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut stored = BufReader::new(victim.stdout.take().unwrap()).lines().filter_map(|line| {
            let line = line.unwrap();
            let (id, count) = line.split_once("stored ")?.1.split_once(' ')?;
            Some((id.parse::<i64>().ok()?, count.parse::<u64>().ok()?))
        });
        acknowledged.extend(stored.by_ref().take(1 + kill % 4));
        std::thread::sleep(Duration::from_micros(kill as u64 * 137 % 3000));
        victim.kill().unwrap();
        victim.wait().unwrap();
        acknowledged.extend(stored);
    }

    let store = Store::open(dir.path()).await.unwrap();
    assert!(acknowledged.len() >= 50);
    for (id, count) in acknowledged {
        assert!(store.run(id).await.unwrap().sample_count >= count);
    }
    let runs = store.runs(&RunFilter::default(), Paging::MOST).await.unwrap().items;
    let mut finished: Vec<_> = runs
        .iter()
        .filter(|run| run.status != RunStatus::Interrupted)
        .map(|run| run.point_index.unwrap())
        .collect();
    finished.reverse();
    assert_eq!(finished, (0..store.campaign(1).await.unwrap().done_count).collect::<Vec<_>>());
    assert_eq!(store.queue().await.unwrap().len() + finished.len(), 1000);
    store.close().await;
    assert_eq!(number(dir.path(), IS_SOUND).await, 1);
    assert_eq!(number(dir.path(), "SELECT count(*) FROM runs").await, runs.len() as i64);
    let counted: u64 = runs.iter().map(|run| run.sample_count).sum();
    assert_eq!(number(dir.path(), "SELECT count(*) FROM sample_rows").await, counted as i64);
}
