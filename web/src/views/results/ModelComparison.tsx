import { useState } from "preact/hooks";
import { answer, api, byId } from "../../api/client";
import type { Api } from "../../api/types";
import { useResource } from "../../api/useResource";
import { Loaded } from "../../ui/Loaded";
import { Panel } from "../../ui/Panel";
import { numberColumn, Table, type Column } from "../../ui/Table";
import { units } from "../../units/units";

const COLUMNS: Column<Api["ComparisonRow"]>[] = [
  { head: "Experiment", class: "text", cell: ({ name }) => name },
  numberColumn("Stress FIT, hybrid", units.percent, ({ hybrid }) => hybrid?.fit.stress_percent),
  numberColumn("MAS", units.percent, ({ mas }) => mas?.fit.stress_percent),
  numberColumn("Resistance FIT, hybrid", units.percent, ({ hybrid }) => hybrid?.fit.resistance_percent),
  numberColumn("MAS", units.percent, ({ mas }) => mas?.fit.resistance_percent),
  numberColumn("Time, hybrid", units.milliseconds, ({ hybrid }) => hybrid?.time_s),
  numberColumn("MAS", units.milliseconds, ({ mas }) => mas?.time_s),
];

/** Replays a campaign with both models. That takes the server some seconds, so it waits to be asked. */
export function ModelComparison({ id }: { id: number }) {
  const [wanted, setWanted] = useState(false);
  const comparison = useResource(wanted ? id : undefined, (id) =>
    answer(api.GET("/api/v1/campaigns/{id}/compare", byId(id))),
  );
  return (
    <Panel title="The hybrid model against the MAS model" body="flush">
      {wanted ? (
        <Loaded from={comparison}>
          {({ rows }) => <Table label="Models compared" columns={COLUMNS} rows={rows} />}
        </Loaded>
      ) : (
        <div class="row">
          <button type="button" onClick={() => setWanted(true)}>
            Compare the models
          </button>
          <span class="soft">Replays every experiment with each. Nothing is stored.</span>
        </div>
      )}
    </Panel>
  );
}
