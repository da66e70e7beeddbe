import { queue, rigState } from "../../live/rig";

/** An idle rig starts at once on what is put in its empty queue, and the button must say so. */
export function startsAtOnce(): boolean {
  return rigState.value === "idle" && queue.value?.entries.length === 0 && !queue.value.paused;
}
