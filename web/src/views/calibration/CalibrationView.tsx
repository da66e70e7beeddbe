import { answer, api } from "../../api/client";
import type { Api } from "../../api/types";
import { useAction } from "../../api/useAction";
import { useResource } from "../../api/useResource";
import { remembered } from "../../app/remembered";
import { navigate, queryIds, setQuery } from "../../app/router";
import { whyNoCommand } from "../../live/permission";
import { settings } from "../../live/rig";
import { Facts } from "../../ui/Facts";
import { binder } from "../../ui/form/binder";
import { Form } from "../../ui/form/Form";
import { MaterialField } from "../../ui/form/references";
import { TextField, WordsField } from "../../ui/form/typed";
import { Hindrance } from "../../ui/Hindrance";
import { Panel } from "../../ui/Panel";
import { Table, type Column } from "../../ui/Table";
import { View } from "../../ui/View";
import { counted } from "../../units/format";
import { JobBadge } from "./JobView";
import { RunChoice } from "./RunChoice";
import { CALIBRATION_TABS } from "./tabs";

const options = remembered<Api["CalibrationRequest"]>("calibration.options", {});

function StartPanel() {
  const [run_ids, validation_run_ids] = [queryIds("fit"), queryIds("check")];
  const starting = useAction();
  const { lot, name: wireName } = settings.value?.specimen ?? {};
  const usualName = lot ? `Lot ${lot}` : wireName;
  const bind = binder(options.value, (changed) => {
    starting.clear();
    options.value = changed;
  });
  const start = () =>
    starting.run(async () => {
      const body = { ...options.value, name: options.value.name || usualName, run_ids, validation_run_ids };
      navigate(`/calibration/${(await answer(api.POST("/api/v1/calibrations", { body }))).id}`);
    });
  const hindrance = whyNoCommand.value ?? (run_ids.length === 0 ? "Tick at least one run to fit." : undefined);
  return (
    <Panel
      title="Fit"
      aside={
        run_ids.length + validation_run_ids.length > 0 && (
          <button type="button" class="quiet compact" onClick={() => setQuery({ fit: undefined, check: undefined })}>
            Clear the choice
          </button>
        )
      }
    >
      <Form
        label="Calibration"
        problem={starting.problem}
        onSubmit={start}
        buttons={
          <>
            <button class="primary" disabled={hindrance !== undefined || starting.busy}>
              Calibrate
            </button>
            <Hindrance reason={hindrance} />
          </>
        }
      >
        <p class="soft">
          Fit on slow and fast runs at two powers. Runs that are held out show how well the result predicts.
        </p>
        <Facts
          facts={{ "Fit on": counted(run_ids.length, "run"), "Held out": counted(validation_run_ids.length, "run") }}
        />
        <TextField label="Name of the material" placeholder={usualName} {...bind("name")} />
        <MaterialField label="Start from" none="The first run's material" {...bind("material_id")} />
        <details>
          <summary>Fix or bound parameters</summary>
          <div class="stack">
            <WordsField label="Fixed" hint="Such as: latent_heat=22 kJ/kg; electrical" {...bind("fix")} />
            <WordsField label="Bounded" hint="Such as: martensite_modulus=20 GPa..40 GPa" {...bind("bound")} />
          </div>
        </details>
      </Form>
    </Panel>
  );
}

const JOB_COLUMNS: Column<Api["MaterialCalibration"]>[] = [
  { head: "No.", class: "number tight", cell: ({ id }) => id },
  {
    head: "Material",
    class: "text",
    cell: ({ id, request }) => <a href={`/calibration/${id}`}>{request.name ?? "Unnamed"}</a>,
  },
  { head: "State", class: "tight", cell: (job) => <JobBadge job={job} /> },
];

export function CalibrationView() {
  const jobs =
    useResource({}, () => answer(api.GET("/api/v1/calibrations")), { topics: ["calibrations", "materials"] }).data ??
    [];
  return (
    <View title="Calibration" tabs={CALIBRATION_TABS}>
      <div class="columns side-first">
        <div class="stack">
          <StartPanel />
          {jobs.length > 0 && (
            <Panel title="Since the server started" body="flush">
              <Table label="Calibrations" columns={JOB_COLUMNS} rows={jobs} short />
            </Panel>
          )}
        </div>
        <RunChoice />
      </div>
    </View>
  );
}
