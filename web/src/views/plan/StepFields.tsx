import type { Api } from "../../api/types";
import { CountField, QuantityField, QuantityListField } from "../../ui/form/typed";
import type { Quantity } from "../../units/quantity";
import { ConvergenceFields } from "./ConvergenceFields";
import { STEP_KINDS, type StepField } from "./stepKinds";

interface Props<S> {
  name: string;
  step: S;
  onChange: (step: S) => void;
  /** Shows these fields alone. */
  only?: readonly string[];
}

export function StepFields<S extends Api["Step"]>({ name, step, onChange, only }: Props<S>) {
  const { fields, metrics }: { fields: StepField[]; metrics?: Api["Metric"][] } = STEP_KINDS[step.kind];
  // The table of kinds ties each key to the type of its value.
  const values: Record<string, unknown> = step;
  const shows = (key: string) => only?.includes(key) ?? true;
  const bind = (key: string) => ({
    name: `${name}.${key}`,
    onChange: (value: unknown) => onChange({ ...step, [key]: value }),
  });

  const control = ({ key, unit, list, ...text }: StepField) => {
    const shared = { ...text, ...bind(key) };
    if (!unit) return <CountField key={key} {...shared} value={values[key] as number} />;
    if (list) return <QuantityListField key={key} {...shared} wide unit={unit} value={values[key] as Quantity[]} />;
    return <QuantityField key={key} {...shared} unit={unit} value={values[key] as Quantity} />;
  };
  return (
    <>
      <div class={`fields ${only ? "two" : ""}`}>{fields.filter(({ key }) => shows(key)).map(control)}</div>
      {metrics && shows("until") && (
        <ConvergenceFields
          {...bind("until")}
          choices={metrics}
          until={values.until as Api["Convergence"] | undefined}
        />
      )}
    </>
  );
}
