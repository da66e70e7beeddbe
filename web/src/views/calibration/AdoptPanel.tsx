import { useState } from "preact/hooks";
import { answer, api, byId } from "../../api/client";
import { useSpecimen } from "../../api/resources";
import type { Api } from "../../api/types";
import { useAction } from "../../api/useAction";
import { mayCommand } from "../../live/permission";
import { mountedId } from "../../live/rig";
import { Form } from "../../ui/form/Form";
import { SpecimenField } from "../../ui/form/references";
import { Note } from "../../ui/Note";
import { Panel } from "../../ui/Panel";

export function AdoptPanel({ job }: { job: Api["MaterialCalibration"] }) {
  const [specimen_id, setSpecimenId] = useState(mountedId.peek() ?? null);
  const specimen = useSpecimen(specimen_id ?? undefined).data;
  const adopting = useAction();
  const adopt = () =>
    adopting.run(() => answer(api.POST("/api/v1/calibrations/{id}/adopt", { ...byId(job.id), body: { specimen_id } })));
  const stored = job.material_id !== null;
  const assigned = stored && specimen?.material_id === job.material_id;
  return (
    <Panel title="Adopt">
      <Form
        label="Adopt"
        problem={adopting.problem}
        onSubmit={adopt}
        buttons={
          <button class="primary" disabled={!mayCommand.value || adopting.busy || assigned || (stored && !specimen)}>
            Adopt the material
          </button>
        }
      >
        {stored ? (
          <Note tone="good">
            It is kept among the <a href="/calibration/materials">materials</a>
            {assigned && `, and the twin of ${specimen.name} uses it`}.
          </Note>
        ) : (
          <p class="soft">Until it is adopted, the result changes nothing, and is lost when the server stops.</p>
        )}
        <SpecimenField
          label="For the twin of"
          name="specimen_id"
          none="No specimen: only keep it"
          value={specimen_id}
          onChange={setSpecimenId}
        />
      </Form>
    </Panel>
  );
}
