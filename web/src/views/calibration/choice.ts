/** The runs chosen for a calibration are in the address: `fit` to fit on, and `check` to hold out. */
import type { Api } from "../../api/types";

/** The tag of the runs that the paper fits on. */
const IDENTIFICATION = "identification";

/** Fits on a campaign's identification runs and holds out the rest; with none tagged, fits on all. */
export function choiceOf(rows: Api["CampaignRow"][]): { fit: string; check: string } {
  const done = rows.filter(({ run_status }) => run_status === "completed");
  const tagged = done.filter(({ tags }) => tags.includes(IDENTIFICATION));
  const fitted = tagged.length > 0 ? tagged : done;
  const ids = (some: typeof rows) => some.map(({ run_id }) => run_id).join("-");
  return { fit: ids(fitted), check: ids(done.filter((row) => !fitted.includes(row))) };
}
