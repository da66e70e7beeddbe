import type { Api } from "../../api/types";
import { SelectField } from "../../ui/form/choices";
import { TextField, WordsField } from "../../ui/form/typed";
import { RetentionFields } from "./RetentionFields";
import { StepList } from "./StepList";

interface Props {
  protocol: Api["Protocol"];
  onChange: (protocol: Api["Protocol"]) => void;
}

export function ProtocolFields({ protocol, onChange }: Props) {
  const change = (changes: Partial<Api["Protocol"]>) => onChange({ ...protocol, ...changes });
  return (
    <>
      <TextField label="Name" name="name" value={protocol.name} onChange={(name) => change({ name })} />
      <StepList name="steps" steps={protocol.steps} onChange={(steps) => change({ steps })} />
      <details>
        <summary>Purpose, tags and storage</summary>
        <div class="stack">
          <div class="fields two">
            <SelectField
              label="Purpose"
              hint="An interrupted training goes on at its next cycle."
              options={[
                ["test", "Test"],
                ["training", "Training"],
              ]}
              value={protocol.purpose ?? "test"}
              onChange={(purpose) => change({ purpose })}
            />
            <WordsField
              label="Tags"
              name="tags"
              hint="With commas between them."
              value={protocol.tags}
              onChange={(tags) => change({ tags })}
            />
          </div>
          <RetentionFields keep={protocol.keep} onChange={(keep) => change({ keep })} />
        </div>
      </details>
    </>
  );
}
