import type { Api } from "../../api/types";
import { SelectField } from "../../ui/form/choices";
import { GroupProblem } from "../../ui/form/Field";
import { CountField, QuantityField, QuantityListField, TextField } from "../../ui/form/typed";
import { Icon, IconButton } from "../../ui/Icon";
import { units } from "../../units/units";
import { RetentionFields } from "./RetentionFields";

type Campaign = Api["Campaign"];

const GRID_AXES = [
  ["peak_strain", "Peak strains", units.strain],
  ["strain_rate", "Strain rates", units.strainRate],
  ["power", "Powers", units.power],
] as const;

interface ListsProps<Lists> {
  name: string;
  lists: Lists;
  placeholder?: string;
  onChange: (lists: Lists) => void;
}

function GridLists<Lists extends Partial<Api["Grid"]>>({ name, lists, placeholder, onChange }: ListsProps<Lists>) {
  return (
    <>
      {GRID_AXES.map(([key, label, unit]) => (
        <QuantityListField
          key={key}
          label={label}
          name={`${name}.${key}`}
          unit={unit}
          placeholder={placeholder}
          value={lists[key]}
          onChange={(values) => onChange({ ...lists, [key]: values })}
        />
      ))}
    </>
  );
}

function PointTags({ tags, onChange }: { tags: Api["PointTag"][]; onChange: (tags: Api["PointTag"][]) => void }) {
  return (
    <>
      {tags.map((tag, place) => (
        <div key={place} class="step" role="group" aria-label={`Tag ${place + 1}`}>
          <div class="step-head">
            <strong>Tag</strong>
            <span class="soft small clip">For the runs that match all three lists.</span>
            <IconButton icon="cross" label="Remove tag" onClick={() => onChange(tags.toSpliced(place, 1))} />
          </div>
          <div class="fields two">
            <TextField
              label="Tag name"
              name={`tags[${place}].name`}
              value={tag.name}
              onChange={(name) => onChange(tags.with(place, { ...tag, name }))}
            />
            <GridLists
              name={`tags[${place}]`}
              lists={tag}
              placeholder="any"
              onChange={(changed) => onChange(tags.with(place, changed))}
            />
          </div>
        </div>
      ))}
      <div class="row">
        <button type="button" class="compact" onClick={() => onChange([...tags, { name: "identification" }])}>
          <Icon name="plus" />
          Tag some runs
        </button>
      </div>
    </>
  );
}

export function CampaignFields({ campaign, onChange }: { campaign: Campaign; onChange: (campaign: Campaign) => void }) {
  const change = (changes: Partial<Campaign>) => onChange({ ...campaign, ...changes });
  return (
    <>
      <TextField label="Name" name="name" value={campaign.name} onChange={(name) => change({ name })} />
      <div class="step" role="group" aria-label="Grid">
        <div class="step-head">
          <strong>Grid</strong>
          <span class="soft small clip">A reset and a triangle for each combination. List values as 2.5, 4.5.</span>
        </div>
        <GridLists name="grid" lists={campaign.grid} onChange={(grid) => change({ grid })} />
        <GroupProblem name="grid" />
      </div>
      <div class="fields">
        <CountField
          label="Cycles a run"
          name="cycles"
          value={campaign.cycles}
          onChange={(cycles) => change({ cycles })}
        />
        <QuantityField
          label="Reset power"
          name="reset_power"
          unit={units.power}
          placeholder="automatic"
          value={campaign.reset_power}
          onChange={(reset_power) => change({ reset_power })}
        />
        <SelectField
          label="Order"
          options={[
            ["given", "As listed"],
            ["random", "Random"],
          ]}
          value={campaign.order ?? "given"}
          onChange={(order) => change({ order })}
        />
        {campaign.order === "random" && (
          <CountField label="Seed" name="seed" value={campaign.seed} onChange={(seed) => change({ seed })} />
        )}
      </div>
      <details>
        <summary>Tags and storage</summary>
        <div class="stack">
          <PointTags tags={campaign.tags ?? []} onChange={(tags) => change({ tags })} />
          <RetentionFields keep={campaign.keep} onChange={(keep) => change({ keep })} />
        </div>
      </details>
    </>
  );
}
