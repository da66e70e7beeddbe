import { useState } from "preact/hooks";
import { answer, api, byId } from "../../api/client";
import type { Api } from "../../api/types";
import { useAction } from "../../api/useAction";
import { mayCommand } from "../../live/permission";
import { Badge } from "../../ui/Badge";
import { ConfirmButton } from "../../ui/ConfirmButton";
import { IconButton } from "../../ui/Icon";
import { Note, ProblemNote } from "../../ui/Note";
import { Pager, paging } from "../../ui/Pager";
import { Table, type Column } from "../../ui/Table";
import { duration } from "../../units/format";

type Entry = Api["QueuedWork"];

function Name({ entry }: { entry: Entry }) {
  const { name, status, attempts, continues_at_cycle, tags } = entry;
  return (
    <div class="row">
      {name}
      {status === "running" && <Badge tone="active">Running</Badge>}
      {status === "waiting" && attempts > 0 && (
        <Badge tone="warn">
          {continues_at_cycle === null ? "Starts again" : `Goes on at cycle ${continues_at_cycle}`}
        </Badge>
      )}
      {tags.map((tag) => (
        <Badge key={tag}>{tag}</Badge>
      ))}
    </div>
  );
}

export function EntryTable({ entries }: { entries: Entry[] }) {
  const [skipped, setSkipped] = useState<Entry>();
  const command = useAction();
  const waiting = entries.filter(({ status }) => status === "waiting");
  const disabled = !mayCommand.value;
  const move = (entry: Entry, place: number) => () =>
    command.run(() => answer(api.POST("/api/v1/queue/entries/{id}/move", { ...byId(entry.id), body: { place } })));
  const send = (verb: "skip" | "restore", entry: Entry) => () =>
    command.run(async () => {
      await answer(api.POST(`/api/v1/queue/entries/{id}/${verb}`, byId(entry.id)));
      setSkipped(verb === "skip" ? entry : undefined);
    });

  const actions = (entry: Entry) => {
    const place = waiting.indexOf(entry);
    if (place < 0) {
      return (
        <ConfirmButton
          class="compact"
          question="End it now?"
          answer="Skip"
          disabled={disabled}
          onConfirm={send("skip", entry)}
        >
          Skip
        </ConfirmButton>
      );
    }
    return (
      <>
        <IconButton icon="top" label="Run next" disabled={disabled || place === 0} onClick={move(entry, 0)} />
        <IconButton icon="up" label="Move up" disabled={disabled || place === 0} onClick={move(entry, place - 1)} />
        <IconButton
          icon="down"
          label="Move down"
          disabled={disabled || place === waiting.length - 1}
          onClick={move(entry, place + 1)}
        />
        <a class="button compact" href={`/queue/${entry.id}`}>
          Edit
        </a>
        <button type="button" class="compact" disabled={disabled} onClick={send("skip", entry)}>
          Skip
        </button>
      </>
    );
  };
  const columns: Column<Entry>[] = [
    { head: "No.", class: "number tight", cell: (entry) => entries.indexOf(entry) + 1 },
    { head: "Run", class: "text", cell: (entry) => <Name entry={entry} /> },
    {
      head: "Campaign",
      class: "tight",
      cell: ({ campaign_id: id }) => id !== null && <a href={`/results/campaigns/${id}`}>Campaign {id}</a>,
    },
    {
      head: "Takes",
      class: "number",
      cell: ({ status, remaining_s }) => status === "waiting" && duration(remaining_s),
    },
    { head: "Actions", unseen: true, class: "tight", cell: (entry) => <div class="row">{actions(entry)}</div> },
  ];
  const { offset, limit } = paging();
  return (
    <>
      <ProblemNote problem={command.problem} />
      {entries.length > 0 && (
        <Table label="Queue" columns={columns} rows={entries.slice(offset, offset + limit)} rowKey={({ id }) => id} />
      )}
      <Pager total={entries.length} />
      {skipped && (
        <Note>
          Skipped {skipped.name}.{" "}
          <button type="button" class="compact" disabled={disabled} onClick={send("restore", skipped)}>
            Put it back
          </button>
        </Note>
      )}
    </>
  );
}
