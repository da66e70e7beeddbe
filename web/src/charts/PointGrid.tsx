import type { ComponentChildren } from "preact";
import type { Api } from "../api/types";
import { setPoint, type Maybe } from "../units/format";
import { units } from "../units/units";

interface Props<Row> {
  label: string;
  rows: readonly Row[];
  pointOf: (row: Row) => Api["GridPoint"];
  cell: (row: Row) => ComponentChildren;
}

function sortedValues(values: Maybe<number>[]): Maybe<number>[] {
  return [...new Set(values)].sort((a, b) => (a ?? 0) - (b ?? 0));
}

/** A campaign's points as a table: strains across, and powers and rates down. */
export function PointGrid<Row>({ label, rows, pointOf, cell }: Props<Row>) {
  const points = rows.map(pointOf);
  const strains = sortedValues(points.map((point) => point.peak_strain));
  const rates = sortedValues(points.map((point) => point.strain_rate_per_s));
  const powers = sortedValues(points.map((point) => point.power_w));
  // A value listed twice gives several runs at one point.
  const byPoint = new Map<string, Row[]>();
  for (const row of rows) {
    const { peak_strain, strain_rate_per_s, power_w } = pointOf(row);
    const key = [peak_strain, strain_rate_per_s, power_w].join();
    byPoint.set(key, [...(byPoint.get(key) ?? []), row]);
  }

  return (
    <div class="table-scroll" role="group" aria-label={label} tabIndex={0}>
      <table class="point-grid" aria-label={label}>
        <thead>
          <tr>
            <th scope="col">Power</th>
            <th scope="col">Rate</th>
            {strains.map((strain) => (
              <th key={strain} scope="col" class="strain">
                {setPoint(strain, units.strain)} <span class="unseen">peak strain</span>
              </th>
            ))}
          </tr>
        </thead>
        {powers.map((power) => (
          <tbody key={power}>
            {rates.map((rate, place) => (
              <tr key={rate}>
                {place === 0 && (
                  <th scope="rowgroup" rowSpan={rates.length}>
                    {setPoint(power, units.power)}
                  </th>
                )}
                <th scope="row">{setPoint(rate, units.strainRate)}</th>
                {strains.map((strain) => (
                  <td key={strain}>{byPoint.get([strain, rate, power].join())?.map(cell)}</td>
                ))}
              </tr>
            ))}
          </tbody>
        ))}
      </table>
    </div>
  );
}
