import { useEffect, useRef, useState } from "preact/hooks";
import { watchChanges, type Topic } from "./changes";
import { paced } from "./paced";
import { Problem } from "./problem";

export interface Resource<T> {
  /** The latest answer. It stays while the next is on its way, so that nothing flickers. */
  data: T | undefined;
  problem: Problem | undefined;
  /** The answer is still that to an earlier question. */
  outdated: boolean;
}

interface Options {
  /** Asks again when one of these changes on the server. It always does after a reconnection. */
  topics?: readonly Topic[];
  /** Asks again this often. */
  everyMs?: number;
  /** Waits for typing to pause. */
  afterMs?: number;
}

/** What the server answers to `question`, kept current. The question is plain data; with none, nothing is asked. */
export function useResource<Question, T>(
  question: Question | undefined,
  ask: (question: Question) => Promise<T>,
  { topics = [], everyMs, afterMs = 0 }: Options = {},
): Resource<T> {
  const key = question === undefined ? undefined : JSON.stringify(question);
  const [answer, setAnswer] = useState<{ key?: string; data?: T; problem?: Problem }>({});
  const latest = useRef({ ask, topics });
  latest.current = { ask, topics };

  useEffect(() => {
    if (key === undefined) return;
    let wanted = true;
    const settle: typeof setAnswer = (next) => wanted && setAnswer(next);
    const refresh = paced(async () => {
      if (!wanted) return;
      try {
        settle({ key, data: await latest.current.ask(JSON.parse(key) as Question) });
      } catch (error) {
        const problem = Problem.from(error);
        // What was on show stays through an outage; the stale banner already says that it is old.
        settle((old) => (problem.code === "unreachable" && old.key === key ? old : { key, problem }));
      }
    });
    const first = setTimeout(refresh, afterMs);
    const repeat = everyMs === undefined ? undefined : setInterval(refresh, everyMs);
    const endWatch = watchChanges(latest.current.topics, refresh);
    return () => {
      wanted = false;
      clearTimeout(first);
      clearInterval(repeat);
      endWatch();
    };
  }, [key, everyMs, afterMs]);

  if (key === undefined) return { data: undefined, problem: undefined, outdated: false };
  return { data: answer.data, problem: answer.problem, outdated: answer.key !== key };
}
