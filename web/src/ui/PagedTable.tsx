import type { ComponentChildren } from "preact";
import type { Resource } from "../api/useResource";
import { Loaded } from "./Loaded";
import { Pager } from "./Pager";
import { Table, type TableProps } from "./Table";

interface Props<Row> extends Omit<TableProps<Row>, "rows"> {
  from: Resource<{ items: Row[]; total: number }>;
  empty: ComponentChildren;
  /** The address's parameter that holds the page. */
  pager?: string;
}

export function PagedTable<Row>({ from, empty, pager, ...table }: Props<Row>) {
  return (
    <Loaded from={from}>
      {({ items, total }) =>
        total === 0 ? (
          empty
        ) : (
          <>
            <Table {...table} rows={items} />
            <Pager total={total} name={pager} />
          </>
        )
      }
    </Loaded>
  );
}
