import type { Api } from "../api/types";
import { pointsOf, type Line, type Points } from "../plot/figure";
import { channels, type ChannelName } from "./channels";
import type { Plotted } from "./quantities";

export interface Stretch {
  samples: readonly Api["Sample"][];
  breaks?: readonly number[];
}

/** Without the reset and the settling, which only clutter the loops. A run with no cycles stays whole. */
export function cyclesOnly(stretch: Stretch): Stretch {
  const { samples, breaks = [] } = stretch;
  if (!samples.some(({ cycle }) => cycle > 0)) return stretch;
  const outside = (sample: Api["Sample"]) => ({ ...sample, strain: null, displacement_m: null });
  return { breaks, samples: samples.map((sample) => (sample.cycle > 0 ? sample : outside(sample))) };
}

/** The measured loop alone. */
export function loopPoints({ samples, breaks }: Stretch, x: Plotted, y: Plotted): Points {
  return pointsOf(samples, channels[x.lines[0][0]], channels[y.lines[0][0]], breaks);
}

/** The measured loop and its prediction, both against the measured x. */
export function loopLines({ samples, breaks }: Stretch, x: Plotted, y: Plotted): Line[] {
  return y.lines.map(([name, pen]) => ({
    ...pen,
    ...pointsOf(samples, channels[x.lines[0][0]], channels[name], breaks),
  }));
}

export function tracePoints({ samples, breaks }: Stretch, name: ChannelName): Points {
  return pointsOf(samples, (sample) => sample.time_s, channels[name], breaks);
}
