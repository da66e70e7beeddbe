//! Reads the hybrid model's edges off the live twin.

use smarig_model::{Edge, Mode, Output};

/// Noise flips a resting twin between loading and unloading; only a mode that lasts this long is reported.
const SHORTEST_MODE_S: f64 = 0.25;

#[derive(Default)]
pub(super) struct ModeWatch {
    reported: Option<(Mode, u8)>,
    /// The present mode and loop depth, and since when.
    latest: Option<((Mode, u8), f64)>,
}

impl ModeWatch {
    /// An edge that has proved to last, and when it was crossed. One from a mode to itself is a minor loop closing.
    pub fn add(&mut self, twin: &Output, time_s: f64) -> Option<(Edge, f64)> {
        let present = (twin.mode, twin.loop_depth);
        let since_s =
            self.latest.filter(|&(state, _)| state == present).map_or(time_s, |(_, since_s)| since_s);
        self.latest = Some((present, since_s));
        if time_s - since_s < SHORTEST_MODE_S {
            return None;
        }
        let (from, depth) = self.reported.replace(present)?;
        (from != twin.mode || depth > twin.loop_depth).then_some((Edge { from, to: twin.mode }, since_s))
    }
}
