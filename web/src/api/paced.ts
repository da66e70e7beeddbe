/** Refreshes come no faster than this, however fast the bench runs. */
const REST_MS = 300;

/**
 * Gives a function that asks for `task` to be run. It runs one at a time, with a rest after each, and all the
 * requests that come meanwhile make one more run. The task must not throw.
 */
export function paced(task: () => Promise<void>): () => void {
  let working = false;
  let wanted = false;
  const work = async () => {
    working = true;
    while (wanted) {
      wanted = false;
      await task();
      await new Promise((resolve) => setTimeout(resolve, REST_MS));
    }
    working = false;
  };
  return () => {
    wanted = true;
    if (!working) void work();
  };
}
