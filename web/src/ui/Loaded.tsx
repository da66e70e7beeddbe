import type { ComponentChildren } from "preact";
import type { Resource } from "../api/useResource";
import { ProblemNote } from "./Note";

/** Shows `children` once the resource is there, and otherwise why it is not. */
export function Loaded<T>({ from, children }: { from: Resource<T>; children: (data: T) => ComponentChildren }) {
  if (from.problem) return <ProblemNote problem={from.problem} />;
  if (from.data === undefined) {
    return (
      <div class="empty soft" aria-busy="true">
        Loading…
      </div>
    );
  }
  return <>{children(from.data)}</>;
}
