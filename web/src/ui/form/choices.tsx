/** The fields that one picks from. */
import { Field, type FieldProps } from "./Field";

export type Options<T> = readonly (readonly [value: T, label: string])[];

interface SelectProps<T> extends FieldProps {
  options: Options<T>;
  value: T;
  onChange: (value: T) => void;
}

export function SelectField<const T>({ options, value, onChange, ...field }: SelectProps<T>) {
  const choose = (place: number) => {
    const option = options[place];
    if (option) onChange(option[0]);
  };
  return (
    <Field {...field}>
      {(attributes) => (
        <select
          {...attributes}
          value={options.findIndex(([option]) => option === value)}
          onChange={({ currentTarget }) => choose(currentTarget.selectedIndex)}
        >
          {options.map(([, label], place) => (
            <option key={place} value={place}>
              {label}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

interface CheckProps extends Pick<FieldProps, "label" | "bare" | "disabled"> {
  checked: boolean;
  onChange: (checked: boolean) => void;
}

export function Check({ label, checked, onChange, disabled, bare }: CheckProps) {
  return (
    <label class="check">
      <input
        type="checkbox"
        checked={checked}
        disabled={disabled}
        onChange={({ currentTarget }) => onChange(currentTarget.checked)}
      />
      <span class={bare ? "unseen" : undefined}>{label}</span>
    </label>
  );
}
