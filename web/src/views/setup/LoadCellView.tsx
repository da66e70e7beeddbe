import { answer, api } from "../../api/client";
import type { Api } from "../../api/types";
import { useResource } from "../../api/useResource";
import { settings } from "../../live/rig";
import { Badge, SimulatedBadge } from "../../ui/Badge";
import { Empty } from "../../ui/Empty";
import { PagedTable } from "../../ui/PagedTable";
import { paging } from "../../ui/Pager";
import { Panel } from "../../ui/Panel";
import { numberColumn, type Column } from "../../ui/Table";
import { View } from "../../ui/View";
import { dateTime } from "../../units/format";
import { units } from "../../units/units";
import { CompliancePanel } from "./CompliancePanel";
import { DrivePanel } from "./DrivePanel";
import { SET_UP_TABS } from "./tabs";
import { WeightsPanel } from "./WeightsPanel";

function When({ calibration }: { calibration: Api["LoadCellCalibration"] }) {
  return (
    <div class="row">
      {dateTime(calibration.created_at)}
      {calibration.id === settings.value?.load_cell_calibration?.id && <Badge tone="active">In use</Badge>}
      <SimulatedBadge when={calibration.simulated} />
    </div>
  );
}

const COLUMNS: Column<Api["LoadCellCalibration"]>[] = [
  { head: "When", cell: (calibration) => <When calibration={calibration} /> },
  { head: "Weights", class: "number", cell: ({ points }) => points.length },
  { head: "Gain", class: "number", cell: ({ gain }) => gain.toFixed(5) },
  numberColumn("Offset", units.fineForce, ({ offset_n }) => offset_n),
  numberColumn("Largest error", units.fineForce, ({ max_error_n }) => max_error_n),
];

export function LoadCellView() {
  const calibrations = useResource(
    paging(),
    (query) => answer(api.GET("/api/v1/load-cell-calibrations", { params: { query } })),
    {
      topics: ["settings"],
    },
  );
  const empty = (
    <Empty title="Not calibrated here yet">The load cell's readings are used as they come, less the tare.</Empty>
  );
  return (
    <View title="Set-up" tabs={SET_UP_TABS}>
      <div class="columns side-last">
        <div class="stack">
          <WeightsPanel />
          <Panel title="Calibrations" body="flush">
            <PagedTable label="Load-cell calibrations" from={calibrations} columns={COLUMNS} empty={empty} />
          </Panel>
          <CompliancePanel />
        </div>
        <DrivePanel />
      </div>
    </View>
  );
}
