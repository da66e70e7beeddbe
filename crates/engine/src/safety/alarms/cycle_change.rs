//! Compares the residuals with those of the cycle before, strain by strain. The twin's own error cancels.

use std::collections::HashMap;

use smarig_record::Sample;

use super::resistance_ratio;

const BIN_STRAIN: f64 = 5e-4;
const BINS_IN_A_ROW: u32 = 4;
/// A slip of 0.1 % of the length lowers the resistance by about this much.
const SLIP_RESISTANCE_CHANGE: f64 = 0.005;
const SAME_RESISTANCE: f64 = 0.001;

pub(super) enum Change {
    /// The wire is less stretched than the drive says.
    Shorter { resistance_ratio: f64 },
    /// The force moved and the wire did not.
    Offset { stress_pa: f64 },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Bin {
    index: i32,
    loading: bool,
}

#[derive(Default)]
struct Residuals {
    stress_pa: f64,
    resistance_ratio: f64,
    count: f64,
}

#[derive(Default)]
pub(super) struct CycleChange {
    repeats: u32,
    before: HashMap<Bin, (f64, f64)>,
    this: HashMap<Bin, (f64, f64)>,
    /// The bin being crossed, and the direction it was entered in.
    open: Option<Bin>,
    sums: Residuals,
    shorter_bins: u32,
    offset_bins: u32,
}

impl CycleChange {
    pub fn begin_cycle(&mut self, repeats: u32) {
        let before = if repeats > 0 { std::mem::take(&mut self.this) } else { HashMap::new() };
        *self = Self { repeats, before, ..Self::default() };
    }

    pub fn add(&mut self, sample: &Sample, offset_band_pa: f64) -> Option<Change> {
        let index = (sample.strain.filter(|_| sample.cycle > 0)? / BIN_STRAIN).floor() as i32;
        let (stress_pa, ratio) = (sample.stress_residual_pa()?, resistance_ratio(sample)?);
        let open = *self.open.get_or_insert(Bin { index, loading: true });
        let mut change = None;
        if index != open.index {
            let loading = index > open.index;
            let sums = std::mem::take(&mut self.sums);
            self.open = Some(Bin { index, loading });
            // Only a bin crossed from one side to the other says anything about its branch.
            if loading == open.loading && !self.this.contains_key(&open) {
                change = self.close(
                    open,
                    (sums.stress_pa / sums.count, sums.resistance_ratio / sums.count),
                    offset_band_pa,
                );
            }
        }
        self.sums.stress_pa += stress_pa;
        self.sums.resistance_ratio += ratio;
        self.sums.count += 1.0;
        change
    }

    fn close(&mut self, bin: Bin, means: (f64, f64), offset_band_pa: f64) -> Option<Change> {
        self.this.insert(bin, means);
        // The first loading starts from another state than all later ones.
        let before = self.before.get(&bin).filter(|_| self.repeats > 1 || !bin.loading)?;
        let (stress_pa, resistance_ratio) = (means.0 - before.0, means.1 - before.1);
        let count = |bins: &mut u32, holds: bool| {
            *bins = if holds { *bins + 1 } else { 0 };
            *bins >= BINS_IN_A_ROW
        };
        let shorter = count(&mut self.shorter_bins, resistance_ratio < -SLIP_RESISTANCE_CHANGE);
        let offset = count(
            &mut self.offset_bins,
            stress_pa.abs() > offset_band_pa && resistance_ratio.abs() < SAME_RESISTANCE,
        );
        shorter
            .then_some(Change::Shorter { resistance_ratio })
            .or(offset.then_some(Change::Offset { stress_pa }))
    }
}
