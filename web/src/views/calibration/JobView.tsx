import { answer, api, byId } from "../../api/client";
import type { Api } from "../../api/types";
import { useAction } from "../../api/useAction";
import { useResource } from "../../api/useResource";
import { mayCommand } from "../../live/permission";
import { Badge, SimulatedBadge, type Tone } from "../../ui/Badge";
import { Icon } from "../../ui/Icon";
import { Loaded } from "../../ui/Loaded";
import { Note, ProblemNote } from "../../ui/Note";
import { Panel } from "../../ui/Panel";
import { View } from "../../ui/View";
import { sentence, words } from "../../units/format";
import { AdoptPanel } from "./AdoptPanel";
import { BeforeAndAfter } from "./BeforeAndAfter";
import { ParametersPanel } from "./ParametersPanel";

type Job = Api["MaterialCalibration"];

const STAGES: Record<Api["CalibrationStage"], string> = {
  reading: "Reading the runs",
  start: "Finding a start in the data",
  thermo_mechanical: "Thermo-mechanical parameters, on the slow runs",
  heat_storage: "Specific and latent heat, on the fast runs",
  electrical: "Electrical parameters",
  polish: "All parameters together",
  assessment: "Judging the result",
};

const TONES: Record<Job["state"], Tone> = { running: "active", done: "plain", failed: "bad", cancelled: "plain" };

export function JobBadge({ job }: { job: Job }) {
  return job.material_id === null ? (
    <Badge tone={TONES[job.state]}>{words(job.state)}</Badge>
  ) : (
    <Badge tone="good">Adopted</Badge>
  );
}

function fetchJob(id: number) {
  return answer(api.GET("/api/v1/calibrations/{id}", byId(id)));
}

function Progress({ job }: { job: Job }) {
  const { stage, fraction } = (useResource(job.id, fetchJob, { everyMs: 300 }).data ?? job).progress;
  const cancelling = useAction();
  const cancel = () => cancelling.run(() => answer(api.POST("/api/v1/calibrations/{id}/cancel", byId(job.id))));
  const reached = Object.keys(STAGES).indexOf(stage);
  return (
    <Panel
      title="Fitting"
      class="narrow"
      aside={
        <button type="button" disabled={!mayCommand.value} onClick={cancel}>
          Cancel
        </button>
      }
    >
      <progress aria-label="Progress of the calibration" value={fraction} />
      <ol class="stages">
        {Object.values(STAGES).map((text, place) => (
          <li
            key={text}
            class={place > reached ? "soft" : undefined}
            aria-current={place === reached ? "step" : undefined}
          >
            <Icon name={place < reached ? "check" : place === reached ? "right" : "minus"} />
            {text}
          </li>
        ))}
      </ol>
      <ProblemNote problem={cancelling.problem} />
    </Panel>
  );
}

function Details({ job }: { job: Job }) {
  const { id, request, result, state, error } = job;
  const choice = `fit=${request.run_ids?.join("-") ?? ""}&check=${request.validation_run_ids?.join("-") ?? ""}`;
  return (
    <View
      title={request.name ?? "Calibration"}
      about={
        <>
          Calibration {id}
          <JobBadge job={job} />
          <SimulatedBadge when={result?.report.simulated} />
        </>
      }
      actions={
        <a class="button" href={`/calibration?${choice}`}>
          Back to the choice of runs
        </a>
      }
    >
      {state === "running" && <Progress job={job} />}
      {state === "failed" && <Note tone="bad">{sentence(error ?? "the calibration failed")}</Note>}
      {state === "cancelled" && <Note>It was cancelled, and nothing has changed.</Note>}
      {result && (
        <div class="columns side-last">
          <BeforeAndAfter id={id} sources={result.report.files} />
          <div class="stack side-panels">
            <AdoptPanel job={job} />
            <ParametersPanel before={job.start} after={result.material} undetermined={result.report.undetermined} />
          </div>
        </div>
      )}
    </View>
  );
}

export function JobView({ id }: { id: number }) {
  const job = useResource(id, fetchJob, { topics: ["calibrations", "materials"] });
  return <Loaded from={job}>{(loaded) => <Details job={loaded} />}</Loaded>;
}
