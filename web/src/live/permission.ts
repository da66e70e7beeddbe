import { computed } from "@preact/signals";
import { mountedId, rigState, staleSince } from "./rig";

/** Why this console cannot change anything now, if it cannot. The server has the last word. */
export const whyNoCommand = computed(() => {
  if (staleSince.value !== undefined) return "The server is not answering.";
  return undefined;
});

export const mayCommand = computed(() => whyNoCommand.value === undefined);

/** Why nothing can be set moving now. */
export const whyNoWork = computed(() => {
  if (whyNoCommand.value) return whyNoCommand.value;
  if (rigState.value === "faulted") return "Acknowledge the fault first.";
  if (rigState.value === "connecting") return "Not every instrument has answered yet.";
  return rigState.value === "idle" ? undefined : "The rig is at work.";
});

export const mayWork = computed(() => whyNoWork.value === undefined);

export const whyNoRun = computed(
  () => whyNoWork.value ?? (mountedId.value === undefined ? "Mount a wire first." : undefined),
);
