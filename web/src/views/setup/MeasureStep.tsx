import { useState } from "preact/hooks";
import { answer, api } from "../../api/client";
import type { Api } from "../../api/types";
import { useAction } from "../../api/useAction";
import { whyNoWork } from "../../live/permission";
import { mountedId, rig } from "../../live/rig";
import { Form } from "../../ui/form/Form";
import { QuantityField } from "../../ui/form/typed";
import { Hindrance } from "../../ui/Hindrance";
import { Note } from "../../ui/Note";
import { measured } from "../../units/format";
import { units } from "../../units/units";
import { WorkInHand } from "../live/WorkInHand";

export function MeasureStep({ specimen }: { specimen: Api["Specimen"] }) {
  const [options, setOptions] = useState<Pick<Api["MountRequest"], "preload" | "power">>({});
  const mounting = useAction();
  if (rig.value?.activity?.kind === "mount") return <WorkInHand />;

  const specimen_id = specimen.id;
  const mount = () => mounting.run(() => answer(api.POST("/api/v1/rig/mount", { body: { specimen_id, ...options } })));
  const declare = () => mounting.run(() => answer(api.PUT("/api/v1/rig/specimen", { body: { specimen_id } })));
  const disabled = whyNoWork.value !== undefined || mounting.busy;
  const mounted = mountedId.value === specimen.id && !mounting.busy;
  return (
    <>
      <Form
        label="Mounting"
        problem={mounting.problem}
        buttons={
          <>
            <button type="button" onClick={mount} class={mounted ? undefined : "primary"} disabled={disabled}>
              {mounted ? "Measure again" : "Start mounting"}
            </button>
            {!mounted && (
              <button type="button" disabled={disabled} onClick={declare}>
                Use the known length
              </button>
            )}
            <Hindrance reason={whyNoWork.value} />
          </>
        }
      >
        <p>
          The rig closes the clamps, tares the load cell, heats the wire to austenite and creeps to a small preload.
          That gives the length and the zero of strain.
        </p>
        <div class="fields">
          <QuantityField
            label="Preload"
            name="preload"
            unit={units.stress}
            placeholder="20"
            value={options.preload}
            onChange={(preload) => setOptions({ ...options, preload })}
          />
          <QuantityField
            label="Heating power"
            name="power"
            unit={units.power}
            placeholder="automatic"
            value={options.power}
            onChange={(power) => setOptions({ ...options, power })}
          />
        </div>
      </Form>
      {mounted && (
        <Note tone="good">
          <strong>Mounted, with a length of {measured(rig.value?.mount.length_m, units.length)}.</strong>{" "}
          {specimen.cycle_count === 0 ? (
            <>
              A new wire wants <a href="/training">training</a> before its <a href="/">first test</a>.
            </>
          ) : (
            <>
              <a href="/">Run a test</a> or <a href="/plan/campaign">plan a campaign</a>.
            </>
          )}
        </Note>
      )}
    </>
  );
}
