import { useLayoutEffect, useRef } from "preact/hooks";
import uPlot from "uplot";
import { theme } from "../app/theme";
import { measured } from "../units/format";
import { toSi } from "../units/units";
import { hasPoints, type Figure, type Range } from "./figure";
import { axisTitle, plotOptions } from "./options";

interface Props extends Figure {
  bareX?: boolean;
  /** Shown while there is nothing to draw. */
  empty?: string;
  /** Lets the user drag across a stretch of the x axis. */
  onZoom?: (range: Range) => void;
}

/** Setting any data makes uPlot ask for its ranges again, and draw. */
const PLACEHOLDER: uPlot.AlignedData = [
  [0, 1],
  [0, 1],
];

/** A plot that fills the box which its parent gives it. */
export function Plot(props: Props) {
  const host = useRef<HTMLDivElement>(null);
  const pointer = useRef<HTMLSpanElement>(null);
  const plot = useRef<uPlot>(null);
  const latest = useRef(props);
  latest.current = props;
  const { bareX = false } = props;
  const selectable = props.onZoom !== undefined;
  const themeName = theme.value;

  useLayoutEffect(() => {
    const box = host.current;
    if (!box) return;
    const valueAt = (target: uPlot, px: number, side: "x" | "y") =>
      toSi(target.posToVal(px, side), latest.current[side].unit);
    const options = plotOptions(() => latest.current, {
      bareX,
      selectable,
      onCursor(target) {
        const { left = -1, top = -1 } = target.cursor;
        const text = (px: number, side: "x" | "y") => measured(valueAt(target, px, side), latest.current[side].unit);
        if (pointer.current) pointer.current.textContent = left < 0 ? "" : `${text(left, "x")} · ${text(top, "y")}`;
      },
      onSelect(target) {
        const { left, width } = target.select;
        target.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
        if (width > 0) latest.current.onZoom?.([valueAt(target, left, "x"), valueAt(target, left + width, "x")]);
      },
    });
    const size = () => ({ width: Math.max(120, box.clientWidth), height: Math.max(60, box.clientHeight) });
    const created = new uPlot({ ...options, ...size() }, PLACEHOLDER, box);
    const resizing = new ResizeObserver(() => created.setSize(size()));
    resizing.observe(box);
    plot.current = created;
    return () => {
      resizing.disconnect();
      created.destroy();
    };
  }, [bareX, selectable, themeName]);

  useLayoutEffect(() => plot.current?.setData(PLACEHOLDER));

  const drawn = props.lines.some(hasPoints);
  const description = `${axisTitle(props.y)} against ${axisTitle(props.x).replace(/^./, (first) => first.toLowerCase())}`;
  return (
    <div
      class={`plot ${bareX ? "bare" : ""} ${selectable ? "zoomable" : ""}`}
      role="img"
      aria-label={drawn ? description : `${description}: no data`}
    >
      <div class="plot-canvas" ref={host} />
      <span class="plot-pointer" ref={pointer} />
      {!drawn && props.empty && <span class="plot-empty">{props.empty}</span>}
    </div>
  );
}
