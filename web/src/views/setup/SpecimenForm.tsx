import { useState } from "preact/hooks";
import type { Api } from "../../api/types";
import { useAction } from "../../api/useAction";
import { mayEdit } from "../../live/permission";
import { settings } from "../../live/rig";
import { Form } from "../../ui/form/Form";
import { MaterialField } from "../../ui/form/references";
import { NotesField, QuantityField, TextField } from "../../ui/form/typed";
import { units } from "../../units/units";

type Draft = Api["SpecimenRequest"];

/** The next wire is most often cut from the same spool as the last. */
export function likeMountedWire(): Draft {
  const { specimen, frame } = settings.peek() ?? {};
  const { lot, diameter_m = "", material_id } = specimen ?? {};
  return { name: "", lot, diameter: diameter_m, length: frame?.clamp_distance ?? "", material_id };
}

interface Props {
  initial: Draft;
  submit: string;
  /** `changes` holds only the fields that were edited. */
  onSubmit: (draft: Draft, changes: Partial<Draft>) => Promise<unknown>;
}

export function SpecimenForm({ initial, submit, onSubmit }: Props) {
  const [changes, setChanges] = useState<Partial<Draft>>({});
  const saving = useAction();
  const draft = { ...initial, ...changes };
  const bind = <Key extends keyof Draft>(name: Key) => ({
    name,
    value: draft[name],
    onChange: (value: Draft[Key] | undefined) => {
      saving.clear();
      setChanges({ ...changes, [name]: value === undefined ? "" : value });
    },
  });
  const save = () => saving.run(() => onSubmit(draft, changes).then(() => setChanges({})));
  return (
    <Form
      label="Specimen"
      problem={saving.problem}
      onSubmit={save}
      buttons={
        <button class="primary" disabled={!mayEdit.value || saving.busy || Object.keys(changes).length === 0}>
          {submit}
        </button>
      }
    >
      <div class="fields roomy">
        <TextField label="Name" {...bind("name")} />
        <TextField label="Lot" {...bind("lot")} />
        <QuantityField label="Diameter" unit={units.diameter} {...bind("diameter")} />
        <QuantityField
          label="Length"
          unit={units.length}
          hint={initial.name ? undefined : "Nominal, within 5 %."}
          {...bind("length")}
        />
        <MaterialField label="Material" wide none="The rig's own material" {...bind("material_id")} />
        <NotesField label="Notes" {...bind("notes")} />
      </div>
    </Form>
  );
}
