/** uPlot's set-up: axes, grid and cursor for whatever figure is current. */
import uPlot from "uplot";
import { inUnit } from "../units/units";
import { colour } from "./colours";
import { drawFigure } from "./draw";
import { extent, type Axis, type Figure } from "./figure";

const FONT = '"Inter Variable", system-ui, sans-serif';
const STEPS = [1, 2, 5].flatMap((digit) => Array.from({ length: 18 }, (_, power) => Number(`${digit}e${power - 8}`)));
STEPS.sort((a, b) => a - b);

export function axisTitle({ name, unit }: Axis): string {
  return `${name} (${unit.symbol})`;
}

/** As many decimals as it takes to tell ticks `step` apart. */
export function tickText(value: number, step: number): string {
  return value.toFixed(Math.min(8, Math.max(0, Math.ceil(-Math.log10(step) - 1e-9)))).replace("-", "−");
}

function shownRange(figure: Figure, side: "x" | "y"): [number, number] {
  const axis = figure[side];
  const [low, high] = extent(axis, figure.lines, side).map((si) => inUnit(si, axis.unit)) as [number, number];
  if (axis.range) return [low, high];
  // Snapped outwards, so that a live plot's axes do not creep with every sample.
  const step = STEPS.find((candidate) => candidate >= (high - low) / 24) ?? 1;
  return [Math.floor(low / step - 0.3) * step, Math.ceil(high / step + 0.3) * step];
}

function axisOptions(current: () => Figure, side: "x" | "y"): uPlot.Axis {
  return {
    font: `11px ${FONT}`,
    // Whole pixels: uPlot scales no others for a dense screen.
    labelFont: `500 11px ${FONT}`,
    label: () => axisTitle(current()[side]),
    labelSize: 18,
    gap: 5,
    stroke: () => colour("text-soft"),
    grid: { stroke: () => colour("grid"), width: 1 },
    ticks: { show: false },
    incrs: () => (current()[side].whole ? STEPS.filter((step) => step >= 1) : STEPS),
    values: (_plot, ticks, _axis, _space, step) => ticks.map((tick) => tickText(tick, step)),
  };
}

export interface Behaviour {
  /** The time axis is written once, under the last plot of a stack. */
  bareX: boolean;
  selectable: boolean;
  onCursor: (plot: uPlot) => void;
  onSelect: (plot: uPlot) => void;
}

export function plotOptions(current: () => Figure, behaviour: Behaviour): Omit<uPlot.Options, "width" | "height"> {
  const bare = { label: undefined, size: 0, values: () => [] };
  return {
    padding: [8, 14, behaviour.bareX ? 6 : 0, 0],
    legend: { show: false },
    cursor: {
      points: { show: false },
      drag: { x: behaviour.selectable, y: false, setScale: false, dist: 4 },
      bind: { dblclick: () => null },
    },
    scales: {
      x: { time: false, range: () => shownRange(current(), "x") },
      y: { range: () => shownRange(current(), "y") },
    },
    axes: [
      { ...axisOptions(current, "x"), size: 20, space: 64, ...(behaviour.bareX && bare) },
      { ...axisOptions(current, "y"), size: 42, space: (_plot, _axis, _low, _high, px) => (px < 130 ? 20 : 32) },
    ],
    series: [{}, { paths: () => null, points: { show: false } }],
    hooks: {
      draw: [(plot) => drawFigure(plot, current())],
      setCursor: [behaviour.onCursor],
      setSelect: [behaviour.onSelect],
    },
  };
}
