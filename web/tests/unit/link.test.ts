import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { keepLinked } from "../../src/live/link";

class FakeSocket {
  static all: FakeSocket[] = [];
  onmessage?: ((event: { data: string }) => void) | null;
  onclose?: (() => void) | null;
  closed = false;

  constructor() {
    FakeSocket.all.push(this);
  }

  close() {
    this.closed = true;
  }
}

const listener = { onText: vi.fn(), onStale: vi.fn() };
const say = (data: string) => FakeSocket.all.at(-1)?.onmessage?.({ data });
let end: () => void;

beforeEach(() => {
  vi.useFakeTimers();
  vi.resetAllMocks();
  vi.stubGlobal("WebSocket", FakeSocket);
  FakeSocket.all = [];
  end = keepLinked("ws://rig", listener);
});

afterEach(() => end());

test("a steady stream never goes stale", () => {
  for (let beat = 0; beat < 100; beat++) {
    say("status");
    vi.advanceTimersByTime(200);
  }
  expect(listener.onStale).not.toHaveBeenCalled();
  expect(FakeSocket.all).toHaveLength(1);
});

test("a silent socket is stale within two seconds, and is then replaced", () => {
  say("status");
  vi.advanceTimersByTime(1900);
  expect(listener.onStale).toHaveBeenCalled();
  vi.advanceTimersByTime(5000);
  expect(FakeSocket.all.map(({ closed }) => closed)).toEqual([true, false]);
});

test("a closed socket is stale at once, and the next one's first message is marked", () => {
  say("a");
  say("b");
  FakeSocket.all[0]?.onclose?.();
  expect(listener.onStale).toHaveBeenCalledOnce();
  vi.advanceTimersByTime(1000);
  say("c");
  expect(listener.onText.mock.calls).toEqual([
    ["a", true],
    ["b", false],
    ["c", true],
  ]);
});

test("an ended link does not come back", () => {
  end();
  vi.advanceTimersByTime(60_000);
  expect(FakeSocket.all).toHaveLength(1);
});
