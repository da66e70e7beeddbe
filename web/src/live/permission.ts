/** Why this console cannot do something now, if it cannot. Each reason builds on the last. The server has the last word. */
import { computed } from "@preact/signals";
import { session } from "../app/session";
import { mountedId, rigState, staleSince } from "./rig";

export const isOperator = computed(() => session.value?.user?.role === "operator");

/** For changes to the records, which need no control of the rig. */
export const whyNoEdit = computed(() => {
  if (staleSince.value !== undefined) return "The server is not answering.";
  return isOperator.value ? undefined : "A viewer can only watch and stop.";
});

export const whyNoCommand = computed(() => {
  const control = session.value?.control;
  return whyNoEdit.value ?? (control && !control.yours ? `${control.name} has control.` : undefined);
});

/** For setting the rig moving. */
export const whyNoWork = computed(() => {
  if (whyNoCommand.value) return whyNoCommand.value;
  if (rigState.value === "faulted") return "Acknowledge the fault first.";
  if (rigState.value === "connecting") return "Not every instrument has answered yet.";
  return rigState.value === "idle" ? undefined : "The rig is at work.";
});

export const whyNoRun = computed(
  () => whyNoWork.value ?? (mountedId.value === undefined ? "Mount a wire first." : undefined),
);

export const mayEdit = computed(() => whyNoEdit.value === undefined);
export const mayCommand = computed(() => whyNoCommand.value === undefined);
export const mayWork = computed(() => whyNoWork.value === undefined);
