import { TpuFlags } from "#bindings";
import type { Warn } from "#ledger";
import { TpuError, type TpuSender, TpuServer, type TpuServerOptions } from "#tpu";
import type { Engine } from "../engine/engine.js";
import { WITH_LOGS } from "./history.js";

/** Feeds an engine from a QUIC port. While the engine is full, senders wait. Undefined where QUIC does not load. */
export async function openTpuPort(
  engine: Engine,
  {
    onArrival,
    ...options
  }: Omit<TpuServerOptions, "onTransaction"> & { onArrival?(bytes: Uint8Array): void },
  warn: Warn,
): Promise<TpuServer | undefined> {
  let server: TpuServer;
  const onTransaction = (bytes: Uint8Array, { staked, addressBytes }: TpuSender): void => {
    const flags = staked ? TpuFlags.FROM_STAKED_NODE : TpuFlags.NONE;
    onArrival?.(bytes);
    const waiting = engine.submit(bytes, WITH_LOGS, flags, addressBytes);
    if (waiting === undefined) return;
    server.pause();
    void waiting.then(() => server.resume());
  };
  try {
    server = await TpuServer.listen({ ...options, onTransaction });
    return server;
  } catch (error) {
    if (!(error instanceof TpuError && error.kind === "quicUnavailable")) throw error;
    warn(`serving RPC only, with no TPU port: ${error.message}`);
    return undefined;
  }
}
