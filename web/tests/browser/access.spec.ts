import { expect, type Page } from "@playwright/test";
import { expectAccessible, fill, openSection, press, rigState } from "../support/console";
import { test } from "../support/fixtures";

test.use({ tokens: { ana: "operator", ben: "operator", vic: "viewer" } });

async function signIn(page: Page, token: string | undefined): Promise<void> {
  await fill(page, { "Access token": token ?? "" });
  await press(page, "Sign in");
}

function holder(page: Page) {
  return page.getByRole("link", { name: "In control" });
}

test("one operator has control, a takeover is explicit, and a viewer can stop the rig", async ({
  page: ana,
  browser,
  server,
  expectedErrors,
}) => {
  expectedErrors.push(/status of 401/);
  await ana.goto("/");
  await signIn(ana, "not a token");
  await expect(ana.getByRole("alert")).toBeVisible();
  await expectAccessible(ana);
  await signIn(ana, server.tokens.get("ana"));
  await expect(holder(ana)).toContainText("Nobody");
  await fill(ana, { Cycles: "5000" });
  await press(ana, "Start");
  await expect(holder(ana)).toContainText("You");

  const other = await browser.newPage();
  await other.goto(server.url);
  await signIn(other, server.tokens.get("ben"));
  await expect(holder(other)).toContainText("ana");
  await expect(other.getByRole("button", { name: "Pause" })).toBeDisabled();
  await holder(other).click();
  await press(other, "Take over");
  await press(other, "Take control");
  await expect(holder(ana)).toContainText("ben");
  await expect(ana.getByRole("button", { name: "Pause" })).toBeDisabled();
  await expect(other.getByRole("table", { name: "Audit trail" })).toContainText("POST /runs");
  await expectAccessible(other);

  await press(other, "Sign out");
  await signIn(other, server.tokens.get("vic"));
  await openSection(other, "Live");
  await expect(rigState(other)).toHaveText("Running");
  await other.getByRole("button", { name: "Emergency stop" }).click();
  await expect(rigState(ana)).toHaveText("Faulted");
  await expect(other.getByRole("button", { name: "Acknowledge" })).toBeDisabled();
  await other.close();
});
