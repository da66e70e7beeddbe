/** The plans being edited. They outlast a reload and a visit to another view. */
import type { Api } from "../../api/types";
import { navigate } from "../../app/router";
import { remembered } from "../../app/remembered";
import type { Tabs } from "../../ui/View";
import { STEP_KINDS } from "./stepKinds";

export const PLAN_TABS: Tabs = [
  ["/plan", "Protocol"],
  ["/plan/campaign", "Campaign"],
];

export const protocolDraft = remembered<Api["Protocol"]>("plan.protocol", {
  name: "Tensile test",
  steps: [STEP_KINDS.reset.initial, STEP_KINDS.triangle.initial],
});

export const campaignDraft = remembered<Api["Campaign"]>("plan.campaign", {
  name: "Campaign",
  cycles: 3,
  grid: { peak_strain: ["1.5 %", "3 %", "4.5 %"], strain_rate: ["1e-3 /s", "5e-3 /s"], power: ["310 mW", "410 mW"] },
});

/** Opens a plan in its editor. */
export function editPlan({ protocol, campaign }: Api["PlanRequest"]): void {
  if (protocol) protocolDraft.value = protocol;
  if (campaign) campaignDraft.value = campaign;
  navigate(protocol ? "/plan" : "/plan/campaign", { replace: location.pathname.startsWith("/plan") });
}
