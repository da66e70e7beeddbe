import type { components } from "./schema";

/** The API's types by name. `npm run api` generates them from docs/openapi.json. */
export type Api = components["schemas"];
