import { signal } from "@preact/signals";
import { answer, api } from "../api/client";
import type { Api } from "../api/types";
import { keepCurrent } from "../api/keepCurrent";

/** Who is signed in here, and who has control of the rig. */
export const session = signal<Api["Session"]>();

/** Returns the function that stops following. */
export function followSession(): () => void {
  return keepCurrent(session, ["control"], () => answer(api.GET("/api/v1/session")));
}

/** Sends a command that answers with the session as it then is. */
export async function changeSession(call: Parameters<typeof answer<Api["Session"]>>[0]): Promise<void> {
  session.value = await answer(call);
}
