/** A trace that swings faster than the screen can show is drawn as the band that it sweeps. */
import type { Points } from "./figure";

/** How often a trace crosses its whole range and back. */
export function swings({ y }: Points): number {
  let [low, high, travel, last] = [Infinity, -Infinity, 0, NaN];
  for (const value of y) {
    if (Number.isNaN(value)) continue;
    travel += Math.abs(value - last) || 0;
    [low, high, last] = [Math.min(low, value), Math.max(high, value), value];
  }
  return high > low ? travel / (2 * (high - low)) : 0;
}

export interface Sweep {
  from: number;
  to: number;
  low: number;
  high: number;
}

/** The extremes of a trace in steps of `width` along x, which must ascend. A step with no value is left out. */
export function sweeps({ x, y }: Points, width: number): Sweep[] {
  const found: Sweep[] = [];
  y.forEach((value, place) => {
    const at = x[place] ?? NaN;
    if (Number.isNaN(value + at)) return;
    const last = found.at(-1);
    if (last && at < last.to) {
      last.low = Math.min(last.low, value);
      last.high = Math.max(last.high, value);
    } else {
      const from = last && at < last.to + width ? last.to : at;
      found.push({ from, to: from + width, low: value, high: value });
    }
  });
  return found;
}
