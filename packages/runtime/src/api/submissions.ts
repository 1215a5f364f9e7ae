// Adapts the engine's callbacks to promises and iterables.

import { codedError, isIterable, mustBe } from "#bindings";
import type { Engine } from "../engine/engine.js";
import type { Ticket } from "../engine/pending-transactions.js";
import { resultOf, type TransactionResult } from "../results/results.js";
import { Tally, type Totals } from "../results/tally.js";
import { type TransactionInput, wireBytes } from "./transaction-input.js";

/** Transactions that are read only as fast as there is room for them. */
export type TransactionSource = Iterable<TransactionInput> | AsyncIterable<TransactionInput>;

/** For {@link Runtime.submit}, {@link Runtime.submitBundle} and {@link Runtime.stream}. */
export interface SubmitOptions {
  /** Keep logs and return data. */
  logs?: boolean;
  /** Stops the waiting, and any reading of a source. What the runtime has already accepted may still run. */
  signal?: AbortSignal;
}

/** How far a source is read ahead of its results: enough to keep the workers busy, and little enough to stay cached. */
const WINDOW = 4096;
const REFILL_AT = WINDOW - WINDOW / 4;

/** Settles as `promise` does, unless the signal aborts first. */
export function abortable<T>(promise: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (signal === undefined) return promise;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort, { once: true });
    promise.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}

/** Submits transactions, and collects their outcomes as promises, a stream or totals. */
export class Submissions {
  /** Keep the logs of every transaction, for a server's history. A result still has them only on request. */
  keepsLogs = false;

  constructor(private readonly engine: Engine) {}

  one(bytes: Uint8Array, { logs, signal }: SubmitOptions): Promise<TransactionResult> {
    const [ticket, result] = this.promisedTicket(logs, signal);
    void this.engine.submit(bytes, ticket);
    return abortable(result, signal);
  }

  bundle(members: Uint8Array[], { logs, signal }: SubmitOptions): Promise<TransactionResult[]> {
    const promised = members.map(() => this.promisedTicket(logs, signal));
    const tickets = promised.map(([ticket]) => ticket);
    void this.engine.submitBundle(members, tickets);
    return abortable(Promise.all(promised.map(([, result]) => result)), signal);
  }

  async all(source: TransactionSource, signal: AbortSignal | undefined): Promise<Totals> {
    const tally = new Tally();
    let taken = 0;
    let wakeAt = -1;
    let onSettled: (() => void) | undefined;
    const untilPending = (count: number): Promise<void> =>
      new Promise((resolve) => {
        wakeAt = count;
        onSettled = () => {
          wakeAt = -1;
          resolve();
        };
      });
    const pause = (): Promise<void> | undefined =>
      taken - tally.received < WINDOW ? undefined : untilPending(REFILL_AT);
    const settle: Ticket["settle"] = (outcome) => {
      tally.outcome(outcome);
      if (taken - tally.received <= wakeAt) onSettled?.();
    };
    const [plain, withLogs] = [{ settle }, { settle, logs: true }];
    const nextTicket = (): Ticket => {
      taken++;
      return this.keepsLogs ? withLogs : plain;
    };
    await abortable(
      this.read(source, nextTicket, () => signal?.aborted === true, pause),
      signal,
    );
    if (tally.received < taken) await abortable(untilPending(0), signal);
    if (this.engine.failure) throw this.engine.failure;
    return tally.totals;
  }

  async *stream(
    source: TransactionSource,
    { logs, signal }: SubmitOptions,
  ): AsyncGenerator<TransactionResult> {
    const window: (TransactionResult | undefined)[] = new Array(WINDOW).fill(undefined);
    let [head, tail, hasEnded, isAbandoned] = [0, 0, false, false];
    let wakeConsumer: (() => void) | undefined;
    let wakeReader: (() => void) | undefined;
    const nextTicket = (): Ticket => {
      const place = tail++;
      const settle: Ticket["settle"] = (outcome) => {
        window[place % WINDOW] = resultOf(outcome, logs === true);
        if (place === head) wakeConsumer?.();
      };
      return { logs: logs || this.keepsLogs, settle };
    };
    const pause = (): Promise<void> | undefined =>
      tail - head < WINDOW ? undefined : new Promise((resolve) => (wakeReader = resolve));
    const reading = this.read(source, nextTicket, () => isAbandoned || signal?.aborted === true, pause);
    const end = (): void => {
      hasEnded = true;
      wakeConsumer?.();
    };
    reading.then(end, end);
    try {
      while (head < tail || !hasEnded) {
        signal?.throwIfAborted();
        const result = window[head % WINDOW];
        if (result === undefined) {
          await abortable(new Promise<void>((resolve) => (wakeConsumer = resolve)), signal);
          continue;
        }
        if (!result.included && this.engine.failure) throw this.engine.failure;
        window[head++ % WINDOW] = undefined;
        if (tail - head === REFILL_AT) wakeReader?.();
        yield result;
      }
      // A source that threw does so here, after the results of what it gave.
      await reading;
    } finally {
      isAbandoned = true;
      wakeReader?.();
    }
  }

  private async read(
    source: TransactionSource,
    nextTicket: () => Ticket,
    isStopped: () => boolean,
    pause: () => Promise<void> | undefined,
  ): Promise<void> {
    const { engine } = this;
    const offer = (input: TransactionInput): Promise<void> | undefined => {
      if (engine.isClosing)
        throw engine.failure ?? codedError("ERR_CLOSED", "the runtime closed before the source ended");
      return engine.submit(wireBytes(input), nextTicket())?.then(pause) ?? pause();
    };
    if (Symbol.asyncIterator in Object(source)) {
      for await (const input of source) {
        if (isStopped()) return;
        await offer(input);
      }
      return;
    }
    if (!isIterable(source) || ArrayBuffer.isView(source))
      throw mustBe("a source", "an iterable of transactions, or an async one", source);
    for (const input of source) {
      if (isStopped()) return;
      const wait = offer(input);
      if (wait !== undefined) await wait;
    }
  }

  private promisedTicket(logs?: boolean, signal?: AbortSignal): [Ticket, Promise<TransactionResult>] {
    let settle: Ticket["settle"];
    const result = new Promise<TransactionResult>((resolve, reject) => {
      settle = (outcome) => {
        const { failure } = this.engine;
        if (failure && outcome.reason !== 0) reject(failure);
        else resolve(resultOf(outcome, logs === true));
      };
    });
    return [{ logs: logs || this.keepsLogs, signal, settle }, result];
  }
}
