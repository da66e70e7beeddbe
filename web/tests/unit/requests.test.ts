import { expect, test, vi } from "vitest";
import { paced } from "../../src/api/paced";
import { Problem } from "../../src/api/problem";
import { takingTurns } from "../../src/api/turns";
import { documentText } from "../../src/views/calibration/documentText";

function refusal(field: string): Problem {
  return Problem.fromResponse(422, { code: "invalid", field, detail: `${field}: expected less` });
}

test("a problem finds its field, and drops the path beside it", () => {
  const problem = refusal("protocol.steps[1].power");
  expect(["steps[1].power", "steps[1]", "steps[0].power"].map((name) => problem.concerns(name))).toEqual([
    true,
    false,
    false,
  ]);
  expect(problem.reason).toBe("expected less");
  expect(refusal("campaign.grid.power[2]").concerns("grid.power")).toBe(true);
});

test("a proxy's error page still gives a problem", () => {
  expect(Problem.fromResponse(502, "<html>").message).toContain("502");
});

test("a burst of changes makes one more refresh, after the one under way", async () => {
  vi.useFakeTimers();
  const task = vi.fn(() => new Promise<void>((resolve) => setTimeout(resolve, 1000)));
  const refresh = paced(task);
  for (let change = 0; change < 50; change++) refresh();
  await vi.advanceTimersByTimeAsync(1000);
  expect(task).toHaveBeenCalledTimes(1);
  await vi.runAllTimersAsync();
  expect(task).toHaveBeenCalledTimes(2);
});

test("reads take turns, and a failed one gives its turn up", async () => {
  const inTurn = takingTurns(2);
  let [running, most] = [0, 0];
  const read = async () => {
    most = Math.max(most, ++running);
    await Promise.resolve();
    running--;
    throw new Error("lost");
  };
  const outcomes = await Promise.allSettled(Array.from({ length: 9 }, () => inTurn(read)));
  expect([most, outcomes.length]).toEqual([2, 9]);
});

test.each([
  ["\ufeff75 µm", "utf8"],
  ["\ufeff75 µm", "utf16le"],
  ["75 µm", "latin1"],
] as const)("a material file with %j in %s is read", async (text, encoding) => {
  expect(await documentText(new Blob([Buffer.from(text, encoding)]))).toBe("75 µm");
});
