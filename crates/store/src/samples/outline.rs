//! Choosing the samples that draw a stretch of a run, at a cost that does not grow with its length.

use std::ops::Range;

use smarig_record::{Channel, Outline};
use sqlx::SqliteConnection;

use super::codec::Codec;
use super::read::{self, CycleTimes, PAGE_SAMPLES, Span};
use super::summary::{self, BLOCK, ENDS, STALE, Summary};
use crate::sql::sql;
use crate::{Result, Store, StoreError};

pub const MAX_OUTLINE_POINTS: usize = 10_000;
const MIN_OUTLINE_POINTS: usize = 100;
/// The most samples that one request looks through. Beyond it, only summaries are read.
const SCAN_BUDGET: u64 = 20_000;
/// What a hysteresis loop needs to keep its shape.
const POINTS_PER_LOOP: usize = 250;

impl Store {
    /// At most `max_points` samples for drawing `channels` against time: the span is cut into equal slices, and
    /// each gives the samples where a channel is least and greatest. A short span gives every sample.
    pub async fn trace(
        &self,
        run_id: i64,
        span: Span,
        channels: &[Channel],
        max_points: usize,
    ) -> Result<Outline> {
        check_points(max_points)?;
        let codec = self.visible_codec(run_id).await?;
        let mut db = self.readers().acquire().await?;
        let indices = read::indices(&mut db, &codec, span).await?;
        let mut outline = Outline::default();
        Pen::new(&codec, channels, max_points, SCAN_BUDGET).draw(&mut db, indices, &mut outline).await?;
        Ok(outline)
    }

    /// The same for drawing `channels` against each other. With too many cycles in the span to give each its
    /// shape, it draws some whole ones, evenly spread from the first to the last.
    pub async fn loops(
        &self,
        run_id: i64,
        span: Span,
        channels: &[Channel],
        max_points: usize,
    ) -> Result<Outline> {
        check_points(max_points)?;
        let room = (max_points / POINTS_PER_LOOP).max(2);
        let cycles = self.spread_cycles(run_id, span, room).await?;
        if cycles.is_empty() {
            return self.trace(run_id, span, channels, max_points).await;
        }
        let codec = self.visible_codec(run_id).await?;
        let mut db = self.readers().acquire().await?;
        let mut loops = Vec::new();
        for cycle in cycles {
            loops.push(read::indices(&mut db, &codec, cycle.span()).await?);
        }
        // Loops too short for their summaries to show their shape have to be scanned, so fewer are drawn.
        let longest = loops.iter().map(|indices| indices.end - indices.start).max().unwrap_or(0).max(1);
        if longest < SCAN_BUDGET / 2 {
            let count = loops.len().min((SCAN_BUDGET / longest) as usize);
            loops = spread(loops.len(), count).map(|place| loops[place].clone()).collect();
        }
        let pen = Pen::new(&codec, channels, max_points / loops.len(), SCAN_BUDGET / loops.len() as u64);
        let mut outline = Outline { decimated: true, ..Outline::default() };
        for indices in loops {
            pen.draw(&mut db, indices, &mut outline).await?;
        }
        Ok(outline)
    }

    /// `count` of the unthinned cycles within the span, or none if it has no more than that.
    async fn spread_cycles(&self, run_id: i64, span: Span, count: usize) -> Result<Vec<CycleTimes>> {
        let within =
            "SELECT json_group_array(cycle) AS cycles_json FROM cycles WHERE run_id = ?1 AND NOT thinned
                      AND (?2 IS NULL OR start_time_s >= ?2) AND (?3 IS NULL OR end_time_s <= ?3)";
        let numbers: Vec<u32> = sql!(within, run_id, span.from_s, span.to_s)
            .column(self.readers())
            .await?
            .pop()
            .unwrap_or_default();
        if numbers.len() <= count {
            return Ok(Vec::new());
        }
        let chosen: Vec<u32> = spread(numbers.len(), count).map(|place| numbers[place]).collect();
        let times = "SELECT start_time_s, end_time_s FROM cycles
                     WHERE run_id = ? AND cycle IN (SELECT value FROM json_each(?)) ORDER BY cycle";
        sql!(times, run_id, chosen).all(self.readers()).await
    }
}

/// `count` places from the first to the last of `length`.
fn spread(length: usize, count: usize) -> impl Iterator<Item = usize> {
    (0..count).map(move |step| step * (length - 1) / (count - 1).max(1))
}

fn check_points(max_points: usize) -> Result<()> {
    if !(MIN_OUTLINE_POINTS..=MAX_OUTLINE_POINTS).contains(&max_points) {
        let problem = format!("expected {MIN_OUTLINE_POINTS} to {MAX_OUTLINE_POINTS}, found {max_points}");
        return Err(StoreError::invalid("max_points", problem));
    }
    Ok(())
}

struct Pen<'a> {
    codec: &'a Codec,
    tracks: Vec<usize>,
    max_points: usize,
    scan_budget: u64,
}

impl<'a> Pen<'a> {
    fn new(codec: &'a Codec, channels: &[Channel], max_points: usize, scan_budget: u64) -> Self {
        let mut tracks: Vec<usize> = channels.iter().map(|&channel| summary::track(channel)).collect();
        if tracks.is_empty() {
            tracks.push(ENDS);
        }
        tracks.sort_unstable();
        tracks.dedup();
        Self { codec, tracks, max_points, scan_budget }
    }

    /// Adds a line through `indices` to the outline.
    async fn draw(
        &self,
        db: &mut SqliteConnection,
        indices: Range<u64>,
        outline: &mut Outline,
    ) -> Result<()> {
        let count = "SELECT count(*) FROM (SELECT 1 FROM sample_rows WHERE id >= ? AND id < ? LIMIT ?)";
        let limit = self.scan_budget.max(self.max_points as u64) + 1;
        let (from, to) = (self.codec.row_id(indices.start), self.codec.row_id(indices.end));
        let stored: u64 = sql!(count, from, to, limit).column(&mut *db).await?.pop().unwrap_or(0);

        outline.decimated |= stored > self.max_points as u64;
        let samples = if stored <= self.max_points as u64 {
            read::range(&mut *db, self.codec, indices, stored).await?
        } else if stored <= self.scan_budget {
            let mut slices = self.empty_slices(&indices);
            let mut all = read::range(&mut *db, self.codec, indices, stored).await?;
            all.iter().for_each(|sample| slices.at(sample.index).add(sample));
            let chosen = slices.choose(&self.tracks, self.max_points);
            all.retain(|sample| chosen.binary_search(&sample.index).is_ok());
            all
        } else {
            let chosen = self.slices_from_summaries(db, indices).await?.choose(&self.tracks, self.max_points);
            read::at(&mut *db, self.codec, &chosen).await?
        };

        let thinned = thinned_between(db, self.codec, &samples).await?;
        if !outline.samples.is_empty() && !samples.is_empty() {
            outline.breaks.push(outline.samples.len());
        }
        outline.breaks.extend(thinned.into_iter().map(|place| outline.samples.len() + place));
        outline.samples.extend(samples);
        Ok(())
    }

    fn empty_slices(&self, indices: &Range<u64>) -> Slices {
        // Channels often peak on the same samples, so start with more slices than are sure to fit.
        let wanted = (self.max_points / 2).min(2000) as u64;
        let width = (indices.end - indices.start).div_ceil(wanted);
        Slices { first_index: indices.start, width, summaries: Vec::new() }
    }

    async fn slices_from_summaries(&self, db: &mut SqliteConnection, indices: Range<u64>) -> Result<Slices> {
        let mut slices = self.empty_slices(&indices);
        // The coarsest level that still has half as many blocks as there are slices.
        let level = BLOCK.iter().rposition(|&size| size <= 2 * slices.width).unwrap_or(0);
        let mut pending = vec![(indices, Some(level))];
        while let Some((mut indices, level)) = pending.pop() {
            let Some(level) = level else {
                while !indices.is_empty() {
                    let page = read::range(&mut *db, self.codec, indices.clone(), PAGE_SAMPLES).await?;
                    page.iter().for_each(|sample| slices.at(sample.index).add(sample));
                    let full_page = page.last().filter(|_| page.len() as u64 == PAGE_SAMPLES);
                    indices.start = full_page.map_or(indices.end, |last| last.index + 1);
                }
                continue;
            };
            let (size, finer) = (BLOCK[level], level.checked_sub(1));
            let blocks = indices.start.div_ceil(size)..indices.end / size;
            if blocks.is_empty() {
                pending.push((indices, finer));
            } else if indices.start % size != 0 {
                // The ragged start goes first, because summaries must be merged in order.
                pending.push((blocks.start * size..indices.end, Some(level)));
                pending.push((indices.start..blocks.start * size, finer));
            } else {
                pending.push((blocks.end * size..indices.end, finer));
                summary::each(db, self.codec.run_id, level, blocks, |block| slices.extend(block)).await?;
            }
        }
        Ok(slices)
    }
}

/// Summaries of equal stretches of indices, filled in order. Empty stretches have none.
struct Slices {
    first_index: u64,
    width: u64,
    summaries: Vec<(u64, Summary)>,
}

impl Slices {
    fn at(&mut self, index: u64) -> &mut Summary {
        summary::open_block(&mut self.summaries, index.saturating_sub(self.first_index) / self.width)
    }

    fn extend(&mut self, block: &Summary) {
        if let Some([first, _]) = block.indices(ENDS) {
            self.at(first).extend(block);
        }
    }

    /// The indices to draw, after merging neighbouring slices until they fit.
    fn choose(self, tracks: &[usize], max_points: usize) -> Vec<u64> {
        let ends = [self.summaries.first(), self.summaries.last()];
        let ends = [0, 1].into_iter().filter_map(|end| Some(ends[end]?.1.indices(ENDS)?[end]));
        let mut group = 1;
        loop {
            let mut chosen: Vec<u64> = ends.clone().collect();
            for neighbours in self.summaries.chunks(group) {
                let mut merged = Summary::default();
                neighbours.iter().for_each(|(_, slice)| merged.extend(slice));
                chosen.extend(
                    tracks.iter().chain([&STALE]).filter_map(|&track| merged.indices(track)).flatten(),
                );
            }
            chosen.sort_unstable();
            chosen.dedup();
            if chosen.len() <= max_points || group >= self.summaries.len() {
                return chosen;
            }
            group = (group + 1).max(group * chosen.len() / max_points);
        }
    }
}

/// The places in `samples` that follow a thinned cycle.
async fn thinned_between(
    db: &mut SqliteConnection,
    codec: &Codec,
    samples: &[smarig_record::Sample],
) -> Result<Vec<usize>> {
    let jumps: Vec<(usize, u32, u32)> = (1..samples.len())
        .map(|place| (place, samples[place - 1].cycle, samples[place].cycle))
        .filter(|&(_, before, after)| after > before.saturating_add(1))
        .collect();
    if jumps.is_empty() {
        return Ok(Vec::new());
    }
    let select = "SELECT value ->> 0 FROM json_each(?1) WHERE EXISTS (
                      SELECT 1 FROM cycles WHERE run_id = ?2 AND cycle > value ->> 1 AND cycle < value ->> 2 AND thinned)";
    sql!(select, jumps, codec.run_id).column(db).await
}
