import { useState } from "preact/hooks";
import { Problem } from "../../api/problem";
import type { Api } from "../../api/types";
import { useAction } from "../../api/useAction";
import { useResource } from "../../api/useResource";
import { navigate } from "../../app/router";
import { mayEdit } from "../../live/permission";
import { Empty } from "../../ui/Empty";
import { FileDrop } from "../../ui/FileDrop";
import { Form } from "../../ui/form/Form";
import { runPath } from "../../ui/labels";
import { Panel } from "../../ui/Panel";
import { View } from "../../ui/View";
import { RESULTS_TABS } from "../results/tabs";
import { FileFields, TestFields } from "./OptionFields";
import { Understood } from "./Understood";
import { importFile, previewFile } from "./upload";
import { inFormWords } from "./wording";

function unreadable(problem: Api["TablePreview"]["problem"] | undefined): Problem | undefined {
  if (!problem) return undefined;
  const { line, message, field } = problem;
  return new Problem(
    "invalid",
    line === null ? message : `line ${line}: ${message}`,
    field ? `table.${field}` : undefined,
  );
}

function Importer({ file }: { file: File }) {
  const [options, setOptions] = useState<Api["ImportOptions"]>({});
  const { table = {} } = options;
  const preview = useResource(table, (wanted) => previewFile(file, wanted), { afterMs: 300 });
  const importing = useAction();
  const change = (changed: Api["ImportOptions"]) => {
    importing.clear();
    setOptions(changed);
  };
  const changeTable = (changed: Api["TableOptions"]) => change({ ...options, table: changed });
  const readingProblem = preview.problem ?? unreadable(preview.data?.problem);
  const store = () => importing.run(async () => navigate(runPath((await importFile(file, options)).run.id)));
  const problem = importing.problem ?? readingProblem;
  const ready = !preview.outdated && !readingProblem && !importing.busy && mayEdit.value;
  return (
    <Form
      label="Import"
      problem={problem && new Problem(problem.code, inFormWords(problem.message), problem.field)}
      problemFirst
      onSubmit={() => ready && store()}
    >
      <div class="columns side-last">
        <div class="stack">
          {preview.data ? (
            <Understood preview={preview.data} options={table} onChange={changeTable} />
          ) : (
            <div class="panel">
              <Empty title={preview.problem ? "Nothing was read" : "Reading the file…"} />
            </div>
          )}
        </div>
        <Panel title="The test">
          <p class="soft">With the wire's size and its heating or temperature, the twin is run beside the data.</p>
          <TestFields options={options} onChange={change} />
          <FileFields options={table} onChange={changeTable} sheets={preview.data?.reading.sheets ?? []} />
          <button class="primary" disabled={!ready}>
            {importing.busy ? "Importing…" : "Import as a run"}
          </button>
        </Panel>
      </div>
    </Form>
  );
}

export function ImportView() {
  const [chosen, setChosen] = useState<{ file: File; turn: number }>();
  return (
    <View title="Results" tabs={RESULTS_TABS}>
      <FileDrop compact={chosen !== undefined} onFile={(file) => setChosen({ file, turn: (chosen?.turn ?? 0) + 1 })}>
        <strong>{chosen?.file.name ?? "Drop a data file here, or choose one"}</strong>
        <span class="soft">
          {chosen
            ? "Drop or choose another"
            : "CSV, text, Excel or LabVIEW files, and the exports of tensile machines. Nothing is stored until you have seen what was understood."}
        </span>
      </FileDrop>
      {chosen && <Importer key={chosen.turn} file={chosen.file} />}
    </View>
  );
}
