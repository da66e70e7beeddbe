import { expect, test } from "vitest";
import type { Api } from "../../src/api/types";
import { channelOf, withChannel } from "../../src/views/import/columns";
import { inFormWords } from "../../src/views/import/wording";

test.each([
  [
    "give one with --unit force=UNIT (N), or leave it out with --column force=none",
    "give one with “Unit” (N), or leave it out with “Not used”",
  ],
  ["--column strain=4 uses it; --unit strain=% changes that", "“Read as” uses it; “Unit” % changes that"],
  ["a cell of --x is odd; see --from-line", "a cell of --x is odd; see “From line”"],
])("%j names the form's fields", (message, shown) => {
  expect(inFormWords(message)).toBe(shown);
});

test("giving a column another channel leaves out the one that it held", () => {
  const [first, second] = [
    { number: 1, channel: "force" },
    { number: 2, channel: "stress" },
  ] as [Api["ColumnReading"], Api["ColumnReading"]];
  const options = withChannel({ units: { force: "kN", time: "s" } }, first, "stress");
  expect(options).toEqual({ columns: { force: "none", stress: "1" }, units: { time: "s" } });
  expect([channelOf(first, options), channelOf(second, options)]).toEqual(["stress", undefined]);
});
