import { expect, test } from "vitest";
import { digits, duration, grouped, measured, setPoint } from "../../src/units/format";
import { listTextOf, quantitiesOf, quantityOf, textOf } from "../../src/units/quantity";
import { units } from "../../src/units/units";

test.each([
  ["4.5", "4.5 %"],
  [" 4,5 ", "4,5 %"],
  ["−1e-2", "−1e-2 %"],
  [".5", ".5 %"],
  ["45 ‰", "45 ‰"],
  ["lots", "lots"],
  ["", ""],
])("a field's %j is sent as %j, never as a bare SI number", (text, sent) => {
  expect(quantityOf(text, units.strain)).toBe(sent);
});

test("a stored quantity is shown in the field's unit, without rounding noise", () => {
  expect(textOf(0.035, units.strain)).toBe("3.5");
  expect(textOf(0.0005, units.strainRate)).toBe("5e-4");
  expect(textOf(298.15, units.temperature)).toBe("25");
  expect(textOf("310 mW", units.power)).toBe("310");
});

test("a unit that only ends like the field's is kept", () => {
  expect(textOf("0.5 %/s", units.strainRate)).toBe("0.5 %/s");
  expect(textOf("20 ms", units.time)).toBe("20 ms");
});

test("a comma parts a list only before a space, since it may mark decimals", () => {
  expect(quantitiesOf("0,5, 310; 0.4 W,", units.power)).toEqual(["0,5 mW", "310 mW", "0.4 W"]);
  expect(listTextOf([0.0005, "310 mW", "0.4 W"], units.power)).toBe("0.5, 310, 0.4 W");
});

test("readings have a true minus, no negative zero, and a dash when absent", () => {
  expect(digits(-0.0123, units.force)).toBe("−0.012");
  expect(digits(-0.0001, units.force)).toBe("0.000");
  expect([measured(null, units.force), measured(NaN, units.force)]).toEqual(["–", "–"]);
  expect(setPoint(0.005, units.strainRate)).toBe("5e-3\u00a0/s");
});

test("durations carry over instead of showing 60", () => {
  expect([59.4, 59.6, 3599.7, 7195].map(duration)).toEqual(["59 s", "1 min 00 s", "1 h 00 min", "2 h 00 min"]);
  expect([9999, 1234567].map(grouped)).toEqual(["9999", "1\u2009234\u2009567"]);
});
