import { setTimeout as sleep } from "node:timers/promises";
import type { Warn } from "#ledger";
import type { RpcClient, TpuClient } from "#tpu";
import { explainLosses } from "./explain-losses.js";
import type { Signed } from "./sendable.js";
import { QUIET_MS, QUIET_SLOTS, type SlotTimer } from "./slot-timer.js";
import { StatusReader } from "./statuses.js";

export interface ConfirmationCounts {
  /** Distinct transactions handed to the client. */
  sent: number;
  /** Confirmed, according to the RPC server. */
  landed: number;
  /** Landed transactions that failed in execution. */
  failed: number;
  notLanded: number;
  /** Sends after a transaction's first. */
  resent: number;
  /** Repeats in the input of a signature that was still unconfirmed. */
  duplicates: number;
}

export interface TrackerOptions {
  readonly rpc: RpcClient;
  readonly slots: SlotTimer;
  /** How often a transaction that has not landed is sent again. */
  readonly resends: number;
  /** How long nothing must land before the rest count as lost. Default: `QUIET_SLOTS`, and `QUIET_MS`. */
  readonly waitMs?: number;
  readonly onWarning: Warn;
  onProgress?(counts: ConfirmationCounts): void;
}

const POLL_MS = 200;
const RESEND_BATCH_SIZE = 1024;

/**
 * Tracks transactions until they are confirmed. It resends only once confirmations have stopped, so a leader that is
 * merely slow is not sent its whole backlog again.
 */
export class ConfirmationTracker {
  readonly counts: ConfirmationCounts = {
    sent: 0,
    landed: 0,
    failed: 0,
    notLanded: 0,
    resent: 0,
    duplicates: 0,
  };
  readonly #client: TpuClient;
  readonly #options: TrackerOptions;
  readonly #statuses: StatusReader;
  readonly #unconfirmed = new Map<string, Signed>();

  constructor(client: TpuClient, options: TrackerOptions) {
    this.#client = client;
    this.#options = options;
    this.#statuses = new StatusReader(options.rpc, options.onWarning);
  }

  get unconfirmed(): number {
    return this.#unconfirmed.size;
  }

  async send(transactions: readonly Signed[]): Promise<void> {
    const fresh: Uint8Array[] = [];
    for (const transaction of transactions) {
      const known = this.#unconfirmed.get(transaction.signature);
      if (!known) this.#unconfirmed.set(transaction.signature, transaction);
      this.counts[known ? "duplicates" : "sent"]++;
      // Other bytes under the same signature may be the valid ones, so they are sent too. Only one can land.
      if (!known || Buffer.compare(known.bytes, transaction.bytes) !== 0) fresh.push(transaction.bytes);
    }
    await this.#client.send(fresh);
    this.#options.onProgress?.(this.counts);
  }

  /** Returns when each transaction sent so far has landed, or has been given up. */
  async settle(): Promise<void> {
    for (let round = 0; this.#unconfirmed.size > 0; round++) {
      await this.#awaitQuiet();
      // A node keeps recent statuses for 300 slots only; a long run's first are in its history by now.
      await this.#poll(true);
      if (round === this.#options.resends) break;
      const missing = Array.from(this.#unconfirmed.values(), ({ bytes }) => bytes);
      this.counts.resent += missing.length;
      for (let first = 0; first < missing.length; first += RESEND_BATCH_SIZE) {
        await this.#client.send(missing.slice(first, first + RESEND_BATCH_SIZE));
      }
    }
    await explainLosses(this.#options.rpc, [...this.#unconfirmed.values()], this.#options.onWarning);
    this.counts.notLanded += this.#unconfirmed.size;
    this.#unconfirmed.clear();
  }

  /** Polls until all have landed, or neither the RPC server nor any leader has made progress for the wait. */
  async #awaitQuiet(): Promise<void> {
    const outcome: { flushed?: boolean; error?: unknown } = {};
    this.#client.flush().then(
      () => Object.assign(outcome, { flushed: true }),
      (error) => Object.assign(outcome, { error }),
    );
    const { slots, waitMs } = this.#options;
    let progress = -1;
    for (let [progressAt, progressSlot] = [0, 0]; this.#unconfirmed.size > 0; ) {
      await sleep(POLL_MS);
      const askedAt = performance.now();
      const slotsHavePassed = slots.slot - progressSlot >= QUIET_SLOTS || slots.standsStill(QUIET_MS);
      await this.#poll(false);
      if (outcome.error && this.#unconfirmed.size > 0) throw outcome.error;
      const { sent, queued } = this.#client.stats();
      // One straggling leader must not hold up a resend, so this does not insist on the flush.
      const handedOver = outcome.flushed || queued === 0;
      if (!handedOver || sent + this.counts.landed !== progress)
        [progressAt, progressSlot] = [performance.now(), slots.slot];
      else if (askedAt - progressAt >= (waitMs ?? QUIET_MS) && (waitMs !== undefined || slotsHavePassed))
        return;
      progress = sent + this.counts.landed;
    }
  }

  async #poll(searchHistory: boolean): Promise<void> {
    await this.#statuses.read([...this.#unconfirmed.keys()], searchHistory, (signature, status) => {
      if (status.confirmationStatus === "processed") return;
      this.#unconfirmed.delete(signature);
      this.counts.landed++;
      if (status.err) this.counts.failed++;
    });
    this.#options.onProgress?.(this.counts);
  }
}
