import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { Icon } from "./Icon";

interface Props {
  onFile: (file: File) => void;
  compact?: boolean;
  children: ComponentChildren;
}

/** Takes a file by its picker, or dropped anywhere on the page: a near miss would make the browser leave the console. */
export function FileDrop({ onFile, compact, children }: Props) {
  const [hovering, setHovering] = useState(false);
  const take = useRef(onFile);
  take.current = onFile;
  useLayoutEffect(() => {
    const listening = new AbortController();
    const follow = (event: DragEvent) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      setHovering(event.type === "dragover");
      const file = event.type === "drop" ? event.dataTransfer.files[0] : undefined;
      if (file) take.current(file);
    };
    for (const type of ["dragover", "dragleave", "drop"] as const)
      addEventListener(type, follow, { signal: listening.signal });
    return () => listening.abort();
  }, []);

  const picked = (input: HTMLInputElement) => {
    if (input.files?.[0]) onFile(input.files[0]);
    // So that the same file can be picked again after an edit.
    input.value = "";
  };
  return (
    <label class={`file-drop ${hovering ? "hovering" : ""} ${compact ? "compact" : ""}`}>
      <Icon name="upload" />
      {children}
      <input type="file" class="unseen" onChange={({ currentTarget }) => picked(currentTarget)} />
    </label>
  );
}
