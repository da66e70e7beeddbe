import type { Api } from "../../api/types";
import { units, type Unit } from "../../units/units";

type Step = Api["Step"];
export type StepKind = Step["kind"];

/** Without a unit, it is a count. */
export interface StepField<Key = string> {
  key: Key;
  label: string;
  unit?: Unit;
  list?: boolean;
  placeholder?: string;
}

interface Description<S> {
  title: string;
  about: string;
  initial: S;
  fields: StepField<keyof S>[];
  /** The metrics on which it can end early. */
  metrics?: Api["Metric"][];
}

const rate = { key: "strain_rate", label: "Strain rate", unit: units.strainRate } as const;
const power = { key: "power", label: "Power", unit: units.power } as const;
const keptPower = { ...power, placeholder: "as before" } as const;
const duration = { key: "duration", label: "Duration", unit: units.time } as const;
const settle = { key: "settle", label: "Settling time", unit: units.time, placeholder: "automatic" } as const;
const cycles = { key: "cycles", label: "Cycles" } as const;

export const STEP_KINDS: { [Kind in StepKind]: Description<Extract<Step, { kind: Kind }>> } = {
  reset: {
    title: "Reset",
    about: "Returns the wire to austenite.",
    initial: { kind: "reset" },
    fields: [{ ...power, placeholder: "automatic" }],
  },
  triangle: {
    title: "Triangle",
    about: "Cycles to a peak strain and back.",
    initial: { kind: "triangle", peak_strain: "4.5 %", strain_rate: "5e-3 /s", power: "310 mW", cycles: 3 },
    fields: [
      { key: "peak_strain", label: "Peak strain", unit: units.strain },
      rate,
      power,
      cycles,
      { key: "base_strain", label: "Base strain", unit: units.strain, placeholder: "0" },
      settle,
    ],
    metrics: [
      "peak_stress",
      "residual_strain",
      "loading_plateau",
      "unloading_plateau",
      "dissipated_energy",
      "resistance_range",
    ],
  },
  ramp: {
    title: "Ramp",
    about: "Goes to a strain.",
    initial: { kind: "ramp", strain: "2 %", strain_rate: "5e-3 /s" },
    fields: [{ key: "strain", label: "Strain", unit: units.strain }, rate, keptPower],
  },
  hold: {
    title: "Hold",
    about: "Stays at the present strain.",
    initial: { kind: "hold", duration: "10 s" },
    fields: [duration, keptPower],
  },
  turning_points: {
    title: "Turning points",
    about: "Visits each strain in turn, for minor loops.",
    initial: { kind: "turning_points", strains: ["4 %", "1 %", "3 %", "0 %"], strain_rate: "5e-3 /s", power: "410 mW" },
    fields: [{ key: "strains", label: "Strains, in order", unit: units.strain, list: true }, rate, power, settle],
  },
  power_ramp: {
    title: "Power ramp",
    about: "Changes the power evenly, at fixed strain.",
    initial: { kind: "power_ramp", power: "400 mW", duration: "30 s" },
    fields: [{ ...power, label: "Final power" }, duration],
  },
  constant_force: {
    title: "Constant force",
    about: "Holds a load while the wire heats and cools.",
    initial: {
      kind: "constant_force",
      stress: "150 MPa",
      low_power: "0 mW",
      high_power: "450 mW",
      period: "60 s",
      cycles: 2,
    },
    fields: [
      { key: "stress", label: "Stress", unit: units.stress, placeholder: "or force" },
      { key: "force", label: "Force", unit: units.force, placeholder: "or stress" },
      { key: "low_power", label: "Low power", unit: units.power },
      { key: "high_power", label: "High power", unit: units.power },
      { key: "period", label: "Period", unit: units.time },
      cycles,
    ],
    metrics: ["stroke", "resistance_range"],
  },
  repeat: {
    title: "Repeat",
    about: "Runs the steps inside it several times.",
    initial: { kind: "repeat", count: 2, steps: [{ kind: "hold", duration: "10 s" }] },
    fields: [{ key: "count", label: "Times" }],
  },
};
