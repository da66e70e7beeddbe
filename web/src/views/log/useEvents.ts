import { answer, api } from "../../api/client";
import type { Api } from "../../api/types";
import { useResource } from "../../api/useResource";

/** An event is announced before it is stored, so the log is read a moment after. */
const STORED_WITHIN_MS = 300;

/** The newest events first. */
export function useEvents(filter: { min_severity: Api["Severity"]; offset?: number; limit: number }) {
  const ask = async (query: typeof filter) => {
    await new Promise((resolve) => setTimeout(resolve, STORED_WITHIN_MS));
    return answer(api.GET("/api/v1/events", { params: { query: { ...query, newest_first: true } } }));
  };
  return useResource(filter, ask, { topics: ["events"] });
}
