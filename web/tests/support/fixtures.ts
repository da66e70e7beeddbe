import { test as base, expect } from "@playwright/test";
import { Server } from "./server";

interface Fixtures {
  /** The flags of `smarig serve`. */
  flags: string;
  /** The role of each token to make. */
  tokens: Record<string, string>;
  server: Server;
  /** Every test ends with no error in the browser's console, but for those that it has added a pattern for. */
  expectedErrors: RegExp[];
}

export const test = base.extend<Fixtures>({
  flags: ["--speed 50", { option: true }],
  tokens: [{}, { option: true }],
  server: async ({ flags, tokens }, use) => {
    const server = new Server(flags.split(" "));
    try {
      for (const [name, role] of Object.entries(tokens)) server.addToken(name, role);
      await server.start();
      await use(server);
    } finally {
      await server.remove();
    }
  },
  baseURL: ({ server }, use) => use(server.url),
  expectedErrors: [
    async ({ context }, use) => {
      const expected: RegExp[] = [];
      const errors: string[] = [];
      context.on("weberror", (error) => errors.push(String(error.error().stack)));
      context.on("console", (message) => {
        if (message.type() === "error") errors.push(`${message.text()} (${message.location().url})`);
      });
      await use(expected);
      expect(errors.filter((error) => !expected.some((pattern) => pattern.test(error)))).toEqual([]);
    },
    { auto: true },
  ],
});

/** Chromium logs each refused request as an error. */
export const REFUSED_INPUT = /status of 422/;
