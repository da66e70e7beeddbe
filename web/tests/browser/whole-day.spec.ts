import { expect } from "@playwright/test";
import type { Api } from "../../src/api/types";
import {
  expectAccessible,
  expectDrawn,
  fill,
  follow,
  mountNewWire,
  openSection,
  panel,
  press,
  readout,
  rigState,
} from "../support/console";
import { test } from "../support/fixtures";

test.use({ flags: "--speed 200" });

test("a day's work, from a new wire to a broken one and back", async ({ page, server }) => {
  await page.goto("/");

  await test.step("mount a wire", async () => {
    await openSection(page, "Set-up");
    await mountNewWire(page, "Wire A");
    await expectAccessible(page);
  });

  await test.step("train it until it is stable", async () => {
    await follow(page.getByRole("main"), "training");
    await fill(page, { "Stable within": "1" });
    await press(page, "Start training");
    await expect(page.getByText(/Converged at cycle \d+/)).toBeVisible({ timeout: 90_000 });
    await expect(page.getByText("Stable", { exact: true })).toHaveCount(3);
    await expectDrawn(page.getByRole("group", { name: "Peak stress" }).getByRole("img"));
    await expectDrawn(panel(page, "Stress–strain").getByRole("img"));
    await expectAccessible(page);

    await follow(page, "measure its length again");
    await press(page, "Measure again");
    await expect(page.getByText(/Mounted, with a length of 101\.[23]/)).toBeVisible();
  });

  await test.step("run a small campaign", async () => {
    await follow(page, "plan a campaign");
    await page.getByLabel("Start from").selectOption("Preset: Quick look");
    await fill(page, { "Cycles a run": "1" });
    await expect(page.getByRole("group", { name: "Prediction" })).toContainText("4 runs, 4 cycles");
    await expectDrawn(panel(page, "Predicted stress–strain").getByRole("img"), "twin");
    await expectAccessible(page);
    await press(page, "Queue and start");
    await expect(page.getByText("4 of 4 done")).toBeVisible({ timeout: 60_000 });
    await expect(page.getByRole("table", { name: "Stress FIT" }).getByRole("link")).toHaveText(
      Array(4).fill(/^\d\d\.\d$/),
    );
    await expectAccessible(page);
  });

  await test.step("calibrate, and adopt the material", async () => {
    await follow(page, "Calibrate on it");
    await page.getByLabel("Hold out run 3").check();
    await expectAccessible(page);
    await press(page, "Calibrate");
    await expect(panel(page, "Adopt")).toBeVisible({ timeout: 120_000 });
    expect(await readout(page, "FIT, held out")).toBeGreaterThan(90);
    await expectDrawn(page.getByRole("img", { name: "Stress (MPa)" }), "twin", 0.4);
    await press(page, "Adopt the material");
    await expect(page.getByText("the twin of Wire A uses it")).toBeVisible();
    expect((await server.call<Api["LabStatus"]>("GET", "/rig")).mount.material_name).toBe("Wire A");
    await expectAccessible(page);
  });

  await test.step("open the report", async () => {
    await openSection(page, "Results");
    await follow(page, "Campaigns");
    await follow(page, "Quick look");
    const [report] = await Promise.all([page.waitForEvent("popup"), follow(page, "Report")]);
    await expect(report.getByRole("heading", { level: 1 })).toContainText("Quick look");
    await expect(report.locator("body")).toContainText("Wire A");
    await expectAccessible(report);
    await report.close();
  });

  await test.step("break the wire", async () => {
    await openSection(page, "Bench");
    await press(page, "5×");
    await openSection(page, "Live");
    await fill(page, { Cycles: "1000" });
    await press(page, "Start");
    await expect(panel(page, "Under way")).toContainText("of 1000");
    await openSection(page, "Bench");
    await press(page, "Break the wire");
    await expect(rigState(page)).toHaveText("Faulted");
    await expect(page.getByRole("alert", { name: "Broken wire" })).toContainText("mount a new wire");
    await press(page, "200×");
    await expectAccessible(page);
  });

  await test.step("recover with a new one", async () => {
    await follow(page, "Mounting guide");
    await press(page, "Acknowledge");
    await mountNewWire(page, "Wire B");
    await follow(page, "first test");
    await fill(page, { Cycles: "1" });
    await press(page, "Start");
    await expect(page.getByRole("group", { name: "Last run" })).toContainText("Completed");
    const { items } = await server.call<Api["Page_Run"]>("GET", "/runs?limit=2");
    expect(items).toMatchObject([
      { specimen_name: "Wire B", status: "completed" },
      { specimen_name: "Wire A", status: "faulted" },
    ]);
  });
});
