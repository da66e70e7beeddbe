import type { ComponentChildren } from "preact";
import type { Api } from "../../api/types";
import { RUN_TONES } from "../../ui/labels";
import { Note } from "../../ui/Note";
import { sentence, words } from "../../units/format";

interface Props {
  run: Api["Run"];
  /** Also for a completed run. */
  always?: boolean;
  /** What to do next. */
  children?: ComponentChildren;
}

/** Why a run ended. */
export function RunOutcome({ run, always = false, children }: Props) {
  const { status, end_reason, ended_at } = run;
  if (ended_at === null || (status === "completed" && !always)) return null;
  return (
    <Note tone={RUN_TONES[status]}>
      <strong>{words(status)}.</strong> {end_reason !== null && sentence(end_reason)}
      {children}
    </Note>
  );
}
