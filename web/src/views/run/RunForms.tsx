import { useState } from "preact/hooks";
import { answer, api, byId } from "../../api/client";
import type { Api } from "../../api/types";
import { useAction } from "../../api/useAction";
import { navigate } from "../../app/router";
import { mayEdit } from "../../live/permission";
import { ConfirmButton } from "../../ui/ConfirmButton";
import { SelectField } from "../../ui/form/choices";
import { Form } from "../../ui/form/Form";
import { MaterialField } from "../../ui/form/references";
import { NotesField, TextField, WordsField } from "../../ui/form/typed";
import { runPath } from "../../ui/labels";
import { Panel } from "../../ui/Panel";

export function LabelsPanel({ run }: { run: Api["Run"] }) {
  const [body, setBody] = useState<Api["RunChanges"]>({});
  const command = useAction();
  const save = () =>
    command.run(() => answer(api.PATCH("/api/v1/runs/{id}", { ...byId(run.id), body })).then(() => setBody({})));
  const remove = () =>
    command.run(async () => {
      await answer(api.DELETE("/api/v1/runs/{id}", byId(run.id, { confirm: true })));
      navigate("/results", { replace: true });
    });
  const disabled = !mayEdit.value || command.busy;
  return (
    <Panel title="Name and notes">
      <Form
        label="Name and notes"
        problem={command.problem}
        onSubmit={save}
        buttons={
          <>
            <button disabled={disabled || Object.keys(body).length === 0}>Save changes</button>
            <ConfirmButton
              question="Delete it and its samples for good?"
              answer="Delete for good"
              disabled={disabled || run.ended_at === null}
              onConfirm={remove}
            >
              Delete run
            </ConfirmButton>
          </>
        }
      >
        <TextField
          label="Name"
          name="name"
          value={body.name ?? run.name}
          onChange={(name) => setBody({ ...body, name })}
        />
        <WordsField
          label="Tags"
          name="tags"
          value={body.tags ?? run.tags}
          onChange={(tags) => setBody({ ...body, tags })}
        />
        <NotesField
          label="Notes"
          name="notes"
          value={body.notes ?? run.notes}
          onChange={(notes) => setBody({ ...body, notes })}
        />
      </Form>
    </Panel>
  );
}

export function ReplayPanel({ run }: { run: Api["Run"] }) {
  const [body, setBody] = useState<Api["ReplayOptions"]>({});
  const replaying = useAction();
  const replay = () =>
    replaying.run(async () => {
      const replayed = await answer(api.POST("/api/v1/runs/{id}/replay", { ...byId(run.id), body }));
      navigate(runPath(replayed.run.id));
    });
  return (
    <Panel title="Replay">
      <Form
        label="Replay"
        problem={replaying.problem}
        onSubmit={replay}
        buttons={
          <button disabled={!mayEdit.value || replaying.busy || run.ended_at === null}>
            {replaying.busy ? "Replaying…" : "Replay as a new run"}
          </button>
        }
      >
        <p class="soft">The same measurements beside another twin. This run stays as it is.</p>
        <MaterialField
          label="Material"
          name="material_id"
          none="As in this run"
          value={body.material_id}
          onChange={(material_id) => setBody({ ...body, material_id })}
        />
        <SelectField
          label="Model"
          options={[
            ["hybrid", "Hybrid"],
            ["mas", "MAS"],
          ]}
          value={body.model ?? "hybrid"}
          onChange={(model) => setBody({ ...body, model })}
        />
      </Form>
    </Panel>
  );
}
