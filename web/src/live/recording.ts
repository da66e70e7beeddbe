import type { Api } from "../api/types";
import { channels } from "../charts/channels";
import { Envelope } from "./envelope";
import { LoopHistory } from "./loops";

type Sample = Api["Sample"];

export const RECENT_S = 60;
const SLICES = 300;
const FINEST_SLICE_S = 0.02;

/** All that the live view keeps of one run, or of the time between runs. Its size does not grow with the run. */
export class Recording {
  readonly history = new LoopHistory<Sample>();
  readonly recent = new Envelope(channels, RECENT_S / SLICES, SLICES, "roll");
  readonly whole = new Envelope(channels, FINEST_SLICE_S, SLICES, "widen");
  latest: Sample | undefined;
  fit: Api["Fit"] | undefined;

  constructor(readonly runId: number | null) {}

  /** A sample that it has already passed is ignored, so stored and streamed samples may overlap. */
  add(sample: Sample): void {
    if (this.latest && sample.index <= this.latest.index) return;
    this.latest = sample;
    this.recent.add(sample);
    if (this.runId === null) return;
    this.whole.add(sample);
    this.history.add(sample);
  }

  markGap(): void {
    this.recent.markGap();
    this.whole.markGap();
  }
}
