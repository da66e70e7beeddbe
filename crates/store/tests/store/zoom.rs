use smarig_record::{Channel, Sample};
use smarig_store::{Span, Store, StoreError};

use crate::signal::{self, CYCLE_SAMPLES};
use crate::{all_samples, fresh};

const LENGTH: u64 = 40 * CYCLE_SAMPLES;
const SPIKE: u64 = 31_337;
const STALE: u64 = 52_001;

async fn long_run(store: &Store) -> i64 {
    let id = store.start_run(signal::new_run("long")).await.unwrap().id;
    for start in (0..LENGTH).step_by(1234) {
        let mut batch = signal::batch(start..(start + 1234).min(LENGTH));
        for sample in &mut batch.samples {
            match sample.index {
                SPIKE => sample.stress_pa = Some(9e8),
                STALE => (sample.stale.load_cell, sample.force_n, sample.stress_pa) = (true, None, None),
                _ => {}
            }
        }
        store.append(id, batch).await.unwrap();
    }
    id
}

fn extremes(samples: &[Sample], channel: Channel) -> [Option<f32>; 2] {
    [f32::min, f32::max]
        .map(|pick| samples.iter().filter_map(|s| channel.of(s)).map(|v| v as f32).reduce(pick))
}

#[tokio::test]
async fn every_zoom_keeps_the_ends_the_peaks_and_the_gaps() {
    let (_dir, store) = fresh().await;
    let id = long_run(&store).await;
    store.thin_cycle(id, 7).await.unwrap();
    let everything = all_samples(&store, id).await;
    let channels = [Channel::Stress, Channel::Strain, Channel::ResistanceResidual];
    for (from_s, to_s, max_points) in [
        (-5.0, 1e9, 100),
        (0.0, 720.0, 4000),
        (13.37, 611.11, 500),
        (313.38, 700.0, 100),
        (3.0, 313.36, 1000),
        (100.0, 130.0, 300),
        (313.0, 314.0, 101),
    ] {
        let span = Span { from_s: Some(from_s), to_s: Some(to_s) };
        let inside: Vec<_> =
            everything.iter().copied().filter(|s| (from_s..=to_s).contains(&s.time_s)).collect();
        let outline = store.trace(id, span, &channels, max_points).await.unwrap();
        let drawn = &outline.samples;
        assert!((max_points / 4..=max_points).contains(&drawn.len()), "{span:?}: {}", drawn.len());
        assert_eq!(outline.decimated, drawn.len() < inside.len());
        assert!(drawn.is_sorted_by(|a, b| a.index < b.index));
        assert!(drawn.iter().all(|s| inside[inside.partition_point(|other| other.index < s.index)] == *s));
        assert_eq!((drawn.first(), drawn.last()), (inside.first(), inside.last()), "{span:?}");
        for channel in channels {
            assert_eq!(extremes(drawn, channel), extremes(&inside, channel), "{span:?} {channel:?}");
        }
        assert_eq!(drawn.iter().any(|s| s.stale.any()), inside.iter().any(|s| s.stale.any()));
    }
}

#[tokio::test]
async fn many_cycles_are_drawn_as_a_few_whole_loops() {
    let (_dir, store) = fresh().await;
    let id = long_run(&store).await;
    let outline = store.loops(id, Span::default(), &[Channel::Strain, Channel::Stress], 1500).await.unwrap();
    assert!(outline.samples.len() <= 1500 && outline.samples.is_sorted_by_key(|sample| sample.index));
    let loops: Vec<_> = outline.samples.chunk_by(|a, b| a.cycle == b.cycle).collect();
    assert_eq!(loops.iter().map(|points| points[0].cycle).collect::<Vec<_>>(), [1, 8, 16, 24, 32, 40]);
    assert_eq!(outline.breaks.len(), 5);

    let area = |points: &[Sample]| -> f64 {
        let strip = |pair: &[Sample]| {
            Some((pair[0].stress_pa? + pair[1].stress_pa?) / 2.0 * (pair[1].strain? - pair[0].strain?))
        };
        points.windows(2).filter_map(strip).sum()
    };
    let whole = area(&signal::batch(0..CYCLE_SAMPLES).samples);
    assert!(loops.iter().all(|points| (area(points) / whole - 1.0).abs() < 0.01));
}

#[tokio::test]
async fn odd_requests_get_an_empty_answer_or_a_reason() {
    let (_dir, store) = fresh().await;
    let id = store.start_run(signal::new_run("a")).await.unwrap().id;
    assert!(store.loops(id, Span::default(), &[], 100).await.unwrap().samples.is_empty());
    store.append(id, signal::batch(0..500)).await.unwrap();
    for (from_s, to_s) in [(4.0, 1.0), (100.0, f64::INFINITY), (f64::NEG_INFINITY, -1.0)] {
        let span = Span { from_s: Some(from_s), to_s: Some(to_s) };
        assert!(store.trace(id, span, Channel::ALL, 100).await.unwrap().samples.is_empty());
    }
    assert!(store.trace(id, Span::default(), Channel::ALL, 100).await.unwrap().samples.len() <= 100);
    let not_a_time = Span { from_s: Some(f64::NAN), to_s: None };
    assert!(matches!(
        store.trace(id, not_a_time, &[], 100).await,
        Err(StoreError::Invalid { field: "from_s", .. })
    ));
    assert!(matches!(
        store.trace(id, Span::default(), &[], 0).await,
        Err(StoreError::Invalid { field: "max_points", .. })
    ));
    assert!(matches!(
        store.trace(i64::MAX, Span::default(), &[], 100).await,
        Err(StoreError::NotFound { .. })
    ));
}
