import type { Signal } from "@preact/signals";
import { watchChanges, type Topic } from "./changes";
import { paced } from "./paced";

const RETRY_MS = 2000;

/** Keeps a signal at the server's latest answer, asking until there is one. Returns the function that ends this. */
export function keepCurrent<T>(target: Signal<T | undefined>, topics: Topic[], ask: () => Promise<T>): () => void {
  let wanted = true;
  let retry: ReturnType<typeof setTimeout> | undefined;
  const refresh = paced(async () => {
    clearTimeout(retry);
    try {
      if (wanted) target.value = await ask();
    } catch {
      retry = setTimeout(refresh, RETRY_MS);
    }
  });
  const endWatch = watchChanges(topics, refresh);
  refresh();
  return () => {
    wanted = false;
    endWatch();
  };
}
