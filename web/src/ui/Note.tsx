import type { ComponentChildren } from "preact";
import type { Problem } from "../api/problem";
import { sentence } from "../units/format";
import type { Tone } from "./Badge";
import { Icon, type IconName } from "./Icon";

const ICONS: Partial<Record<Tone, IconName>> = { good: "check", warn: "warning", bad: "warning" };

export function Note({ tone = "plain", children }: { tone?: Tone; children: ComponentChildren }) {
  return (
    <div class={`note tone-${tone}`} role={tone === "bad" ? "alert" : "status"}>
      <Icon name={ICONS[tone] ?? "info"} />
      <div>{children}</div>
    </div>
  );
}

export function ProblemNote({ problem }: { problem: Problem | undefined }) {
  return problem ? (
    <Note tone="bad">{problem.reason === problem.message ? sentence(problem.message) : problem.message}</Note>
  ) : null;
}
