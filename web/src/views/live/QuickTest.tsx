import type { Api } from "../../api/types";
import { remembered } from "../../app/remembered";
import { STEP_KINDS } from "../plan/stepKinds";
import { TriangleForm, type Triangle } from "../plan/TriangleForm";

const triangle = remembered<Triangle>("live.triangle", STEP_KINDS.triangle.initial);

function written(quantity: Triangle["power"] | undefined): string {
  return String(quantity ?? "?").slice(0, 40);
}

function protocolOf(step: Triangle): Api["Protocol"] {
  return { name: `${written(step.peak_strain)} at ${written(step.power)}`, steps: [{ kind: "reset" }, step] };
}

/** The everyday test: a reset, then some cycles. */
export function QuickTest() {
  return <TriangleForm label="Tensile test" start="Start" triangle={triangle} protocolOf={protocolOf} />;
}
