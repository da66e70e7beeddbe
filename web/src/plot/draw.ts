/** Draws lines inside uPlot's axes. uPlot's own series need ascending x, and a hysteresis loop has none. */
import uPlot from "uplot";
import { toSi, type Unit } from "../units/units";
import { colour } from "./colours";
import { sweeps, swings } from "./crowding";
import type { Band, Figure, Line } from "./figure";

/** From an SI value to canvas pixels. */
type Projection = (si: number) => number;

const LEAST_DOT_SPACING_PX = 7;
/** With less room for each swing, a trace is a hairline, which is clearer and far quicker to stroke. */
const ROOMY_SWING_PX = 60;
const LEAST_SWING_PX = 9;

function projection(scale: uPlot.Scale | undefined, unit: Unit, startPx: number, lengthPx: number): Projection {
  const low = toSi(scale?.min ?? 0, unit);
  const pxPerSi = lengthPx / (toSi(scale?.max ?? 1, unit) - low);
  return (si) => startPx + (si - low) * pxPerSi;
}

function withinAxes(plot: uPlot, figure: Figure, paint: (toX: Projection, toY: Projection) => void): void {
  const { left, top, width, height } = plot.bbox;
  const margin = 4 * uPlot.pxRatio;
  plot.ctx.save();
  plot.ctx.beginPath();
  plot.ctx.rect(left - margin, top - margin, width + 2 * margin, height + 2 * margin);
  plot.ctx.clip();
  paint(
    projection(plot.scales.x, figure.x.unit, left, width),
    projection(plot.scales.y, figure.y.unit, top + height, -height),
  );
  plot.ctx.restore();
}

export function drawFigure(plot: uPlot, figure: Figure): void {
  withinAxes(plot, figure, (toX, toY) => {
    if (figure.band) drawBand(plot, figure.band, toX, toY);
    for (const line of figure.lines) {
      const swingPx = line.trace ? plot.bbox.width / uPlot.pxRatio / swings(line) : Infinity;
      if (swingPx < LEAST_SWING_PX) drawSweeps(plot, line, swingPx, toX, toY);
      else drawLine(plot, line, line.faint || swingPx < ROOMY_SWING_PX, toX, toY);
    }
  });
}

function drawBand({ ctx, bbox }: uPlot, band: Band, toX: Projection, toY: Projection): void {
  const left = band.x ? toX(band.x[0]) : bbox.left;
  const width = band.x ? toX(band.x[1]) - left : bbox.width;
  const top = Math.round(toY(band.y[1]));
  const height = Math.round(toY(band.y[0])) - top;
  ctx.fillStyle = colour("band");
  ctx.fillRect(left, top, width, height);
  ctx.fillStyle = colour("band-edge");
  for (const edge of [top, top + height]) ctx.fillRect(left, edge, width, uPlot.pxRatio);
}

function drawSweeps({ ctx, bbox }: uPlot, line: Line, swingPx: number, toX: Projection, toY: Projection): void {
  const px = uPlot.pxRatio;
  const steps = sweeps({ x: line.x.map(toX), y: line.y.map(toY) }, Math.ceil(Math.max(4, 1.5 * swingPx) * px));
  ctx.fillStyle = colour(line.ink);
  steps.forEach(({ from, to, low, high }, place) => {
    const [left, top, bottom] = [Math.round(from), Math.round(low), Math.round(high)];
    const width = Math.min(to - from, bbox.left + bbox.width + px - left);
    ctx.globalAlpha = 0.22;
    // A prediction is only outlined, with gaps, so that the measurement shows through.
    if (!line.dashed) ctx.fillRect(left, top, width, bottom - top);
    else if (place % 2 === 1) return;
    ctx.globalAlpha = 1;
    for (const edge of [top, bottom]) ctx.fillRect(left, edge, width, px);
  });
}

function drawLine({ ctx, bbox }: uPlot, line: Line, thin: boolean, toX: Projection, toY: Projection): void {
  const px = uPlot.pxRatio;
  const dot = (x: number, y: number, radius: number) => {
    ctx.beginPath();
    ctx.arc(x, y, radius * px, 0, 2 * Math.PI);
    ctx.fill();
  };
  ctx.strokeStyle = ctx.fillStyle = colour(line.ink);
  ctx.globalAlpha = line.faint ? 0.4 : 1;
  ctx.lineWidth = thin ? px : 1.6 * px;
  ctx.lineJoin = "bevel";
  ctx.setLineDash(line.dashed ? [6 * px, 4 * px] : []);

  const dotted = line.dots && line.x.length * LEAST_DOT_SPACING_PX * px <= bbox.width;
  const path = new Path2D();
  let [lastX, lastY, penDown] = [NaN, NaN, false];
  for (let place = 0; place < line.x.length; place++) {
    const x = toX(line.x[place] ?? NaN);
    const y = toY(line.y[place] ?? NaN);
    if (Number.isNaN(x + y)) {
      penDown = false;
      continue;
    }
    if (dotted) dot(x, y, 2.4);
    // Steps of under a pixel cost as much to stroke as long ones, and show nothing.
    if (penDown && Math.abs(x - lastX) < px && Math.abs(y - lastY) < px) continue;
    if (penDown) path.lineTo(x, y);
    else path.moveTo(x, y);
    [lastX, lastY, penDown] = [x, y, true];
  }
  ctx.stroke(path);
  if (line.head && penDown) dot(lastX, lastY, 4);
}
