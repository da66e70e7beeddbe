/** Feeds the stream's samples into recordings, and tells the plots when to draw. */
import { signal } from "@preact/signals";
import { paced } from "../api/paced";
import { Problem } from "../api/problem";
import type { Api } from "../api/types";
import { runToShow, storedRecording } from "./backfill";
import { Recording } from "./recording";
import { rig } from "./rig";

type Batch = Extract<Api["LiveMessage"], { type: "samples" }>;

const LEAST_FRAME_MS = 50;
/** Of the batches that come while the past is being fetched. */
const MOST_HELD_BATCHES = 2000;

interface Recordings {
  /** The run under way, or the last one. */
  run?: Recording;
  /** Whichever the newest samples went to: that run, or the time since. */
  current: Recording;
}

const recordings: Recordings = { current: new Recording(null) };
let held: Batch[] | undefined;
let frameWanted = false;

/** Changes once a frame, at most. */
export const frame = signal<Recordings>({ ...recordings });
/** The same, one frame later: loops and traces take turns, so that neither holds up the page for long. */
export const traceFrame = signal<Recordings>({ ...recordings });
export const backfillProblem = signal<Problem>();

function requestFrame(): void {
  if (frameWanted) return;
  frameWanted = true;
  // In a hidden tab the frame never comes, and nothing is drawn.
  requestAnimationFrame(() => {
    frame.value = { ...recordings };
    requestAnimationFrame(() => (traceFrame.value = { ...recordings }));
    setTimeout(() => (frameWanted = false), LEAST_FRAME_MS);
  });
}

function feed(recording: Recording, batch: Batch): void {
  for (const sample of batch.samples) recording.add(sample);
  recording.fit = batch.fit;
}

export function record(batch: Batch): void {
  if (recordings.current.runId !== batch.run_id) {
    const known = recordings.run?.runId === batch.run_id ? recordings.run : undefined;
    recordings.current = known ?? new Recording(batch.run_id);
    if (batch.run_id !== null) recordings.run = recordings.current;
  }
  feed(recordings.current, batch);
  if (held && held.length < MOST_HELD_BATCHES) held.push(batch);
  requestFrame();
}

/** The stored FIT is the last word on a run that has ended. */
export function conclude({ id, ended_at, fit }: Api["Run"]): void {
  if (ended_at !== null && recordings.run?.runId === id) recordings.run.fit = fit;
}

export function markGap(): void {
  recordings.current.markGap();
}

/** The count of idle samples starts again with the server. */
export function restartIdle(): void {
  recordings.current = new Recording(null);
}

/** Fetches what the stream did not bring, and joins it to what came meanwhile. */
export const backfill = paced(async () => {
  const status = rig.peek();
  if (!status) return;
  const meanwhile: Batch[] = (held = []);
  try {
    const run = await runToShow(status);
    const stored = run && (await storedRecording(run));
    const ofRuns = meanwhile.filter(({ run_id }) => run_id !== null);
    // A run that began meanwhile was streamed from its start, and is the one to show.
    if (ofRuns.every(({ run_id }) => run_id === run?.id)) {
      if (stored) for (const batch of ofRuns) feed(stored, batch);
      if (stored?.runId === recordings.current.runId) recordings.current = stored;
      recordings.run = stored;
    }
    backfillProblem.value = undefined;
  } catch (error) {
    const problem = Problem.from(error);
    backfillProblem.value = problem.code === "unreachable" ? undefined : problem;
  }
  held = undefined;
  frame.value = traceFrame.value = { ...recordings };
});
