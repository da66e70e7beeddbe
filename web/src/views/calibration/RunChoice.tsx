import { fetchCampaignTable, useCampaigns, useRuns } from "../../api/resources";
import type { Api } from "../../api/types";
import { useAction } from "../../api/useAction";
import { query, queryIds, setQuery } from "../../app/router";
import { Empty } from "../../ui/Empty";
import { Check, SelectField } from "../../ui/form/choices";
import { toggled } from "../../ui/lists";
import { ProblemNote } from "../../ui/Note";
import { PagedTable } from "../../ui/PagedTable";
import { paging } from "../../ui/Pager";
import { Panel } from "../../ui/Panel";
import { Search } from "../../ui/Search";
import type { Column } from "../../ui/Table";
import { runColumns } from "../results/runColumns";
import { choiceOf } from "./choice";

function roleColumn(role: "fit" | "check", other: "fit" | "check", head: string): Column<Api["Run"]> {
  const give = (id: number, wanted: boolean) =>
    setQuery({
      [role]: toggled(queryIds(role), id, wanted).join("-"),
      [other]: toggled(queryIds(other), id, false).join("-"),
    });
  return {
    head,
    class: "tight",
    cell: ({ id, ended_at }) => (
      <Check
        bare
        label={`${head} run ${id}`}
        checked={queryIds(role).includes(id)}
        disabled={ended_at === null}
        onChange={(wanted) => give(id, wanted)}
      />
    ),
  };
}

const { id, name, specimen, status, stressFit } = runColumns;
const COLUMNS = [
  roleColumn("fit", "check", "Fit"),
  roleColumn("check", "fit", "Hold out"),
  id,
  name,
  specimen,
  status,
  stressFit,
];

export function RunChoice() {
  const runs = useRuns({ search: query("search"), ...paging() }, 120);
  const campaigns = useCampaigns({}).data?.items.filter(({ done_count }) => done_count > 0) ?? [];
  const taking = useAction();
  const chosen = [...queryIds("fit"), ...queryIds("check")];
  const empty = query("search") ? (
    <Empty title="No run matches" />
  ) : (
    <Empty title="No runs to fit on yet">
      Run a <a href="/plan/campaign">campaign</a> with a slow and a fast rate at two powers, or{" "}
      <a href="/results/import">import</a> measurements.
    </Empty>
  );
  return (
    <Panel
      title="Choose runs"
      body="flush"
      aside={
        <>
          <Search label="Search runs" />
          <SelectField<number | undefined>
            bare
            label="Take a campaign's runs"
            options={[
              [undefined, "Take a campaign's runs…"],
              ...campaigns.map((campaign) => [campaign.id, `${campaign.id}: ${campaign.name}`] as const),
            ]}
            value={undefined}
            disabled={campaigns.length === 0}
            onChange={(taken) =>
              taken !== undefined && taking.run(async () => setQuery(choiceOf(await fetchCampaignTable(taken))))
            }
          />
        </>
      }
    >
      <ProblemNote problem={taking.problem} />
      <PagedTable
        label="Runs"
        from={runs}
        columns={COLUMNS}
        rowKey={(run) => run.id}
        marked={(run) => chosen.includes(run.id)}
        empty={empty}
      />
    </Panel>
  );
}
