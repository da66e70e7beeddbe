import { expect, test } from "vitest";
import type { Api } from "../../src/api/types";
import { heat, scaleStart } from "../../src/charts/heat";
import { steadiness } from "../../src/charts/metrics";
import { sweeps, swings } from "../../src/plot/crowding";
import { extent, hasPoints, pointsOf } from "../../src/plot/figure";
import { units } from "../../src/units/units";
import { scaled, shifted, within } from "../../src/views/run/zoom";

test("points keep their order, and breaks and absent values lift the pen", () => {
  const items = [3, 1, 2, 0];
  const points = pointsOf(items, Number, (item) => item || null, [2]);
  expect(points).toEqual({ x: [3, 1, NaN, 2, 0], y: [3, 1, NaN, 2, NaN] });
  expect([hasPoints(points), hasPoints({ x: [1, NaN], y: [NaN, 1] })]).toEqual([true, false]);
});

test("an axis covers its data, and never has no length", () => {
  const axis = { name: "Force", unit: units.force };
  const over = (y: number[], more = {}) => extent({ ...axis, ...more }, [{ x: y, y }], "y");
  expect(over([2, NaN, 5], { include: [0, 1] })).toEqual([0, 5]);
  expect(over([2, 3], { leastSpan: 3 })).toEqual([1, 4]);
  expect(over([2, 2])).toEqual([1.5, 2.5]);
  expect(over([])).toEqual([0, 1]);
});

test("zooming and panning stay inside the run", () => {
  expect(within(shifted([80, 100], 0.5), [0, 105])).toEqual([85, 105]);
  expect(within(scaled([0, 50], 3), [0, 100])).toEqual([0, 100]);
  expect(within([5, 5], [0, 100])[1]).toBeGreaterThan(5);
});

test("the convergence band holds the window exactly when it is within the tolerance", () => {
  const cycles = [99, 100, 101].map((stress) => ({
    peak_stress_pa: stress,
    residual_strain: stress / 1e5,
    peak_strain: 0.05,
  }));
  const window = cycles as Api["CycleMetrics"][];
  expect(steadiness("peak_stress", window, 0.02)).toEqual({ spread: 0.02, band: [99, 101] });
  expect(steadiness("residual_strain", window, 0.02)?.spread).toBeCloseTo(2e-5 / 0.05, 9);
  expect(steadiness("stroke", window, 0.02)).toBeUndefined();
});

test("the heat map darkens with FIT, and its text turns white", () => {
  expect([heat(0, "light").color, heat(1, "light").color]).toEqual(["#000", "#fff"]);
  expect([[], [97, 99], [63, 99], [0]].map(scaleStart)).toEqual([90, 90, 60, 50]);
});

test("a crowded trace becomes the band that it sweeps, with its spike and its gap", () => {
  const x = Array.from({ length: 100 }, (_, place) => place);
  expect(swings({ x, y: x.map((place) => place % 2) })).toBe(49.5);
  const y = x.map((place) => (place >= 40 && place < 70 ? NaN : place === 25 ? 7 : place % 2));
  expect(sweeps({ x, y }, 20)).toEqual([
    { from: 0, to: 20, low: 0, high: 1 },
    { from: 20, to: 40, low: 0, high: 7 },
    { from: 70, to: 90, low: 0, high: 1 },
    { from: 90, to: 110, low: 0, high: 1 },
  ]);
});
