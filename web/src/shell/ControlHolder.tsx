import { Icon } from "../ui/Icon";

export function ControlHolder() {
  return (
    <span class="holder">
      <Icon name="person" />
      This computer
    </span>
  );
}
