import { session } from "../app/session";
import { Icon } from "../ui/Icon";

export function ControlHolder() {
  const { tokens_required, control } = session.value ?? {};
  const holder = !tokens_required ? "Local" : !control ? "Nobody" : control.yours ? "You" : control.name;
  return (
    <a class={`holder ${control && !control.yours ? "other" : ""}`} href="/access">
      <Icon name="person" />
      <span class="clip">
        <span class="soft">In control</span> <strong class="clip">{holder}</strong>
      </span>
    </a>
  );
}
