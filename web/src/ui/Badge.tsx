import type { ComponentChildren } from "preact";

export type Tone = "plain" | "active" | "good" | "warn" | "bad" | "simulated";

export function Badge({ tone = "plain", children }: { tone?: Tone; children: ComponentChildren }) {
  return <span class={`badge tone-${tone}`}>{children}</span>;
}

export function SimulatedBadge({ when }: { when: boolean | null | undefined }) {
  return when ? <Badge tone="simulated">Simulated</Badge> : null;
}
