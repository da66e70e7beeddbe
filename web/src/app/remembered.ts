import { signal, type Signal } from "@preact/signals";

/**
 * A signal that survives a reload. Drafts last as long as their tab, and preferences for good. Where the browser
 * forbids storage, it is an ordinary signal.
 */
export function remembered<T>(name: string, initial: T, area: "sessionStorage" | "localStorage" = "sessionStorage") {
  const key = `smarig.${name}`;
  const attempt = <R>(access: (storage: Storage) => R): R | undefined => {
    try {
      return access(window[area]);
    } catch {
      return undefined;
    }
  };
  const stored = attempt((storage) => JSON.parse(storage.getItem(key) ?? "null") as T | null);
  const value: Signal<T> = signal(stored ?? initial);
  value.subscribe((latest) => attempt((storage) => storage.setItem(key, JSON.stringify(latest ?? null))));
  return value;
}
