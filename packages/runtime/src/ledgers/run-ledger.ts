import type { BlockLimits } from "#bindings";
import { Bank, type GenesisOptions } from "#worker";
import { Engine, type EngineOptions } from "../engine/engine.js";
import type { Ticket } from "../engine/pending-transactions.js";
import type { Feed } from "./feed.js";

export interface RunLedgerOptions extends EngineOptions {
  /** Attached to every transaction. */
  ticket?: Ticket;
  /** Adds observers and plugins, and may load accounts, while the workers start. */
  prepare?(engine: Engine): unknown;
  /** Nothing is submitted until it resolves. */
  startWhen?: Promise<void>;
  /** Called once all of the input has been submitted. */
  onSubmitted?(engine: Engine): void;
  /** Ends the run after the open slot. */
  signal?: AbortSignal;
}

/** A bank for a ledger's header. `limits` overrides the header's. */
export function bankOfHeader(header: GenesisOptions, limits: Partial<BlockLimits> = {}): Bank {
  return Bank.create({ ...header, limits: { ...header.limits, ...limits } });
}

/**
 * Packs and executes the rest of `feed` on `bank`, each block from a full buffer, or by the clock with `slotMs`.
 * Resolves with the closed engine, and with how long it waited for `startWhen`. Rejects if the input is bad or the
 * engine fails. Plugins may still be at work: `engine.finish` waits for them.
 */
export async function runLedger(
  feed: Feed,
  bank: Bank,
  options: RunLedgerOptions,
): Promise<{ engine: Engine; waitedMs: number }> {
  const { signal } = options;
  const isTimed = Boolean(options.slotMs);
  const engine = Engine.start(bank, { ...options, gather: !isTimed, paused: isTimed, lossless: true });
  const interrupt = (): void => void engine.close("slot");
  try {
    await options.prepare?.(engine);
    if (signal?.aborted) interrupt();
    signal?.addEventListener("abort", interrupt);
    const waitStart = performance.now();
    await Promise.race([options.startWhen, engine.closed]);
    const waitedMs = performance.now() - waitStart;
    if (isTimed) {
      await Promise.race([engine.ready.catch(() => {}), engine.closed]);
      engine.resume();
    }
    const feeding = feed.into(engine, options.ticket).catch((error: unknown) => {
      if (!engine.isClosing) throw error;
    });
    // A closed engine must not wait for a silent pipe.
    await Promise.race([feeding, engine.closed]);
    options.onSubmitted?.(engine);
    await engine.close();
    if (engine.failure) throw engine.failure;
    return { engine, waitedMs };
  } catch (error) {
    await engine.finish("now").catch(() => {});
    throw error;
  }
}
