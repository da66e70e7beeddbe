import type { Api } from "../../api/types";
import { metrics } from "../../charts/metrics";
import { Check } from "../../ui/form/choices";
import { GroupProblem } from "../../ui/form/Field";
import { CountField, QuantityField } from "../../ui/form/typed";
import { toggled } from "../../ui/lists";
import type { Maybe } from "../../units/format";
import { units } from "../../units/units";

interface Props {
  name: string;
  choices: Api["Metric"][];
  until: Maybe<Api["Convergence"]>;
  onChange: (until: Partial<Api["Convergence"]> | undefined) => void;
}

export function ConvergenceFields({ name, choices, until, onChange }: Props) {
  const initial = { metrics: choices.slice(0, 2), tolerance: "0.3 %", cycles: 5 };
  return (
    <>
      <Check
        label="Stop early once the loop is stable"
        checked={until != null}
        onChange={(wanted) => onChange(wanted ? initial : undefined)}
      />
      {until && (
        <>
          <div class="fields two">
            <QuantityField
              label="Stable within"
              name={`${name}.tolerance`}
              unit={units.ratio}
              value={until.tolerance}
              onChange={(tolerance) => onChange({ ...until, tolerance })}
            />
            <CountField
              label="For this many cycles"
              name={`${name}.cycles`}
              value={until.cycles}
              onChange={(cycles) => onChange({ ...until, cycles })}
            />
          </div>
          <div class="checks" role="group" aria-label="Metrics that must be stable">
            {choices.map((metric) => (
              <Check
                key={metric}
                label={metrics[metric].name}
                checked={until.metrics.includes(metric)}
                onChange={(wanted) => onChange({ ...until, metrics: toggled(until.metrics, metric, wanted) })}
              />
            ))}
          </div>
          <GroupProblem name={`${name}.metrics`} />
        </>
      )}
    </>
  );
}
