//! How long any zoom of a 10-million-sample run takes, and how long deleting it holds up a recording.
//!
//!     cargo bench -p smarig-store --bench zoom

#![allow(clippy::unwrap_used)]

#[path = "../tests/store/signal.rs"]
mod signal;

use std::time::{Duration, Instant};

use smarig_record::{Channel, RunStatus};
use smarig_store::{MAX_OUTLINE_POINTS, RunEnd, Span, Store};

const SAMPLES: u64 = 10_000_000;
const LOOP_CHANNELS: &[Channel] = &[Channel::Strain, Channel::Stress, Channel::TwinStress];

/// Widths from the whole run down to ten samples, each at several places.
fn spans() -> impl Iterator<Item = Span> {
    let whole_s = SAMPLES as f64 / signal::RATE_HZ;
    (0..=60).flat_map(move |step| {
        let width_s = whole_s * 10f64.powf(-f64::from(step) / 10.0);
        [0.13, 0.57, 0.91].map(|place| {
            let from_s = (whole_s - width_s) * place;
            Span { from_s: Some(from_s), to_s: Some(from_s + width_s) }
        })
    })
}

fn summarise(what: &str, mut times: Vec<(Duration, String)>) {
    times.sort();
    let (worst, at) = &times[times.len() - 1];
    println!("{what:<44} median {:>7.1?}   worst {worst:>7.1?} {at}", times[times.len() / 2].0);
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let dir = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let store = Store::open(dir.path()).await.unwrap();
    let id = store.start_run(signal::new_run("long")).await.unwrap().id;
    for start in (0..SAMPLES).step_by(10_000) {
        store.append(id, signal::batch(start..start + 10_000)).await.unwrap();
    }
    store.end_run(id, RunEnd::new(RunStatus::Completed, None)).await.unwrap();

    println!("{} zooms each of {SAMPLES} samples, with the file in the system's cache", spans().count());
    for (as_loops, channels, points) in [
        (false, LOOP_CHANNELS, 4000),
        (false, Channel::ALL, MAX_OUTLINE_POINTS),
        (true, LOOP_CHANNELS, 4000),
        (true, Channel::ALL, MAX_OUTLINE_POINTS),
    ] {
        let mut times = Vec::new();
        for span in spans() {
            let started = Instant::now();
            let outline = match as_loops {
                true => store.loops(id, span, channels, points).await,
                false => store.trace(id, span, channels, points).await,
            };
            let width = (span.to_s.unwrap() - span.from_s.unwrap()) * signal::RATE_HZ;
            times.push((started.elapsed(), format!("at {width:.0} samples")));
            assert!((1..=points).contains(&outline.unwrap().samples.len()));
        }
        let kind = if as_loops { "loops" } else { "trace" };
        summarise(&format!("{kind}, {} channels, {points} points", channels.len()), times);
    }

    let recording = store.start_run(signal::new_run("beside")).await.unwrap().id;
    let deleter = store.clone();
    let deletion = tokio::spawn(async move { deleter.delete_run(id).await });
    let mut times = Vec::new();
    while !deletion.is_finished() {
        let (start, started) = (times.len() as u64 * 100, Instant::now());
        store.append(recording, signal::batch(start..start + 100)).await.unwrap();
        times.push((started.elapsed(), String::new()));
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
    deletion.await.unwrap().unwrap();
    summarise("an append while that run is deleted", times);
    store.close().await;
}
