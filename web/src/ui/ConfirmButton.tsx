import type { ComponentChildren } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";

interface Props {
  question: string;
  /** Names the act, such as "Delete run". */
  answer: string;
  onConfirm: () => void;
  disabled?: boolean;
  class?: string;
  children: ComponentChildren;
}

/** Asks in place. The console has no dialogs, so that nothing ever covers or disables the emergency stop. */
export function ConfirmButton({ question, answer, onConfirm, disabled, class: extra, children }: Props) {
  const [asking, setAsking] = useState<boolean>();
  const safeButton = useRef<HTMLButtonElement>(null);
  useEffect(() => {
    if (asking !== undefined) safeButton.current?.focus();
  }, [asking]);

  if (!asking) {
    return (
      <button type="button" class={extra} disabled={disabled} ref={safeButton} onClick={() => setAsking(true)}>
        {children}
      </button>
    );
  }
  const confirm = () => {
    setAsking(false);
    onConfirm();
  };
  return (
    <span class="row" role="group" aria-label={question}>
      <span>{question}</span>
      <button type="button" class={`danger ${extra ?? ""}`} disabled={disabled} onClick={confirm}>
        {answer}
      </button>
      <button type="button" class={extra} ref={safeButton} onClick={() => setAsking(false)}>
        Cancel
      </button>
    </span>
  );
}
