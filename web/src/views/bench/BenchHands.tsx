import type { ComponentChildren } from "preact";

/** Stands in for what an operator's hands would do on a real rig. */
export function BenchHands({ children }: { children: ComponentChildren }) {
  return (
    <div class="bench-hands row">
      <strong>On the virtual bench</strong>
      {children}
    </div>
  );
}
