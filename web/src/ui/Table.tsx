import type { ComponentChildren } from "preact";
import { digits, type Maybe } from "../units/format";
import type { Unit } from "../units/units";

export interface Column<Row> {
  head: string;
  cell: (row: Row) => ComponentChildren;
  /** `number`, `text` (users' text, which may break anywhere), `tight`, and `wide-only` to leave it off a tablet. */
  class?: string;
  /** The heading is only for screen readers. */
  unseen?: boolean;
}

export function numberColumn<Row>(name: string, unit: Unit, of: (row: Row) => Maybe<number>, extra = ""): Column<Row> {
  return { head: `${name} (${unit.symbol})`, class: `number ${extra}`, cell: (row) => digits(of(row), unit) };
}

export interface TableProps<Row> {
  label: string;
  columns: readonly Column<Row>[];
  rows: readonly Row[];
  rowKey?: (row: Row) => string | number;
  marked?: (row: Row) => boolean;
  /** Scrolls within a fixed height. */
  short?: boolean;
}

export function Table<Row>({ label, columns, rows, rowKey, marked, short }: TableProps<Row>) {
  return (
    <div class={`table-scroll ${short ? "short" : ""}`} role="group" aria-label={label} tabIndex={0}>
      <table class="data" aria-label={label}>
        <thead>
          <tr>
            {columns.map((column, place) => (
              <th key={place} scope="col" class={column.class}>
                <span class={column.unseen ? "unseen" : undefined}>{column.head}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, rowPlace) => (
            <tr key={rowKey?.(row) ?? rowPlace} class={marked?.(row) ? "marked" : undefined}>
              {columns.map((column, place) => (
                <td key={place} class={column.class}>
                  {column.cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
