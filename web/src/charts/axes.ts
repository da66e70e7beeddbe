import type { Axis } from "../plot/figure";
import { units } from "../units/units";

export const axes = {
  time: { name: "Time", unit: units.time },
  cycle: { name: "Cycle", unit: units.count, whole: true },
  strain: { name: "Strain", unit: units.strain, include: [0, 0.005] },
  stress: { name: "Stress", unit: units.stress, include: [0, 50e6] },
  force: { name: "Force", unit: units.force, include: [0, 0.1] },
  displacement: { name: "Displacement", unit: units.length, leastSpan: 1e-5 },
  power: { name: "Power", unit: units.power, include: [0, 0.1] },
  resistance: { name: "Resistance", unit: units.resistance, leastSpan: 0.5 },
  temperature: { name: "Temperature", unit: units.temperature, leastSpan: 10 },
} as const satisfies Record<string, Axis>;
