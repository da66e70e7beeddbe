import type { Points } from "../plot/figure";
import type { Maybe } from "../units/format";

/** The extremes of one channel in one slice of time. */
interface Extremes {
  low: number;
  lowAtS: number;
  high: number;
  highAtS: number;
}

interface Slice {
  /** Its start, in slice widths. */
  number: number;
  /** Samples were lost before it or in it. */
  afterGap: boolean;
  channels: Extremes[];
}

function include(extremes: Extremes, value: number, atS: number): void {
  if (value < extremes.low) {
    extremes.low = value;
    extremes.lowAtS = atS;
  }
  if (value > extremes.high) {
    extremes.high = value;
    extremes.highAtS = atS;
  }
}

/**
 * Time traces in bounded memory: each channel's lowest and highest value in each slice of time, so that no spike is
 * lost. When its slices run out, it either drops the oldest or makes them all twice as wide.
 */
export class Envelope<Item extends { time_s: number }, Name extends string> {
  private slices: Slice[] = [];
  private gapPending = false;
  private readonly names: Name[];
  private readonly readers: ((item: Item) => Maybe<number>)[];

  constructor(
    channels: Record<Name, (item: Item) => Maybe<number>>,
    private sliceS: number,
    private readonly mostSlices: number,
    private readonly whenFull: "roll" | "widen",
  ) {
    this.names = Object.keys(channels) as Name[];
    this.readers = this.names.map((name) => channels[name]);
  }

  /** Items come in time order. */
  add(item: Item): void {
    const { channels } = this.sliceAt(item.time_s);
    channels.forEach((extremes, place) => include(extremes, this.readers[place]?.(item) ?? NaN, item.time_s));
  }

  /** Lifts the pen before the next item. */
  markGap(): void {
    this.gapPending = true;
  }

  points(name: Name): Points {
    const place = this.names.indexOf(name);
    const x: number[] = [];
    const y: number[] = [];
    for (const { afterGap, channels } of this.slices) {
      const found = channels[place];
      const absent = !found || found.low > found.high;
      if (absent || afterGap) {
        x.push(NaN);
        y.push(NaN);
      }
      if (absent) continue;
      const rising = found.lowAtS <= found.highAtS;
      x.push(Math.min(found.lowAtS, found.highAtS), Math.max(found.lowAtS, found.highAtS));
      y.push(rising ? found.low : found.high, rising ? found.high : found.low);
    }
    return { x, y };
  }

  private sliceAt(timeS: number): Slice {
    const numberNow = () => Math.floor(timeS / this.sliceS);
    while (this.slices[0] && numberNow() - this.slices[0].number >= this.mostSlices) {
      if (this.whenFull === "roll") this.slices.shift();
      else this.widen();
    }
    let slice = this.slices.at(-1);
    if (slice?.number !== numberNow()) {
      const channels = this.names.map(() => ({ low: Infinity, lowAtS: NaN, high: -Infinity, highAtS: NaN }));
      slice = { number: numberNow(), afterGap: false, channels };
      this.slices.push(slice);
    }
    slice.afterGap ||= this.gapPending;
    this.gapPending = false;
    return slice;
  }

  private widen(): void {
    const wider: Slice[] = [];
    for (const slice of this.slices) {
      const number = Math.floor(slice.number / 2);
      const before = wider.at(-1);
      if (before?.number !== number) {
        wider.push({ ...slice, number });
        continue;
      }
      before.afterGap ||= slice.afterGap;
      before.channels.forEach((extremes, place) => {
        const later = slice.channels[place];
        if (!later || later.low > later.high) return;
        include(extremes, later.low, later.lowAtS);
        include(extremes, later.high, later.highAtS);
      });
    }
    this.slices = wider;
    this.sliceS *= 2;
  }
}
