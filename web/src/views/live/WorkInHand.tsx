import { answer, api } from "../../api/client";
import type { Api } from "../../api/types";
import { useAction } from "../../api/useAction";
import { mayCommand } from "../../live/permission";
import { queue, rig } from "../../live/rig";
import { Icon } from "../../ui/Icon";
import { runPath } from "../../ui/labels";
import { ProblemNote } from "../../ui/Note";
import { capitalised, counted, duration } from "../../units/format";

function Progress({ activity, speed }: { activity: Api["Activity"]; speed: number | null }) {
  const { elapsed_s, remaining_s, cycle, last_cycle } = activity;
  if (remaining_s === null) return null;
  return (
    <div>
      <div class="progress-line">
        <span>
          <strong>{duration(remaining_s)}</strong>{" "}
          <span class="soft" title={speed === 1 ? undefined : "In rig time"}>
            left
          </span>
        </span>
        {cycle > 0 && <span>{`Cycle ${cycle} of ${last_cycle}`}</span>}
      </div>
      <progress aria-label="Progress of the run" max={elapsed_s + remaining_s || 1} value={elapsed_s} />
    </div>
  );
}

function QueueAhead() {
  const waiting = queue.value?.entries.filter(({ status }) => status === "waiting") ?? [];
  if (waiting.length === 0) return null;
  const totalS = waiting.reduce((sum, entry) => sum + entry.remaining_s, 0);
  return (
    <a class="small" href="/queue">
      {counted(waiting.length, "more run")} in the {queue.value?.paused && "paused "}queue, {duration(totalS)}
    </a>
  );
}

/** The run or chore under way, with the means to pause and end it. */
export function WorkInHand() {
  const status = rig.value;
  // Apart, so that a stop is never ignored because a pause is still on its way.
  const [command, aborting] = [useAction(), useAction()];
  if (!status?.activity) return null;
  const { activity, state, speed } = status;
  const isRun = activity.kind === "run";
  const ending = state !== "running" && state !== "paused";
  const send = (verb: "pause" | "resume" | "stop" | "abort") => () =>
    (verb === "abort" ? aborting : command).run(() => answer(api.POST(`/api/v1/rig/${verb}`)));
  return (
    <>
      <div>
        <p class="clip">
          <strong>
            {activity.run_id === null ? (
              capitalised(activity.name)
            ) : (
              <a href={runPath(activity.run_id)}>{activity.name}</a>
            )}
          </strong>
        </p>
        <p class="soft clip" title={activity.step}>
          {capitalised(activity.step)}&nbsp;
        </p>
      </div>
      <Progress activity={activity} speed={speed} />
      <div class="row run-buttons">
        <button
          type="button"
          disabled={ending || !mayCommand.value}
          onClick={send(state === "paused" ? "resume" : "pause")}
        >
          <Icon name={state === "paused" ? "play" : "pause"} />
          {state === "paused" ? "Resume" : "Pause"}
        </button>
        <button type="button" class="danger" disabled={ending} onClick={send("abort")}>
          <Icon name="stop" />
          Stop now
        </button>
        {isRun && (
          <button
            type="button"
            disabled={ending || !mayCommand.value || activity.stopping_at_cycle_end}
            onClick={send("stop")}
          >
            {activity.stopping_at_cycle_end ? "Stopping after this cycle…" : "Stop after this cycle"}
          </button>
        )}
      </div>
      <ProblemNote problem={aborting.problem ?? command.problem} />
      <QueueAhead />
    </>
  );
}
