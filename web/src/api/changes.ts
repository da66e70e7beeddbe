/** Passes on the changes that the server announces, so that views know when to ask again. */
import type { Api } from "./types";

export type Topic = Api["Topic"] | "cycles" | "events";

/** Without a topic, anything may have changed, as after a lost connection. */
type Listener = (topic?: Topic) => void;

const listeners = new Set<Listener>();

export function noteChange(topic?: Topic): void {
  for (const listener of listeners) listener(topic);
}

/** Returns the function that ends the watch. */
export function watchChanges(topics: readonly Topic[], onChange: () => void): () => void {
  const listener: Listener = (topic) => {
    if (topic === undefined || topics.includes(topic)) onChange();
  };
  listeners.add(listener);
  return () => void listeners.delete(listener);
}
