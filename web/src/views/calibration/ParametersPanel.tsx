import { Note } from "../../ui/Note";
import { Panel } from "../../ui/Panel";
import { Table, type Column } from "../../ui/Table";
import { counted, words } from "../../units/format";
import { parametersOf, type Parameter } from "./parameters";

interface Props {
  before: unknown;
  after: unknown;
  undetermined: string[];
}

export function ParametersPanel({ before, after, undetermined }: Props) {
  const earlier = new Map(parametersOf(before).map(({ key, text }) => [key, text]));
  const columns: Column<Parameter>[] = [
    {
      head: "Parameter",
      cell: ({ key, symbol }) => (
        <span title={key}>
          {words(key.replace(/^(mechanical|thermal|electrical)\./, "").replace(".", ", "))}
          {undetermined.includes(key) && <strong class="undetermined"> ?</strong>} <span class="soft">{symbol}</span>
        </span>
      ),
    },
    { head: "Before", class: "number", cell: ({ key }) => earlier.get(key) },
    { head: "After", class: "number result", cell: ({ text }) => text },
  ];
  return (
    <Panel title="Parameters" body="flush" class="parameters">
      {undetermined.length > 0 && (
        <Note tone="warn">
          The data could not determine {counted(undetermined.length, "parameter")}, marked with a question mark. They
          rest on the start.
        </Note>
      )}
      <Table label="Parameters" columns={columns} rows={parametersOf(after)} short />
    </Panel>
  );
}
