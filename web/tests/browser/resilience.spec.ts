import { expect, type Page } from "@playwright/test";
import { expectDrawn, fill, follow, panel, press, rigState } from "../support/console";
import { test } from "../support/fixtures";
import { triangle } from "../support/server";

const LOST_CONNECTION = /ERR_CONNECTION|ERR_EMPTY_RESPONSE|ERR_SOCKET|WebSocket/;

/** Timed by the page itself, so that a slow test runner does not count. */
async function msUntilStale(page: Page, cut: () => unknown): Promise<number> {
  const watch = await page.evaluateHandle(() => ({
    shownAt: new Promise<number>((resolve) => {
      const look = () => document.querySelector("[role=alert][aria-label^=Stale]") && resolve(Date.now());
      new MutationObserver(look).observe(document.body, { childList: true, subtree: true });
    }),
  }));
  const cutAt = Date.now();
  await cut();
  return (await watch.evaluate(({ shownAt }) => shownAt)) - cutAt;
}

test("a dead or frozen server shows as stale, and the page fills in when it is back", async ({
  page,
  server,
  expectedErrors,
}) => {
  expectedErrors.push(LOST_CONNECTION);
  const stale = page.getByRole("alert", { name: "Stale" });
  await page.goto("/");
  await expect(rigState(page)).toHaveText("Idle");

  const frozenMs = await msUntilStale(page, () => server.signal("SIGSTOP"));
  await expect(rigState(page)).toHaveText("Unknown");
  server.signal("SIGCONT");
  await expect(stale).toBeHidden();

  const killedMs = await msUntilStale(page, () => server.kill());
  console.log(`stale banner: ${killedMs} ms after SIGKILL, ${frozenMs} ms after SIGSTOP`);
  expect(Math.max(frozenMs, killedMs)).toBeLessThan(2000);
  await page.getByRole("button", { name: "Emergency stop" }).click();
  await expect(page.getByRole("alert", { name: "The emergency stop is not confirmed" })).toBeVisible();
  await press(page, "Dismiss");

  // A whole run goes by while the page cannot hear of it.
  await page.context().setOffline(true);
  expectedErrors.push(/ERR_INTERNET_DISCONNECTED/);
  await server.start();
  await server.call("POST", "/runs", triangle(2, "Unseen"));
  await expect.poll(() => server.call("GET", "/runs/1")).toMatchObject({ status: "completed" });
  await expect(stale).toBeVisible();
  await page.context().setOffline(false);

  await expect(stale).toBeHidden();
  await expect(page.getByRole("group", { name: "Last run" })).toContainText("Unseen");
  await expectDrawn(panel(page, "Stress–strain").getByRole("img"));
  await expectDrawn(panel(page, "Traces").getByRole("img").first());
});

test("markup in a specimen's name stays text", async ({ page, server }) => {
  const name = '<img src=x onerror="document.title=1"><b>&amp;</b>';
  const expectAsText = async (where = page.getByRole("main")) => {
    await expect(where.getByText(name).first()).toBeVisible();
    await expect(where.locator("img[src=x], b")).toHaveCount(0);
  };
  await page.goto("/setup/specimens/1");
  await fill(page, { Name: name });
  await press(page, "Save changes");
  await expectAsText();
  await expectAsText(page.getByRole("banner"));
  await expect(page).toHaveTitle(`${name} · smarig`);

  await server.call("POST", "/runs", triangle(1));
  await page.goto("/results");
  await expectAsText();
  await follow(page, "Test");
  await expectAsText();
});
