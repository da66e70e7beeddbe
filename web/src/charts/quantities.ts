import type { Api } from "../api/types";
import type { Axis, Pen } from "../plot/figure";
import { units } from "../units/units";
import { axes } from "./axes";
import { channels, type ChannelName } from "./channels";
import { pens } from "./pens";

/** An axis, with the channels that are drawn against it: the measured one first, then its prediction. */
export interface Plotted {
  axis: Axis;
  lines: readonly [readonly [ChannelName, Pen], ...(readonly [ChannelName, Pen])[]];
}

function beside(axis: Axis, measured: ChannelName, predicted?: ChannelName, pen: Pen = pens.twin): Plotted {
  return { axis, lines: [[measured, pens.measured], ...(predicted ? [[predicted, pen] as const] : [])] };
}

export const plotted = {
  displacement: beside(axes.displacement, "displacement"),
  strain: beside(axes.strain, "strain", "observerStrain", pens.observer),
  force: beside(axes.force, "force", "twinForce"),
  stress: beside(axes.stress, "stress", "twinStress"),
  power: beside(axes.power, "power"),
  resistance: beside(axes.resistance, "resistance", "twinResistance"),
  temperature: beside(axes.temperature, "temperature", "twinTemperature"),
  stressResidual: beside({ name: "Stress", unit: units.stress, include: [-2e6, 2e6] }, "stressResidual"),
  resistanceResidual: beside({ name: "Resistance", unit: units.ratio, include: [-2e-3, 2e-3] }, "resistanceResidual"),
};

/** Whether any of the samples has a value for the quantity's measured channel, or with `predicted`, for any. */
export function isIn(samples: readonly Api["Sample"][], { lines }: Plotted, predicted = false): boolean {
  const names = (predicted ? lines : [lines[0]]).map(([name]) => name);
  return samples.some((sample) => names.some((name) => channels[name](sample) != null));
}

/** The two x–y plots that suit some samples. An imported file may have no geometry, or be a thermal cycle. */
export function loopsFor(samples: readonly Api["Sample"][]): (readonly [x: Plotted, y: Plotted])[] {
  const has = (quantity: Plotted) => isIn(samples, quantity);
  const stretch = has(plotted.displacement) && !has(plotted.strain) ? plotted.displacement : plotted.strain;
  const load = has(plotted.force) && !has(plotted.stress) ? plotted.force : plotted.stress;
  const thermal = has(plotted.temperature) && !has(plotted.resistance);
  return [[stretch, load], thermal ? [plotted.temperature, stretch] : [stretch, plotted.resistance]];
}

export function loopTitle(x: Plotted, y: Plotted): string {
  return `${y.axis.name}–${x.axis.name.toLowerCase()}`;
}
