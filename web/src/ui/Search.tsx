import { query, setQuery } from "../app/router";

/** Its text is the address's `search` parameter. */
export function Search({ label }: { label: string }) {
  // Not `type="search"`, which teaches people to clear it with Escape, the emergency stop's key.
  return (
    <div class="control search">
      <input
        type="text"
        role="searchbox"
        aria-label={label}
        placeholder={label}
        maxLength={200}
        value={query("search") ?? ""}
        onInput={({ currentTarget }) => setQuery({ search: currentTarget.value, offset: undefined })}
      />
    </div>
  );
}
