import { computed } from "@preact/signals";
import { useState } from "preact/hooks";
import { answer, api } from "../../api/client";
import { useAction } from "../../api/useAction";
import { mayWork } from "../../live/permission";
import { rig } from "../../live/rig";
import { Form } from "../../ui/form/Form";
import { QuantityField } from "../../ui/form/typed";
import { Panel } from "../../ui/Panel";
import { measured } from "../../units/format";
import type { Quantity } from "../../units/quantity";
import { units } from "../../units/units";

const inUse = computed(() => rig.value?.calibration.frame_compliance_m_per_n);

export function CompliancePanel() {
  const [compliance, setCompliance] = useState<Quantity | undefined>(inUse.value);
  const saving = useAction();
  const save = () =>
    saving.run(() => answer(api.PUT("/api/v1/rig/frame-compliance", { body: { compliance: compliance ?? null } })));
  return (
    <Panel title="Frame compliance" aside={<span class="soft">In use: {measured(inUse.value, units.compliance)}</span>}>
      <Form label="Frame compliance" problem={saving.problem} onSubmit={save}>
        <p>
          How far load cell, clamps and frame yield under load. It is taken off the drive's travel to give the strain.
        </p>
        <div class="row fields-row">
          <QuantityField
            label="Compliance"
            name="compliance"
            unit={units.compliance}
            placeholder="as in the rig file"
            value={compliance}
            onChange={setCompliance}
          />
          <button disabled={!mayWork.value || saving.busy}>Set compliance</button>
        </div>
      </Form>
    </Panel>
  );
}
