import { type Allocator, Reason } from "#bindings";
import { NONE } from "../collections/id-list.js";
import { PriorityQueue } from "../collections/priority-queue.js";
import type { SchedulerCore } from "../core/scheduler-core.js";
import type { TransactionId } from "../policy.js";
import type { PackStatistics } from "./pack-statistics.js";
import { PendingWrites } from "./pending-writes.js";

/** The most transactions in a bundle. */
export const MAX_BUNDLE_MEMBERS = 5;

/** Receives the outcome of every transaction that pack receives. */
export interface PackObserver {
  /**
   * Called exactly once for each, while its bytes are still in the arena. `reason` is a `Reason`, or 0 if it was
   * included; then `costUnits` is its actual cost. It must not call back into pack.
   */
  finished(transactionOffset: number, reason: number, costUnits: number): void;
}

/** The arena offsets behind each entry of the core's table. Every transaction leaves pack through `finish`. */
export class TransactionBuffer {
  /** Transactions received and not finished, counting each member of a bundle. */
  received = 0;
  /** Those of them that are in the table. */
  entered = 0;
  /** Every id ever used is below this. */
  idLimit = 0;
  /** Per entry: how many transactions it stands for; 0 once they are finished. */
  readonly memberCount: Uint8Array;
  /** Per entry: how many times it has been retried. */
  readonly retries: Uint8Array;
  readonly writes: PendingWrites;
  /** Offsets that a recheck is reading, each with its entry, or NONE if only the check keeps it alive. */
  readonly rechecking = new Map<number, TransactionId>();
  /** All first members, then all second members, and so on: only bundles touch the later pages. */
  private readonly offsets: Uint32Array;
  private readonly lengths: Uint16Array;
  private readonly stride: number;
  /** When evicting: what is not in flight, lowest priority and latest arrival first. */
  private readonly evictionQueue: PriorityQueue | undefined;

  constructor(
    private readonly core: SchedulerCore,
    private readonly allocator: Allocator,
    private readonly observer: PackObserver | undefined,
    evicts: boolean,
    private readonly statistics: PackStatistics | undefined,
  ) {
    this.stride = core.table.capacity;
    this.memberCount = new Uint8Array(this.stride);
    this.retries = new Uint8Array(this.stride);
    this.offsets = new Uint32Array(MAX_BUNDLE_MEMBERS * this.stride);
    this.lengths = new Uint16Array(MAX_BUNDLE_MEMBERS * this.stride);
    this.writes = new PendingWrites(core.table);
    this.evictionQueue = evicts ? new PriorityQueue(this.stride) : undefined;
  }

  offset(transaction: TransactionId, member: number): number {
    return this.offsets[member * this.stride + transaction];
  }

  length(transaction: TransactionId, member: number): number {
    return this.lengths[member * this.stride + transaction];
  }

  addMember(transaction: TransactionId, offset: number, length: number): void {
    const at = this.memberCount[transaction]++ * this.stride + transaction;
    this.offsets[at] = offset;
    this.lengths[at] = length;
    this.entered++;
  }

  /** Hands a new entry, its members added, to the policy. Above `capacity`, the lowest priorities are evicted. */
  enter(transaction: TransactionId, capacity: number): void {
    if (transaction >= this.idLimit) this.idLimit = transaction + 1;
    this.retries[transaction] = 0;
    this.writes.enter(transaction);
    this.statistics?.noteBuffered(transaction);
    const reason = this.core.add(transaction);
    if (reason !== 0) this.drop(transaction, reason, NONE);
    else if (this.evictionQueue !== undefined) {
      this.makeEvictable(transaction);
      while (this.entered > capacity && this.evictionQueue.size > 0)
        this.drop(this.evictionQueue.peek(), Reason.BUFFER_FULL, NONE);
    }
  }

  noteSent(transaction: TransactionId): void {
    this.statistics?.noteSent(transaction);
    this.evictionQueue?.remove(transaction);
  }

  noteReturned(transaction: TransactionId): void {
    this.statistics?.noteReturned(transaction);
    this.makeEvictable(transaction);
  }

  private makeEvictable(transaction: TransactionId): void {
    const { table } = this.core;
    this.evictionQueue?.push(transaction, -table.priority(transaction), -table.arrival(transaction));
  }

  /** Finishes an entry that is not in flight. With a `failedMember`, the others get ALL_OR_NOTHING_BATCH_FAILURE. */
  drop(transaction: TransactionId, reason: number, failedMember: number): void {
    this.evictionQueue?.remove(transaction);
    this.finishMembers(transaction, reason, failedMember);
    this.core.remove(transaction);
  }

  /** Finishes every member as not included. The entry stays in the core. */
  finishMembers(transaction: TransactionId, reason: number, failedMember: number): void {
    for (let member = 0; member < this.memberCount[transaction]; member++) {
      const isOtherMember = failedMember !== NONE && member !== failedMember;
      this.finish(
        this.offset(transaction, member),
        isOtherMember ? Reason.ALL_OR_NOTHING_BATCH_FAILURE : reason,
        0,
      );
    }
    this.close(transaction, false);
  }

  /** Call once every member of an entry has been finished. */
  close(transaction: TransactionId, included: boolean): void {
    this.entered -= this.memberCount[transaction];
    this.memberCount[transaction] = 0;
    this.writes.leave(transaction, included);
    if (included) this.statistics?.noteIncluded(transaction, this.core.budget);
    else this.statistics?.noteDropped(transaction);
  }

  finish(offset: number, reason: number, costUnits: number): void {
    this.received--;
    this.observer?.finished(offset, reason, costUnits);
    if (this.rechecking.size > 0 && this.rechecking.has(offset)) this.rechecking.set(offset, NONE);
    else this.allocator.free(offset);
  }

  /** Ends a recheck. Returns the entry; or, if that was finished meanwhile, frees the bytes and returns NONE. */
  endRecheck(offset: number): TransactionId {
    const transaction = this.rechecking.get(offset) ?? NONE;
    this.rechecking.delete(offset);
    if (transaction === NONE) this.allocator.free(offset);
    return transaction;
  }
}
