/** A material file's numbers, in the units in which one would write them. */
import { shortest } from "../../units/format";

type Scale = readonly [symbol: string, size: number];

const PLAIN: Scale = ["", 1];
/** The first pattern that fits a parameter's key gives its unit. */
const SCALES: [RegExp, Scale][] = [
  [/_modulus$/, ["GPa", 1e9]],
  [/_strain$/, ["%", 1e-2]],
  [/_temperature$/, ["K", 1]],
  [/density$/, ["kg/m³", 1]],
  [/specific_heat$/, ["J/(kg·K)", 1]],
  [/latent_heat$/, ["kJ/kg", 1e3]],
  [/heat_transfer$/, ["W/(m²·K)", 1]],
  [/_resistivity$/, ["µΩ·m", 1e-6]],
  [/_coefficient$/, ["/K", 1]],
  [/^temperature_slope\.(left|right|linear|offset)$/, ["MPa/K", 1e6]],
  [/loading\.(left|right|linear|offset)$/, ["MPa", 1e6]],
];
/** In the order of the material file. Its other tables are never fitted. */
const TABLES = ["mechanical", "thermal", "electrical", "loading", "unloading", "temperature_slope", "minor_loops"];

export interface Parameter {
  /** As `--fix` and `--bound` name it. */
  key: string;
  symbol: string;
  text: string;
}

export function parametersOf(material: unknown): Parameter[] {
  const tables = material as Record<string, Record<string, number> | undefined>;
  return TABLES.flatMap((table) =>
    Object.entries(tables[table] ?? {}).map(([name, si]) => {
      const key = `${table}.${name}`;
      const [symbol, size] = SCALES.find(([pattern]) => pattern.test(key))?.[1] ?? PLAIN;
      return { key, symbol, text: shortest(si / size, 4).replace(/^-/, "−") };
    }),
  );
}
