import type { ComponentChildren } from "preact";

interface Props {
  title: string;
  /** A legend or some buttons, beside the title. */
  aside?: ComponentChildren;
  /** Tables and plots bring their own margins. */
  body?: "padded" | "flush" | "plots";
  class?: string;
  children: ComponentChildren;
}

export function Panel({ title, aside, body = "padded", class: extra = "", children }: Props) {
  return (
    <section class={`panel ${extra}`} aria-label={title}>
      <div class="panel-head">
        <h2>{title}</h2>
        {aside && <div class="row">{aside}</div>}
      </div>
      <div class={`panel-body ${body}`}>{children}</div>
    </section>
  );
}
