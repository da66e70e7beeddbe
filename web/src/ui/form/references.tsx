/** Fields that pick a stored record. `none` is the label for picking none. */
import { useMaterials, useSpecimens } from "../../api/resources";
import type { Maybe } from "../../units/format";
import { materialLabel } from "../labels";
import { SelectField, type Options } from "./choices";
import type { FieldProps } from "./Field";

interface Props extends FieldProps {
  none: string;
  value: Maybe<number>;
  onChange: (id: number | null) => void;
}

function ReferenceField({ none, value, choices, ...field }: Props & { choices: Options<number> | undefined }) {
  return <SelectField<number | null> {...field} options={[[null, none], ...(choices ?? [])]} value={value ?? null} />;
}

export function MaterialField(props: Props) {
  const choices = useMaterials().data?.items.map((material) => [material.id, materialLabel(material)] as const);
  return <ReferenceField {...props} choices={choices} />;
}

export function SpecimenField(props: Props) {
  const choices = useSpecimens().data?.items.map(({ id, name }) => [id, `${name} (no. ${id})`] as const);
  return <ReferenceField {...props} choices={choices} />;
}
