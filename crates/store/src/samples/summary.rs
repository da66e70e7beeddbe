//! For blocks of 100, 1,000, … samples: where each channel is least and greatest.
//!
//! A plot reads a few thousand of these in place of millions of samples, then fetches the samples they name.

use std::ops::Range;

use smarig_record::{Channel, Sample};
use sqlx::{QueryBuilder, Sqlite, SqliteConnection};

use super::codec::Codec;
use super::{read, row_ids};
use crate::sql::sql;
use crate::{Result, StoreError};

/// Samples a block, by level.
pub(super) const BLOCK: [u64; 5] = [100, 1_000, 10_000, 100_000, 1_000_000];

/// Two tracks come before the channels: a constant, whose ties fall on the first and last sample, and a mark
/// on stale samples, so that no zoom hides a gap.
pub(super) const ENDS: usize = 0;
pub(super) const STALE: usize = 1;
const TRACKS: usize = 2 + Channel::ALL.len();
const _: () = assert!(TRACKS <= u32::BITS as usize);

pub(super) fn track(channel: Channel) -> usize {
    2 + channel as usize
}

/// Single precision is enough to choose between samples, and halves the size.
#[derive(Debug, Clone, Copy)]
struct Extremes {
    min: f32,
    max: f32,
    min_index: u64,
    max_index: u64,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Summary([Option<Extremes>; TRACKS]);

impl Summary {
    pub fn add(&mut self, sample: &Sample) {
        let index = sample.index;
        let mut note = |track: usize, value: f32| {
            self.widen(track, Extremes { min: value, max: value, min_index: index, max_index: index });
        };
        note(ENDS, 0.0);
        if sample.stale.any() {
            note(STALE, 0.0);
        }
        for &channel in Channel::ALL {
            if let Some(value) = channel.of(sample) {
                note(track(channel), value as f32);
            }
        }
    }

    /// Takes in the summary of later samples.
    pub fn extend(&mut self, later: &Self) {
        for (track, extremes) in later.0.iter().enumerate() {
            if let Some(extremes) = extremes {
                self.widen(track, *extremes);
            }
        }
    }

    /// Of equal values, the minimum is the first and the maximum the last.
    #[inline]
    fn widen(&mut self, track: usize, later: Extremes) {
        let known = self.0[track].get_or_insert(later);
        if later.min < known.min {
            (known.min, known.min_index) = (later.min, later.min_index);
        }
        if later.max >= known.max {
            (known.max, known.max_index) = (later.max, later.max_index);
        }
    }

    /// The indices of a track's least and greatest sample.
    pub fn indices(&self, track: usize) -> Option<[u64; 2]> {
        self.0[track].map(|extremes| [extremes.min_index, extremes.max_index])
    }

    /// A mask of the tracks present, then for each its minimum, its maximum and their offsets in the block.
    fn to_bytes(&self, level: usize) -> Vec<u8> {
        let mask =
            (0..TRACKS).filter(|&track| self.0[track].is_some()).fold(0u32, |mask, track| mask | 1 << track);
        let mut bytes = mask.to_le_bytes().to_vec();
        for extremes in self.0.iter().flatten() {
            for (value, index) in [(extremes.min, extremes.min_index), (extremes.max, extremes.max_index)] {
                bytes.extend(value.to_le_bytes());
                bytes.extend(&(index % BLOCK[level]).to_le_bytes()[..offset_bytes(level)]);
            }
        }
        bytes
    }

    fn from_bytes(bytes: &[u8], level: usize, block: u64) -> Option<Self> {
        let (mask, rest) = bytes.split_first_chunk()?;
        let mut points = rest.chunks_exact(4 + offset_bytes(level)).filter_map(|point| {
            let (value, offset) = point.split_first_chunk()?;
            let offset = offset.iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte));
            Some((f32::from_le_bytes(*value), block * BLOCK[level] + offset))
        });
        let mut summary = Self::default();
        for track in (0..TRACKS).filter(|track| u32::from_le_bytes(*mask) >> track & 1 == 1) {
            let ((min, min_index), (max, max_index)) = (points.next()?, points.next()?);
            summary.0[track] = Some(Extremes { min, max, min_index, max_index });
        }
        Some(summary)
    }
}

fn offset_bytes(level: usize) -> usize {
    if level == 0 { 1 } else { 3 }
}

/// The finest level sorts last, so that most new rows land at the end of the table and fill their pages.
fn summary_id(run_id: i64, level: usize, block: u64) -> i64 {
    row_ids(run_id).start() + ((BLOCK.len() - level) << 32) as i64 + block as i64
}

fn parse(run_id: i64, (id, bytes): (i64, Vec<u8>)) -> Result<(usize, u64, Summary)> {
    let level = BLOCK
        .len()
        .checked_sub((id - row_ids(run_id).start()) as usize >> 32)
        .filter(|&level| level < BLOCK.len());
    let block = id as u64 & u64::from(u32::MAX);
    let parsed = level.and_then(|level| Some((level, block, Summary::from_bytes(&bytes, level, block)?)));
    parsed.ok_or_else(|| StoreError::Damaged(format!("summary {id} cannot be read")))
}

/// Hands over the summaries of those blocks that have samples, in order.
pub(super) async fn each(
    db: &mut SqliteConnection,
    run_id: i64,
    level: usize,
    blocks: Range<u64>,
    mut take: impl FnMut(&Summary),
) -> Result<()> {
    let rows =
        sqlx::query_as("SELECT id, extremes FROM sample_summaries WHERE id >= ? AND id < ? ORDER BY id")
            .bind(summary_id(run_id, level, blocks.start))
            .bind(summary_id(run_id, level, blocks.end))
            .fetch_all(db)
            .await?;
    for row in rows {
        take(&parse(run_id, row)?.2);
    }
    Ok(())
}

async fn replace(
    db: &mut SqliteConnection,
    run_id: i64,
    level: usize,
    blocks: &[(u64, Summary)],
) -> Result<()> {
    let mut remaining = blocks;
    while !remaining.is_empty() {
        // Only two shapes of statement, so that they stay prepared.
        let (chunk, rest) = remaining.split_at(if remaining.len() >= 8 { 8 } else { 1 });
        let mut statement = QueryBuilder::<Sqlite>::new("REPLACE INTO sample_summaries ");
        statement.push_values(chunk, |mut row, (block, summary)| {
            row.push_bind(summary_id(run_id, level, *block)).push_bind(summary.to_bytes(level));
        });
        statement.build().execute(&mut *db).await?;
        remaining = rest;
    }
    Ok(())
}

/// The summaries of samples being appended, by finest block.
#[derive(Default)]
pub(super) struct Additions(Vec<(u64, Summary)>);

pub(super) fn open_block(blocks: &mut Vec<(u64, Summary)>, block: u64) -> &mut Summary {
    if blocks.last().is_none_or(|last| last.0 != block) {
        blocks.push((block, Summary::default()));
    }
    let last = blocks.len() - 1;
    &mut blocks[last].1
}

impl Additions {
    pub fn add(&mut self, sample: &Sample) {
        open_block(&mut self.0, sample.index / BLOCK[0]).add(sample);
    }

    /// Merges them into every level, where only the first block touched can hold something already.
    pub async fn store(self, db: &mut SqliteConnection, run_id: i64) -> Result<()> {
        let Some(&(first, _)) = self.0.first() else { return Ok(()) };
        let enclosing = |block: u64, level: usize| block * BLOCK[0] / BLOCK[level];
        let ids: Vec<i64> =
            (0..BLOCK.len()).map(|level| summary_id(run_id, level, enclosing(first, level))).collect();
        let mut levels: [Vec<(u64, Summary)>; BLOCK.len()] = Default::default();
        let select = "SELECT id, extremes FROM sample_summaries WHERE id IN (SELECT value FROM json_each(?))";
        for row in sqlx::query_as(select).bind(serde_json::to_string(&ids)?).fetch_all(&mut *db).await? {
            let (level, block, summary) = parse(run_id, row)?;
            levels[level].push((block, summary));
        }
        for (level, blocks) in levels.iter_mut().enumerate() {
            for (block, summary) in &self.0 {
                open_block(blocks, enclosing(*block, level)).extend(summary);
            }
            replace(db, run_id, level, blocks).await?;
        }
        Ok(())
    }
}

/// Brings the summaries up to date after the samples from `first` to `last` were deleted.
pub(super) async fn repair(db: &mut SqliteConnection, codec: &Codec, first: u64, last: u64) -> Result<()> {
    let run_id = codec.run_id;
    for (level, &size) in BLOCK.iter().enumerate() {
        let mut edges = vec![first / size, last / size];
        let delete = "DELETE FROM sample_summaries WHERE id BETWEEN ? AND ?";
        sql!(delete, summary_id(run_id, level, edges[0]), summary_id(run_id, level, edges[1]))
            .execute(&mut *db)
            .await?;
        edges.dedup();
        for block in edges {
            let mut summary = Summary::default();
            if level == 0 {
                let samples = read::range(&mut *db, codec, block * size..(block + 1) * size, size).await?;
                samples.iter().for_each(|sample| summary.add(sample));
            } else {
                let parts = size / BLOCK[level - 1];
                each(db, run_id, level - 1, block * parts..(block + 1) * parts, |part| summary.extend(part))
                    .await?;
            }
            if summary.indices(ENDS).is_some() {
                replace(db, run_id, level, &[(block, summary)]).await?;
            }
        }
    }
    Ok(())
}
