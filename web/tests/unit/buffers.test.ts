import { describe, expect, test } from "vitest";
import { Envelope } from "../../src/live/envelope";
import { Loop, LoopHistory, MOST_LOOPS, MOST_POINTS_A_LOOP } from "../../src/live/loops";

interface Reading {
  time_s: number;
  value: number | null;
}

function envelopeOf(count: number, whenFull: "roll" | "widen", valueAt: (index: number) => number | null) {
  const envelope = new Envelope({ value: (reading: Reading) => reading.value }, 0.1, 100, whenFull);
  for (let index = 0; index < count; index++) envelope.add({ time_s: index / 100, value: valueAt(index) });
  return envelope;
}

function isAscending(values: readonly number[]): boolean {
  return values.every((value, place) => value >= (values[place - 1] ?? -Infinity));
}

describe("an envelope", () => {
  test("keeps a one-sample spike, at its time, in a million samples", () => {
    const { x, y } = envelopeOf(1e6, "widen", (index) => (index === 123_456 ? 9 : Math.sin(index / 500))).points(
      "value",
    );
    expect(x.length).toBeLessThanOrEqual(200);
    expect(x[y.indexOf(9)]).toBe(1234.56);
    expect(isAscending(x)).toBe(true);
    expect(x[0]).toBeLessThan(200);
  });

  test("that rolls holds only its window", () => {
    const { x, y } = envelopeOf(10_000, "roll", (index) => -index).points("value");
    expect(x[0]).toBeCloseTo(90, 1);
    expect([x.at(-1), y.at(-1)]).toEqual([99.99, -9999]);
  });

  test("lifts the pen where a channel is absent, and at a marked gap", () => {
    const envelope = envelopeOf(100, "widen", (index) => (index >= 35 && index < 65 ? null : 1));
    const lifts = () => envelope.points("value").y.filter(Number.isNaN).length;
    expect(lifts()).toBe(2);
    envelope.markGap();
    envelope.add({ time_s: 5, value: 1 });
    expect(lifts()).toBe(3);
  });
});

describe("a loop", () => {
  function loopOf(count: number, strainAt: (index: number) => number, timeAt = (index: number) => index / 100) {
    const loop = new Loop<{ time_s: number; cycle: number; strain: number }>(1);
    for (let index = 0; index < count; index++) loop.add({ time_s: timeAt(index), cycle: 1, strain: strainAt(index) });
    return loop.samples;
  }

  test("stays in time order and keeps its tip and both ends", () => {
    const samples = loopOf(200_001, (index) => 77_777 - Math.abs(index - 77_777));
    expect(samples.length).toBeLessThanOrEqual(MOST_POINTS_A_LOOP);
    expect(samples.length).toBeGreaterThan(MOST_POINTS_A_LOOP / 4);
    expect(isAscending(samples.map(({ time_s }) => time_s))).toBe(true);
    expect(Math.max(...samples.map(({ strain }) => strain))).toBe(77_777);
    expect([samples[0]?.time_s, samples.at(-1)?.time_s]).toEqual([0, 2000]);
  });

  test("stays bounded when every sample is a turning point, or time stands still", () => {
    expect(loopOf(50_000, (index) => index % 2).length).toBeLessThanOrEqual(MOST_POINTS_A_LOOP);
    expect(loopOf(50_000, Math.sin, () => 0).length).toBeLessThanOrEqual(MOST_POINTS_A_LOOP);
  });

  test("is one of the latest few", () => {
    const history = new LoopHistory();
    for (let index = 0; index < 10_000; index++) history.add({ time_s: index, cycle: Math.floor(index / 10) });
    expect(history.loops).toHaveLength(MOST_LOOPS);
    expect(history.loops.at(-1)?.cycle).toBe(999);
  });
});
