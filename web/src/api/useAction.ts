import { useRef, useState } from "preact/hooks";
import { Problem } from "./problem";

export interface Action {
  /** Runs a command, unless one is already under way: a double click must not start two. */
  run: (command: () => Promise<unknown>) => void;
  busy: boolean;
  /** Why the latest command failed. */
  problem: Problem | undefined;
  clear: () => void;
}

export function useAction(): Action {
  const [state, setState] = useState<{ busy: boolean; problem?: Problem }>({ busy: false });
  const underWay = useRef(false);
  const settle = (problem?: Problem) => {
    underWay.current = false;
    setState({ busy: false, problem });
  };
  return {
    busy: state.busy,
    problem: state.problem,
    clear: () => setState(({ busy }) => ({ busy })),
    run(command) {
      if (underWay.current) return;
      underWay.current = true;
      setState({ busy: true });
      command().then(
        () => settle(),
        (error: unknown) => settle(Problem.from(error)),
      );
    },
  };
}
