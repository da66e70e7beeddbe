import { answer, api, byId } from "../../api/client";
import type { Api } from "../../api/types";
import { useResource } from "../../api/useResource";
import { queryNumber, setQuery } from "../../app/router";
import { axes } from "../../charts/axes";
import { pens } from "../../charts/pens";
import { pointsOf, type Axis, type Pen } from "../../plot/figure";
import { Legend } from "../../plot/Legend";
import { Plot } from "../../plot/Plot";
import { Badge } from "../../ui/Badge";
import { ProblemNote } from "../../ui/Note";
import { Panel } from "../../ui/Panel";
import { Readout, Readouts } from "../../ui/Readout";
import { numberColumn, Table, type Column } from "../../ui/Table";
import { capitalised, measured, type Maybe } from "../../units/format";
import { units } from "../../units/units";

type Source = Api["CalibrationSource"];
type Point = Api["CurvePoint"];
type Predicted = keyof Point["after"];

const BEFORE: Pen = { ink: pens.earlier.ink, dashed: true, label: "Before" };
const AFTER: Pen = { ...pens.twin, label: "After" };

function median(values: Maybe<number>[]): number | undefined {
  const sorted = values.filter((value) => value != null).sort((a, b) => a - b);
  const [low, high] = [sorted[Math.ceil(sorted.length / 2) - 1], sorted[Math.floor(sorted.length / 2)]];
  return low === undefined || high === undefined ? undefined : (low + high) / 2;
}

function MedianFit({
  name,
  sources,
  of,
}: {
  name: string;
  sources: Source[];
  of: "fit_percent" | "resistance_fit_percent";
}) {
  const scored = sources.filter((source) => source[of] != null);
  const was = measured(median(scored.map(({ before }) => before[of])), units.percent);
  const detail = scored.length === 0 ? "No such runs" : `Was ${was}; median of ${scored.length}`;
  return (
    <Readout name={name} value={median(scored.map((source) => source[of]))} unit={units.percent} detail={detail} />
  );
}

function Medians({ sources }: { sources: Source[] }) {
  const fitted = sources.filter(({ role }) => role === "fit");
  const heldOut = sources.filter(({ role }) => role === "validate");
  return (
    <Readouts class="large">
      <MedianFit name="FIT, fitted" sources={fitted} of="fit_percent" />
      <MedianFit name="Resistance FIT, fitted" sources={fitted} of="resistance_fit_percent" />
      <MedianFit name="FIT, held out" sources={heldOut} of="fit_percent" />
      <MedianFit name="Resistance FIT, held out" sources={heldOut} of="resistance_fit_percent" />
    </Readouts>
  );
}

function Curves({ id, source }: { id: number; source: Source }) {
  const curves = useResource(source.run_id ?? undefined, (run_id) =>
    answer(api.GET("/api/v1/calibrations/{id}/curves", byId(id, { run_id }))),
  );
  const points = curves.data ?? [];
  const panel = (x: Axis, xKey: "strain" | "temperature_k" | "time_s", y: Axis, yKey: Predicted) => {
    const line = (pen: Pen, of: (point: Point) => Maybe<number>) => ({
      ...pen,
      ...pointsOf(points, (point) => point[xKey], of),
    });
    const lines = [
      line(BEFORE, ({ before }) => before[yKey]),
      line(pens.measured, (point) => point[yKey]),
      line(AFTER, ({ after }) => after[yKey]),
    ];
    return (
      <Panel title={`${y.name}, ${source.path}`} body="plots" aside={<Legend pens={[pens.measured, BEFORE, AFTER]} />}>
        <Plot x={x} y={y} lines={lines} empty={curves.data && "No such data"} />
      </Panel>
    );
  };
  const thermal = points.some(({ temperature_k }) => temperature_k !== null);
  return (
    <>
      <ProblemNote problem={curves.problem} />
      <div class="pair">
        {source.control === "strain"
          ? panel(axes.strain, "strain", axes.stress, "stress_pa")
          : panel(thermal ? axes.temperature : axes.time, thermal ? "temperature_k" : "time_s", axes.strain, "strain")}
        {points.some(({ resistance_ohm }) => resistance_ohm !== null) &&
          panel(axes.strain, "strain", axes.resistance, "resistance_ohm")}
      </div>
    </>
  );
}

const COLUMNS: Column<Source>[] = [
  {
    head: "Curves of",
    class: "tight",
    cell: ({ path, run_id, notes }) => (
      <button
        type="button"
        class="compact"
        title={notes.join("\n")}
        onClick={() => setQuery({ run: run_id ?? undefined })}
      >
        {capitalised(path)}
      </button>
    ),
  },
  {
    head: "Role",
    cell: ({ role }) => (role === "fit" ? <Badge tone="active">Fitted</Badge> : <Badge>Held out</Badge>),
  },
  { head: "FIT of", class: "wide-only", cell: ({ control }) => (control === "strain" ? "Stress" : "Strain") },
  numberColumn("Before", units.percent, ({ before }) => before.fit_percent),
  numberColumn("After", units.percent, ({ fit_percent }) => fit_percent, "result"),
  numberColumn("Resistance, before", units.percent, ({ before }) => before.resistance_fit_percent),
  numberColumn("After", units.percent, ({ resistance_fit_percent }) => resistance_fit_percent, "result"),
];

export function BeforeAndAfter({ id, sources }: { id: number; sources: Source[] }) {
  const shown =
    sources.find(({ run_id }) => run_id === queryNumber("run")) ?? sources.findLast(({ role }) => role === "fit");
  return (
    <div class="stack">
      <Medians sources={sources} />
      {shown && <Curves id={id} source={shown} />}
      <Panel title="FIT by run" body="flush">
        <Table
          label="FIT before and after"
          columns={COLUMNS}
          rows={sources}
          marked={(source) => source === shown}
          short
        />
      </Panel>
    </div>
  );
}
