import type { WebSocket } from "ws";

const SUBSCRIBE = JSON.stringify({ jsonrpc: "2.0", id: 1, method: "slotSubscribe" });
const RECONNECT_MS = 2000;
/** A subscription that has been silent this long is treated as dead. */
const SILENCE_MS = 10_000;

/** Solana's convention: the next port if one is named, and otherwise the same. */
export function webSocketUrlOf(rpc: URL): string {
  const url = new URL(rpc.href.replace(/^http/, "ws"));
  if (url.port) url.port = String(Number(url.port) + 1);
  return url.href;
}

/** Follows `slotSubscribe`, reconnecting as needed, until `signal` aborts. It does not keep the process alive. */
export async function followSlots(
  url: string,
  onSlot: (slot: number) => void,
  signal: AbortSignal,
): Promise<void> {
  const { WebSocket } = await import("ws");
  let socket: WebSocket | undefined;
  let timer: NodeJS.Timeout | undefined;
  const connect = (): void => {
    const opened = new WebSocket(url, { maxPayload: 64 * 1024 });
    const silence = setTimeout(() => opened.terminate(), SILENCE_MS).unref();
    socket = opened;
    opened.on("upgrade", (response) => response.socket.unref());
    opened.on("open", () => opened.send(SUBSCRIBE));
    opened.on("message", (message) => {
      const slot = slotOf(String(message));
      if (slot === undefined) return;
      silence.refresh();
      onSlot(slot);
    });
    // A "close" follows, and meanwhile the caller polls.
    opened.on("error", () => {});
    opened.on("close", () => {
      clearTimeout(silence);
      if (!signal.aborted) timer = setTimeout(connect, RECONNECT_MS).unref();
    });
  };
  if (signal.aborted) return;
  signal.addEventListener("abort", () => {
    clearTimeout(timer);
    socket?.terminate();
  });
  connect();
}

export function isSlot(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}

function slotOf(message: string): number | undefined {
  try {
    const slot: unknown = JSON.parse(message).params.result.slot;
    return isSlot(slot) ? slot : undefined;
  } catch {
    return undefined;
  }
}
