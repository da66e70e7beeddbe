import { useRuns } from "../../api/resources";
import type { Api } from "../../api/types";
import { query, queryIds, setQuery } from "../../app/router";
import { MOST_SERIES } from "../../plot/figure";
import { Empty } from "../../ui/Empty";
import { Check, SelectField } from "../../ui/form/choices";
import { RUN_TONES } from "../../ui/labels";
import { toggled } from "../../ui/lists";
import { PagedTable } from "../../ui/PagedTable";
import { paging } from "../../ui/Pager";
import { Panel } from "../../ui/Panel";
import { Search } from "../../ui/Search";
import type { Column } from "../../ui/Table";
import { View } from "../../ui/View";
import { counted, words } from "../../units/format";
import { runColumns } from "./runColumns";
import { RESULTS_TABS } from "./tabs";

const KINDS: Api["RunKind"][] = ["test", "training", "import", "replay"];
const STATUSES = Object.keys(RUN_TONES) as Api["RunStatus"][];

function Filter({ name, any, choices }: { name: string; any: string; choices: string[] }) {
  return (
    <SelectField
      label={words(name)}
      bare
      options={[["", any], ...choices.map((choice) => [choice, words(choice)] as const)]}
      value={query(name) ?? ""}
      onChange={(choice) => setQuery({ [name]: choice, offset: undefined })}
    />
  );
}

export function RunsView() {
  const filter = {
    search: query("search"),
    kind: KINDS.find((kind) => kind === query("kind")),
    status: STATUSES.find((status) => status === query("status")),
  };
  const runs = useRuns({ ...filter, ...paging() }, 120);
  const chosen = queryIds("runs");
  const choice: Column<Api["Run"]> = {
    head: "Chosen",
    unseen: true,
    class: "tight",
    cell: ({ id }) => (
      <Check
        bare
        label={`Choose run ${id}`}
        checked={chosen.includes(id)}
        onChange={(wanted) => setQuery({ runs: toggled(chosen, id, wanted).join("-") })}
      />
    ),
  };
  const empty = Object.values(filter).some(Boolean) ? (
    <Empty title="No run matches" />
  ) : (
    <Empty title="No runs yet">
      <a href="/">Start a test</a>, or <a href="/results/import">import a file</a> from another machine.
    </Empty>
  );
  return (
    <View
      title="Results"
      tabs={RESULTS_TABS}
      actions={
        chosen.length === 0 ? (
          <span class="soft small">Tick runs to overlay them or to calibrate on them</span>
        ) : (
          <>
            <span class="soft">{counted(chosen.length, "run")} chosen</span>
            <button type="button" class="quiet" onClick={() => setQuery({ runs: undefined })}>
              Clear
            </button>
            <a class="button" href={`/calibration?fit=${chosen.join("-")}`}>
              Calibrate on these
            </a>
            <a class="button primary" href={`/results/overlay?runs=${chosen.slice(0, MOST_SERIES).join("-")}`}>
              {chosen.length > MOST_SERIES ? `Overlay the first ${MOST_SERIES}` : "Overlay these"}
            </a>
          </>
        )
      }
    >
      <Panel
        title="Runs"
        body="flush"
        aside={
          <>
            <Search label="Search names, notes, tags and specimens" />
            <Filter name="kind" any="Any kind" choices={KINDS} />
            <Filter name="status" any="Any status" choices={STATUSES} />
          </>
        }
      >
        <PagedTable
          label="Runs"
          from={runs}
          columns={[choice, ...Object.values(runColumns)]}
          rowKey={({ id }) => id}
          marked={({ id }) => chosen.includes(id)}
          empty={empty}
        />
      </Panel>
    </View>
  );
}
