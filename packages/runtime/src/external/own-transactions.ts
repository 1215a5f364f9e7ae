// Transactions that a scheduler allocated itself: bundles, tips, or those of its own TPU. Each request gets fresh copies,
// since the scheduler may change or free its memory at any time, and we cannot see when it does.
import { MAX_TRANSACTION_SIZE, type PackSession, Reason } from "#bindings";
import type { PackObserver } from "#scheduler";
import { MAX_BLOCKHASH_AGE } from "#worker";
import type { SchedulerConduct } from "./conduct.js";
import type { HostingChain } from "./hosting-chain.js";
import { SchedulerFault } from "./transaction-table.js";

/** No more requests are read while this many copies are with the workers. */
const MAX_COPIES = 4096;
/** Beyond this many that wait for a retry, the oldest gets its outcome. */
const MAX_DEFERRED = 16_384;

export const OVER_LIMIT: readonly number[] = [
  Reason.WOULD_EXCEED_MAX_BLOCK_COST_LIMIT,
  Reason.WOULD_EXCEED_MAX_ACCOUNT_COST_LIMIT,
  Reason.WOULD_EXCEED_ACCOUNT_DATA_BLOCK_LIMIT,
];

export const isRetryable = (reason: number): boolean =>
  reason === Reason.BANK_NOT_AVAILABLE || reason === Reason.ACCOUNT_IN_USE || OVER_LIMIT.includes(reason);

/** Gives such a transaction one outcome, however often it is refused for a lock or a limit and sent again. */
export class OwnTransactions {
  private copies = 0;
  private slot = 0;
  /** Those last refused for a temporary reason, by their bytes, the oldest first. */
  private readonly deferred = new Map<string, { reason: number; slot: number }>();
  private readonly ownBytes: Buffer;

  constructor(
    private readonly own: PackSession,
    private readonly theirBytes: Uint8Array,
    private readonly options: { chain: HostingChain; observer: PackObserver; conduct: SchedulerConduct },
  ) {
    this.ownBytes = Buffer.from(own.arena.buffer);
  }

  get hasRoom(): boolean {
    return this.copies < MAX_COPIES;
  }

  /** Copies a region of the scheduler's arena into ours. Returns -1 if no transaction has such a length. */
  copy(offset: number, length: number): number {
    if (length === 0 || length > MAX_TRANSACTION_SIZE) return -1;
    const copy = this.own.allocator.allocate(length);
    if (copy < 0) throw new SchedulerFault("there is no memory left for the transactions that it brings");
    this.ownBytes.set(this.theirBytes.subarray(offset, offset + length), copy);
    this.copies++;
    return copy;
  }

  free(copy: number): void {
    this.own.allocator.free(copy);
    this.copies--;
  }

  /** Reports the outcome of a copy that was sent for execution. */
  finish(copy: number, length: number, reason: number, costUnits: number): void {
    if (this.deferred.size > 0) this.deferred.delete(this.keyOf(copy, length));
    this.options.conduct.ownTransactions++;
    this.options.observer.finished(copy, reason, costUnits);
  }

  /** Holds back the outcome of such a copy, since the scheduler may try again. */
  defer(copy: number, length: number, reason: number): void {
    const key = this.keyOf(copy, length);
    this.options.chain.withdraw(copy);
    this.deferred.delete(key);
    this.deferred.set(key, { reason, slot: this.slot });
    if (this.deferred.size > MAX_DEFERRED) this.giveUp(() => this.deferred.size > MAX_DEFERRED);
  }

  advanceTo(slot: number): void {
    this.slot = slot;
    this.giveUp((refusedIn) => slot - refusedIn > MAX_BLOCKHASH_AGE);
  }

  /** Gives those that were never sent again their last refusal as their outcome. */
  giveUp(isDue: (refusedIn: number) => boolean = () => true): void {
    for (const [key, { reason, slot }] of this.deferred) {
      if (!isDue(slot)) return;
      this.deferred.delete(key);
      this.options.conduct.ownTransactions++;
      this.options.chain.refuse(Buffer.from(key, "latin1"), reason);
    }
  }

  private keyOf(copy: number, length: number): string {
    return this.ownBytes.toString("latin1", copy, copy + length);
  }
}
