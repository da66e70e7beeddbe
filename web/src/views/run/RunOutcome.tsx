import type { Api } from "../../api/types";
import { RUN_TONES } from "../../ui/labels";
import { Note } from "../../ui/Note";
import { sentence, words } from "../../units/format";

/** Why a run ended. A completed one says so only if `always`. */
export function RunOutcome({ run, always = false }: { run: Api["Run"]; always?: boolean }) {
  const { status, end_reason, ended_at } = run;
  if (ended_at === null || (status === "completed" && !always)) return null;
  return (
    <Note tone={RUN_TONES[status]}>
      <strong>{words(status)}.</strong> {end_reason !== null && sentence(end_reason)}
    </Note>
  );
}
