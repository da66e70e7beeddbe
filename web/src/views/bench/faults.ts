import { answer, api } from "../../api/client";
import type { Api } from "../../api/types";

type Fault = Api["Fault"];

export function inject(body: Fault) {
  return answer(api.POST("/api/v1/bench/faults", { body }));
}

export interface Offer {
  label: string;
  about: string;
  fault: Fault;
}

export const WIRE_FAULTS: Offer[] = [
  { label: "Break the wire", about: "No force and an open circuit, until a new wire.", fault: { kind: "break_wire" } },
  { label: "Slip a clamp", about: "Half a millimetre of wire slides out.", fault: { kind: "slip" } },
  {
    label: "Wrong diameter",
    about: "The wire is a third thicker than its specimen says.",
    fault: { kind: "wrong_diameter" },
  },
  { label: "Short the leads", about: "The supply's leads touch.", fault: { kind: "short" } },
];

export const RIG_FAULTS: Offer[] = [
  { label: "Drift the load cell", about: "Its zero wanders by 10 mN a second.", fault: { kind: "drift" } },
  { label: "Pull on the load cell", about: "Something adds 6 N.", fault: { kind: "load_step" } },
  { label: "Trip the drive", about: "Its amplifier stays off until acknowledged.", fault: { kind: "drive_fault" } },
  { label: "Jam the carriage", about: "It stands, and its controller does not notice.", fault: { kind: "stall" } },
  { label: "Switch the supply on", about: "Someone sets 100 mA at its front panel.", fault: { kind: "switch_on" } },
];

export const LINK_FAULTS = [
  ["unplug", "Unplug"],
  ["replug", "Plug in"],
  ["mute", "Mute"],
  ["unmute", "Unmute"],
  ["late_reply", "Late reply"],
  ["garbage", "Garbage"],
] as const;
