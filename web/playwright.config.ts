import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { defineConfig } from "@playwright/test";

/** The system's Chromium. Playwright's own download is never used. */
function chromium(): string {
  const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
  const found = process.env.CHROMIUM ?? onPath.find((path) => existsSync(path));
  if (!found) throw new Error("There is no `chromium` on the PATH. Install it, or set CHROMIUM to the browser's path.");
  return found;
}

export default defineConfig({
  testDir: "tests/browser",
  workers: 1,
  reporter: "list",
  // Wide margins, for a debug binary on a busy machine. No test waits for them.
  timeout: 240_000,
  expect: { timeout: 30_000 },
  use: {
    viewport: { width: 1440, height: 900 },
    actionTimeout: 30_000,
    screenshot: "only-on-failure",
    launchOptions: { executablePath: chromium() },
  },
});
