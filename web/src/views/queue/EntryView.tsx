import { useState } from "preact/hooks";
import { answer, api, byId } from "../../api/client";
import { useForecast } from "../../api/resources";
import type { Api } from "../../api/types";
import { useAction } from "../../api/useAction";
import { useResource } from "../../api/useResource";
import { navigate } from "../../app/router";
import { mayCommand } from "../../live/permission";
import { Loaded } from "../../ui/Loaded";
import { Note } from "../../ui/Note";
import { View } from "../../ui/View";
import { ProtocolEditor } from "../plan/ProtocolEditor";

function Editor({ entry }: { entry: Api["QueueEntry"] }) {
  const [protocol, setProtocol] = useState(entry.protocol);
  const forecast = useForecast({ protocol });
  const saving = useAction();
  const waiting = entry.status === "waiting";
  const save = () =>
    saving.run(async () => {
      await answer(api.PUT("/api/v1/queue/entries/{id}", { ...byId(entry.id), body: { protocol } }));
      navigate("/queue");
    });
  const change = (changed: Api["Protocol"]) => {
    saving.clear();
    setProtocol(changed);
  };
  return (
    <View
      title="Edit a queued run"
      actions={
        <>
          <a class="button" href="/queue">
            Cancel
          </a>
          <button type="button" class="primary" disabled={!waiting || !mayCommand.value || saving.busy} onClick={save}>
            Save to the queue
          </button>
        </>
      }
    >
      {!waiting && <Note tone="warn">This entry is no longer waiting, so it cannot be changed.</Note>}
      <ProtocolEditor protocol={protocol} onChange={change} forecast={forecast} problem={saving.problem} />
    </View>
  );
}

export function EntryView({ id }: { id: number }) {
  const entry = useResource(id, (id) => answer(api.GET("/api/v1/queue/entries/{id}", byId(id))), { topics: ["queue"] });
  return <Loaded from={entry}>{(loaded) => <Editor entry={loaded} />}</Loaded>;
}
