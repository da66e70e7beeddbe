import { loopLines, loopPoints } from "../../charts/lines";
import { pens } from "../../charts/pens";
import { loopTitle, plotted, type Plotted } from "../../charts/quantities";
import { frame } from "../../live/recorder";
import type { Line } from "../../plot/figure";
import { Legend } from "../../plot/Legend";
import { Plot } from "../../plot/Plot";
import { Panel } from "../../ui/Panel";

/** The last whole cycle stays in full colour beside the one that is being drawn. */
const LOOPS_IN_COLOUR = 2;

function LoopPanel({ y, area }: { y: Plotted; area: string }) {
  const { run, current } = frame.value;
  const x = plotted.strain;
  const all = run?.history.loops ?? [];
  // The reset and the settling would only clutter the loops, once there are loops.
  const cycles = all.filter(({ cycle }, place) => cycle > 0 || (run === current && place === all.length - 1));
  const loops = cycles.length > 0 ? cycles : all;
  const lines = loops.flatMap((loop, place): Line[] => {
    if (place < loops.length - LOOPS_IN_COLOUR) return [{ ...pens.earlier, ...loopPoints(loop, x, y) }];
    return loopLines(loop, x, y).map((line) => ({ ...line, head: run === current && place === loops.length - 1 }));
  });
  const legend = [pens.measured, pens.twin, ...(loops.length > LOOPS_IN_COLOUR ? [pens.earlier] : [])];
  return (
    <Panel title={loopTitle(x, y)} body="plots" class={area} aside={<Legend pens={legend} />}>
      <Plot
        x={x.axis}
        y={y.axis}
        lines={lines}
        empty={run ? "Nothing measured yet" : "Start a test to draw its loop"}
      />
    </Panel>
  );
}

export function LiveLoops() {
  return (
    <>
      <LoopPanel y={plotted.stress} area="live-stress" />
      <LoopPanel y={plotted.resistance} area="live-resistance" />
    </>
  );
}
