/** How old a sample is when it reaches each of 50 viewers, with the bench in real time. */
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "@playwright/test";
import WebSocket from "ws";
import type { Api } from "../src/api/types";
import { Server, triangle } from "../tests/support/server";
import { spread } from "./figures";

const VIEWERS = 50;

interface Arrival {
  atMs: number;
  text: Buffer;
}

/** Only notes what comes and when, so that one viewer's parsing does not delay the others in this process. */
async function watch(url: string): Promise<{ socket: WebSocket; arrivals: Arrival[] }> {
  const socket = new WebSocket(`${url.replace("http", "ws")}/api/v1/live?thin=true`);
  const arrivals: Arrival[] = [];
  socket.on("message", (text: Buffer) => arrivals.push({ atMs: Date.now(), text }));
  await once(socket, "open");
  return { socket, arrivals };
}

function samplesIn(arrivals: Arrival[], runId: number) {
  return arrivals.flatMap(({ atMs, text }) => {
    const message = JSON.parse(text.toString()) as Api["LiveMessage"];
    if (message.type !== "samples" || message.run_id !== runId) return [];
    return message.samples.map(({ index, time_s }) => ({ index, time_s, atMs, sentAtMs: message.sent_at_ms }));
  });
}

test(`${VIEWERS} viewers`, async () => {
  const server = new Server([]);
  try {
    await server.start();
    const viewers = await Promise.all(Array.from({ length: VIEWERS }, () => watch(server.url)));
    let run = await server.call<Api["Run"]>("POST", "/runs", triangle(1));
    while (run.ended_at === null) {
      await sleep(1000);
      run = await server.call<Api["Run"]>("GET", `/runs/${run.id}`);
    }
    await sleep(200);
    for (const { socket } of viewers) socket.close();
    expect(run.status).toBe("completed");

    const received = viewers.flatMap(({ arrivals }) => samplesIn(arrivals, run.id));
    const { sample_rate_hz } = await server.call<Api["Settings"]>("GET", "/rig/settings");
    const due = Math.round(run.duration_s * sample_rate_hz) + 1;
    // The run's start is stamped before it is stored and begun, so the delay errs on the long side.
    const startMs = Date.parse(run.started_at);
    console.log(`${VIEWERS} viewers of a run of ${run.duration_s.toFixed(1)} s at ${sample_rate_hz} Hz`);
    console.log(`  sample to client: ${spread(received.map(({ atMs, time_s }) => atMs - startMs - 1000 * time_s))}`);
    console.log(`  of which sending: ${spread(received.map(({ atMs, sentAtMs }) => atMs - sentAtMs))}`);
    console.log(`  lost by the rig: ${due - run.sample_count} of ${due}`);
    console.log(`  lost on the way: ${VIEWERS * run.sample_count - received.length} of ${VIEWERS * run.sample_count}`);
  } finally {
    await server.remove();
  }
});
