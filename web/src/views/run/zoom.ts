import type { Range } from "../../plot/figure";

/** Shorter than the time between two samples at the highest rate. */
const LEAST_SPAN_S = 1e-3;

/** The stretch nearest to `[from, to]` that lies within `whole`, at the same length if there is room. */
export function within([from, to]: Range, [start, end]: Range): Range {
  const span = Math.min(Math.max(to - from, LEAST_SPAN_S), end - start);
  const first = Math.min(Math.max((from + to - span) / 2, start), end - span);
  return [first, first + span];
}

export function scaled([from, to]: Range, factor: number): Range {
  const [middle, half] = [(from + to) / 2, ((to - from) * factor) / 2];
  return [middle - half, middle + half];
}

/** Moves by a share of its own length. */
export function shifted([from, to]: Range, share: number): Range {
  const step = (to - from) * share;
  return [from + step, to + step];
}
