import type { Tabs } from "../../ui/View";

export const CALIBRATION_TABS: Tabs = [
  ["/calibration", "Fit a material"],
  ["/calibration/materials", "Materials"],
];
