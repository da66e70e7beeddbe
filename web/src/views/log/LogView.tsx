import type { Api } from "../../api/types";
import { query, setQuery } from "../../app/router";
import { Empty } from "../../ui/Empty";
import { runPath, SeverityBadge } from "../../ui/labels";
import { PagedTable } from "../../ui/PagedTable";
import { paging } from "../../ui/Pager";
import { Panel } from "../../ui/Panel";
import { Segments } from "../../ui/Segments";
import type { Column } from "../../ui/Table";
import { View } from "../../ui/View";
import { capitalised, dateTimeToSecond } from "../../units/format";
import { useEvents } from "./useEvents";

const LEVELS = [
  ["detail", "Everything"],
  ["info", "Notable"],
  ["warning", "Warnings and faults"],
  ["fault", "Faults"],
] as const;

const COLUMNS: Column<Api["LoggedEvent"]>[] = [
  { head: "When", class: "tight", cell: ({ at }) => dateTimeToSecond(at) },
  { head: "Severity", class: "tight", cell: ({ severity }) => <SeverityBadge severity={severity} /> },
  { head: "What happened", class: "text", cell: ({ message }) => capitalised(message) },
  { head: "Run", class: "tight", cell: ({ run_id }) => run_id !== null && <a href={runPath(run_id)}>Run {run_id}</a> },
];

export function LogView() {
  const level = LEVELS.find(([name]) => name === query("level"))?.[0] ?? "info";
  const events = useEvents({ min_severity: level, ...paging() });
  const choose = (chosen: Api["Severity"]) => setQuery({ level: chosen, offset: undefined });
  return (
    <View title="Log">
      <Panel
        title="Events"
        body="flush"
        aside={<Segments label="Show" options={LEVELS} value={level} onChange={choose} />}
      >
        <PagedTable
          label="Events"
          from={events}
          columns={COLUMNS}
          empty={<Empty title="Nothing of this kind has happened" />}
        />
      </Panel>
    </View>
  );
}
