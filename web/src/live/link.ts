/** A WebSocket that notices silence and reconnects by itself. */

/** The server sends a status five times a second. */
const STALE_AFTER_MS = 1300;
/** A frozen server or a pulled cable closes nothing, so a silent socket is given up. */
const ABANDON_AFTER_MS = 5000;
const RETRY_MS = 700;

export interface Listener {
  /** `first` is true for the first message of each connection. */
  onText: (text: string, first: boolean) => void;
  onStale: () => void;
}

/** Returns the function that ends the link. */
export function keepLinked(url: string, listener: Listener): () => void {
  let socket: WebSocket;
  let timers: ReturnType<typeof setTimeout>[] = [];

  const schedule = (...tasks: [task: () => void, afterMs: number][]) => {
    timers.forEach(clearTimeout);
    timers = tasks.map(([task, afterMs]) => setTimeout(task, afterMs));
  };
  const expectMore = () => schedule([listener.onStale, STALE_AFTER_MS], [retry, ABANDON_AFTER_MS]);
  const close = () => {
    socket.onmessage = socket.onclose = null;
    socket.close();
    schedule();
  };
  function retry() {
    close();
    listener.onStale();
    schedule([connect, RETRY_MS]);
  }
  function connect() {
    let first = true;
    socket = new WebSocket(url);
    socket.onclose = retry;
    socket.onmessage = ({ data }: MessageEvent<string>) => {
      expectMore();
      const wasFirst = first;
      first = false;
      listener.onText(data, wasFirst);
    };
    expectMore();
  }

  connect();
  return close;
}
