import type { Api } from "../../api/types";
import { Check } from "../../ui/form/choices";
import { CountField } from "../../ui/form/typed";
import type { Maybe } from "../../units/format";

type Retention = Api["Retention"];

const LABELS = {
  first: "First cycles",
  last: "Last cycles",
  every: "Every nth cycle",
  around_alarm: "Around an alarm",
} satisfies Record<keyof Retention, string>;

export function RetentionFields({ keep, onChange }: { keep: Maybe<Retention>; onChange: (keep?: Retention) => void }) {
  return (
    <>
      <Check
        label="Keep samples of chosen cycles only; every cycle keeps its metrics"
        checked={keep != null}
        onChange={(thinned) => onChange(thinned ? { first: 3, last: 3, every: 100, around_alarm: 2 } : undefined)}
      />
      {keep && (
        <div class="fields">
          {(Object.keys(LABELS) as (keyof Retention)[]).map((key) => (
            <CountField
              key={key}
              label={LABELS[key]}
              name={`keep.${key}`}
              value={keep[key]}
              onChange={(cycles) => onChange({ ...keep, [key]: cycles })}
            />
          ))}
        </div>
      )}
    </>
  );
}
