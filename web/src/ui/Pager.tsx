import { queryNumber, setQuery } from "../app/router";
import { grouped } from "../units/format";
import { IconButton } from "./Icon";

export const PAGE_SIZE = 50;

/** The page that the address asks for. `name` tells the lists of one view apart. */
export function paging(name = "offset"): { offset: number; limit: number } {
  return { offset: Math.max(0, Math.floor(queryNumber(name) ?? 0)), limit: PAGE_SIZE };
}

export function Pager({ total, name = "offset" }: { total: number; name?: string }) {
  const { offset, limit } = paging(name);
  if (offset === 0 && total <= limit) return null;
  const turnTo = (next: number) => setQuery({ [name]: next > 0 ? next : undefined });
  return (
    <div class="row">
      <span class="soft push">
        {grouped(Math.min(offset + 1, total))}–{grouped(Math.min(offset + limit, total))} of {grouped(total)}
      </span>
      <IconButton icon="left" label="Previous page" disabled={offset === 0} onClick={() => turnTo(offset - limit)} />
      <IconButton
        icon="right"
        label="Next page"
        disabled={offset + limit >= total}
        onClick={() => turnTo(offset + limit)}
      />
    </div>
  );
}
