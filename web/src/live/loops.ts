import type { Maybe } from "../units/format";

interface LoopPoint {
  time_s: number;
  cycle: number;
  strain?: Maybe<number>;
}

export const MOST_POINTS_A_LOOP = 400;
export const MOST_LOOPS = 5;

/** One cycle's samples in time order, thinned evenly as they come, with the turning points of strain kept. */
export class Loop<Item extends LoopPoint> {
  samples: Item[] = [];
  private spacingS = 0;

  constructor(readonly cycle: number) {}

  add(sample: Item): void {
    append(this.samples, sample, this.spacingS, true);
    if (this.samples.length <= MOST_POINTS_A_LOOP) return;
    const spanS = sample.time_s - (this.samples[0]?.time_s ?? 0);
    this.spacingS = Math.max(this.spacingS, (2 * spanS) / MOST_POINTS_A_LOOP);
    // The second and third tries are for strain that is all turning points, and for time that stands still.
    for (const keepTurns of [true, false]) {
      const thinned: Item[] = [];
      for (const kept of this.samples) append(thinned, kept, this.spacingS, keepTurns);
      this.samples = thinned;
      if (thinned.length <= 0.75 * MOST_POINTS_A_LOOP) return;
    }
    this.samples = this.samples.filter((_, place) => place % 2 === 0);
  }
}

/** The newest sample always ends the list. It replaces the one before, unless that one has earned its place. */
function append<Item extends LoopPoint>(list: Item[], sample: Item, spacingS: number, keepTurns: boolean): void {
  const [anchor, last] = [list.at(-2), list.at(-1)];
  if (anchor && last && last.time_s - anchor.time_s < spacingS) {
    const turns = ((last.strain ?? NaN) - (anchor.strain ?? NaN)) * ((sample.strain ?? NaN) - (last.strain ?? NaN)) < 0;
    if (!(keepTurns && turns)) list.pop();
  }
  list.push(sample);
}

/** The latest few cycles of a run, in bounded memory. What lies outside any cycle counts as one, numbered 0. */
export class LoopHistory<Item extends LoopPoint> {
  readonly loops: Loop<Item>[] = [];

  add(sample: Item): void {
    let loop = this.loops.at(-1);
    if (loop?.cycle !== sample.cycle) {
      loop = new Loop(sample.cycle);
      this.loops.push(loop);
      if (this.loops.length > MOST_LOOPS) this.loops.shift();
    }
    loop.add(sample);
  }
}
