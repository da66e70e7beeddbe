/** Says why the button beside it is disabled. */
export function Hindrance({ reason }: { reason: string | undefined }) {
  return reason ? <span class="soft small">{reason}</span> : null;
}
