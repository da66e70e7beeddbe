import type { ComponentChildren } from "preact";
import { Icon } from "./Icon";

interface Props {
  tone: "warn" | "bad";
  title: string;
  action?: ComponentChildren;
  children: ComponentChildren;
}

export function Banner({ tone, title, action, children }: Props) {
  return (
    <div class={`banner tone-${tone}`} role="alert" aria-label={title}>
      <Icon name="warning" />
      <div>
        <strong class="banner-title">{title}</strong> {children}
      </div>
      {action}
    </div>
  );
}
