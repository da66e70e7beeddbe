/** What a plot shows, as plain data in SI units. */
import type { Maybe } from "../units/format";
import type { Unit } from "../units/units";

/** The name of a colour in styles/tokens.css. */
export type Ink = "measured" | "twin" | "observer" | "earlier" | `series-${number}`;

export type Range = readonly [low: number, high: number];

/** Points joined in their own order, which is time order. NaN lifts the pen. */
export interface Points {
  x: readonly number[];
  y: readonly number[];
}

export interface Pen {
  ink: Ink;
  /** Its entry in the legend. */
  label?: string;
  /** Predictions are dashed, so that colour is never the only cue. */
  dashed?: boolean;
  faint?: boolean;
  /** Marks every point, once there is room for that. */
  dots?: boolean;
  /** Its x is time. */
  trace?: boolean;
  /** Marks the last point. */
  head?: boolean;
}

export type Line = Points & Pen;

export interface Axis {
  name: string;
  unit: Unit;
  /** Exactly this range, whatever the data. */
  range?: Range;
  /** At least this range, so that noise is not magnified to fill the plot. */
  include?: Range;
  /** At least this span, around the data. */
  leastSpan?: number;
  whole?: boolean;
}

/** A shaded stretch of the y axis, over the whole x axis or a part of it. */
export interface Band {
  y: Range;
  x?: Range;
}

export interface Figure {
  x: Axis;
  y: Axis;
  lines: readonly Line[];
  band?: Band;
}

/** `breaks` are the places in `items` where a new line starts. */
export function pointsOf<T>(
  items: readonly T[],
  xOf: (item: T) => Maybe<number>,
  yOf: (item: T) => Maybe<number>,
  breaks: readonly number[] = [],
): Points {
  const starts = new Set(breaks);
  const x: number[] = [];
  const y: number[] = [];
  items.forEach((item, place) => {
    if (starts.has(place)) {
      x.push(NaN);
      y.push(NaN);
    }
    x.push(xOf(item) ?? NaN);
    y.push(yOf(item) ?? NaN);
  });
  return { x, y };
}

export function hasPoints({ x, y }: Points): boolean {
  return y.some((value, place) => !Number.isNaN(value + (x[place] ?? NaN)));
}

/** The range that an axis must cover. */
export function extent(axis: Axis, lines: readonly Points[], side: keyof Points): Range {
  if (axis.range) return axis.range;
  let [low, high] = axis.include ?? [Infinity, -Infinity];
  for (const line of lines) {
    for (const value of line[side]) {
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  const leastSpan = axis.leastSpan ?? 0;
  if (low > high) return [axis.unit.zero ?? 0, (axis.unit.zero ?? 0) + (leastSpan || axis.unit.size)];
  const lacking = Math.max(leastSpan - (high - low), low === high ? leastSpan || axis.unit.size : 0);
  return [low - lacking / 2, high + lacking / 2];
}

/** As many lines as can be told apart. */
export const MOST_SERIES = 6;

export function seriesPen(place: number): Pen {
  return { ink: `series-${(place % MOST_SERIES) + 1}`, dashed: place >= MOST_SERIES / 2 };
}
