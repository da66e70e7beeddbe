import { answer, api, byId } from "../api/client";
import { fetchLastCycles, fetchTrace } from "../api/outlines";
import type { Api } from "../api/types";
import { MOST_LOOPS } from "./loops";
import { RECENT_S, Recording } from "./recording";

/** The run under way, or else the mounted wire's last. */
export async function runToShow(status: Api["LabStatus"]): Promise<Api["Run"] | undefined> {
  const activeId = status.activity?.run_id;
  if (activeId != null) return answer(api.GET("/api/v1/runs/{id}", byId(activeId)));
  const query = { specimen_id: status.mount.specimen_id, limit: 20 };
  const { items } = await answer(api.GET("/api/v1/runs", { params: { query } }));
  return items.find(({ kind }) => kind === "test" || kind === "training");
}

/** Rebuilds a run's recording from the store: coarsely for its past, finely for the loops and the last minute. */
export async function storedRecording(run: Api["Run"]): Promise<Recording> {
  const [oldestLoop] = run.cycle_count >= MOST_LOOPS ? await fetchLastCycles(run, MOST_LOOPS) : [];
  const starts = [...new Set([0, oldestLoop?.start_time_s ?? 0, Math.max(0, run.duration_s - RECENT_S)])];
  starts.sort((a, b) => a - b);
  const stretches = starts.map((from_s, place) => fetchTrace(run.id, { from_s, to_s: starts[place + 1] }));

  const recording = new Recording(run.id);
  recording.fit = run.fit;
  for (const { samples, breaks } of await Promise.all(stretches)) {
    const afterGap = new Set(breaks);
    samples.forEach((sample, place) => {
      if (afterGap.has(place)) recording.markGap();
      recording.add(sample);
    });
  }
  return recording;
}
