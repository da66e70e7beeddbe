import { answer, api, byId } from "../../api/client";
import { fetchLastCycles, fetchLoops } from "../../api/outlines";
import { useRuns } from "../../api/resources";
import type { Api } from "../../api/types";
import { useResource } from "../../api/useResource";
import { query, queryIds, setQuery } from "../../app/router";
import { cyclesOnly, loopPoints } from "../../charts/lines";
import { loopsFor, loopTitle } from "../../charts/quantities";
import { MOST_SERIES, seriesPen } from "../../plot/figure";
import { Swatch } from "../../plot/Legend";
import { Plot } from "../../plot/Plot";
import { Empty } from "../../ui/Empty";
import { SelectField } from "../../ui/form/choices";
import { IconButton } from "../../ui/Icon";
import { toggled } from "../../ui/lists";
import { Loaded } from "../../ui/Loaded";
import { Panel } from "../../ui/Panel";
import { Segments } from "../../ui/Segments";
import { Table, type Column } from "../../ui/Table";
import { View } from "../../ui/View";
import { runColumns } from "./runColumns";
import { RESULTS_TABS } from "./tabs";

interface Overlaid {
  run: Api["Run"];
  loops: Api["Drawing"];
}

async function fetchOverlaid(id: number, lastCycle: boolean): Promise<Overlaid> {
  const run = await answer(api.GET("/api/v1/runs/{id}", byId(id)));
  const [last] = lastCycle ? await fetchLastCycles(run, 1) : [];
  return { run, loops: await fetchLoops(id, { cycle: last?.cycle }) };
}

function choose(id: number, wanted: boolean): void {
  setQuery({ runs: toggled(queryIds("runs"), id, wanted).join("-") });
}

function Overlay({ overlaid }: { overlaid: Overlaid[] }) {
  const runs = overlaid.map(({ run }) => run);
  const { id, name, specimen, cycles, peakStress, stressFit, resistanceFit } = runColumns;
  const columns: Column<Api["Run"]>[] = [
    { head: "Line", class: "tight", cell: (run) => <Swatch pen={seriesPen(runs.indexOf(run))} /> },
    ...[id, name, specimen, cycles, peakStress, stressFit, resistanceFit],
    {
      head: "Remove",
      unseen: true,
      class: "tight",
      cell: (run) => <IconButton icon="cross" label={`Remove run ${run.id}`} onClick={() => choose(run.id, false)} />,
    },
  ];
  return (
    <>
      <div class="pair tall">
        {loopsFor(overlaid.flatMap(({ loops }) => loops.samples)).map(([x, y], place) => (
          <Panel key={place} title={loopTitle(x, y)} body="plots">
            <Plot
              x={x.axis}
              y={y.axis}
              lines={overlaid.map(({ loops }, series) => ({
                ...seriesPen(series),
                ...loopPoints(cyclesOnly(loops), x, y),
              }))}
              empty="None of these runs has it"
            />
          </Panel>
        ))}
      </div>
      <Panel title="Overlaid runs, as measured" body="flush">
        <Table label="Overlaid runs" columns={columns} rows={runs} rowKey={(run) => run.id} />
      </Panel>
    </>
  );
}

export function OverlayView() {
  const ids = queryIds("runs").slice(0, MOST_SERIES);
  const lastCycle = query("cycles") !== "all";
  const overlaid = useResource({ ids, lastCycle }, (wanted) =>
    Promise.all(wanted.ids.map((id) => fetchOverlaid(id, wanted.lastCycle))),
  );
  const others = useRuns({ limit: 100 }).data?.items.filter(({ id }) => !ids.includes(id)) ?? [];
  return (
    <View
      title="Results"
      tabs={RESULTS_TABS}
      actions={
        <>
          <SelectField<number | undefined>
            label="Add a run"
            bare
            disabled={ids.length >= MOST_SERIES}
            options={[[undefined, "Add a run…"], ...others.map(({ id, name }) => [id, `${id}: ${name}`] as const)]}
            value={undefined}
            onChange={(id) => id !== undefined && choose(id, true)}
          />
          <Segments
            label="Cycles shown"
            options={[
              [true, "Last cycle"],
              [false, "Whole runs"],
            ]}
            value={lastCycle}
            onChange={(last) => setQuery({ cycles: last ? undefined : "all" })}
          />
        </>
      }
    >
      {ids.length === 0 ? (
        <div class="panel">
          <Empty title="No runs chosen">
            Add up to {MOST_SERIES} runs above, or tick them in the <a href="/results">list of runs</a>.
          </Empty>
        </div>
      ) : (
        <Loaded from={overlaid}>{(loaded) => <Overlay overlaid={loaded} />}</Loaded>
      )}
    </View>
  );
}
