import { type HostSession, Reason, TpuFlags, type TpuToPack } from "#bindings";
import type { TransactionMeta } from "../control/transaction-meta.js";
import type { UnverifiedQueue } from "../control/unverified-queue.js";
import type { VerificationHostEnd } from "../control/verification-queue.js";

/** About 3 ms of verification, which is the longest that a request waits for its worker. */
const SIGNED_CHUNK = 64;
const UNSIGNED_CHUNK = 512;

/** Called for a transaction that does not reach pack, before its bytes are freed. */
export type RejectHandler = (offset: number, length: number, reason: number) => void;

/** Copies transactions into the arena, has the workers verify them, and forwards them to pack in their original order. */
export class SigVerifyStage {
  /**
   * @param checks what the workers check before pack sees a transaction
   * @param maxBytes how much of the arena transactions may take
   * @param deferred given where signatures are checked only after pack has seen a transaction
   */
  constructor(
    private readonly session: HostSession,
    private readonly queue: VerificationHostEnd,
    private readonly checks: "signatures" | "form" | "nothing",
    private readonly maxBytes: number,
    private readonly deferred?: { queue: UnverifiedQueue; meta: TransactionMeta },
  ) {}

  /** Transactions that have not reached pack's ring yet. */
  get size(): number {
    return this.queue.size;
  }

  get room(): number {
    return this.queue.room;
  }

  /** Copies bytes into the arena. Returns their offset, or -1 if it is full. */
  place(bytes: Uint8Array): number {
    const { allocator } = this.session;
    if (allocator.heldBytes >= this.maxBytes) allocator.collect();
    const offset = allocator.heldBytes < this.maxBytes ? allocator.allocate(bytes.length) : -1;
    if (offset >= 0) this.session.arena.bytes.set(bytes, offset);
    return offset;
  }

  /** Queues a placed transaction. There must be `room`. It goes to the workers at the next `advance`. */
  enqueue(offset: number, length: number, tpuFlags: number, source?: Uint8Array): void {
    const { deferred } = this;
    deferred?.meta.markUnverified(offset, deferred.queue.push(offset, length));
    this.queue.push(offset, length, tpuFlags, source);
  }

  /** Starts verifying what is new, and passes on what is verified. Returns whether anything moved. */
  advance(reject: RejectHandler): boolean {
    const { queue } = this;
    const { tpuToPack, workerBells, allocator } = this.session;
    if (this.checks === "nothing") queue.skipVerification();
    const chunk = this.checks === "signatures" ? SIGNED_CHUNK : UNSIGNED_CHUNK;
    const published = queue.publish(workerBells.length, chunk);
    if (published || (this.deferred?.queue.publish() ?? 0) >= SIGNED_CHUNK)
      for (const bell of workerBells) bell.ring();

    const before = queue.size;
    for (let verified = queue.verified(), room = tpuToPack.room(); verified > 0; ) {
      // A bundle is forwarded whole or not at all.
      let count = 1;
      let isValid = queue.reason(queue.first) === 0;
      while (count <= verified && queue.tpuFlags(queue.first + count - 1) & TpuFlags.BUNDLE_CONTINUES) {
        isValid &&= queue.reason(queue.first + count) === 0;
        count++;
      }
      if (count > verified || (isValid && count > room)) break;
      for (let item = queue.first; item < queue.first + count; item++) {
        if (isValid) this.forward(item, tpuToPack.claim() as TpuToPack);
        else this.discard(item, queue.reason(item) || Reason.ALL_OR_NOTHING_BATCH_FAILURE, reject);
      }
      queue.drop(count);
      verified -= count;
      if (isValid) room -= count;
    }
    if (queue.size === before) return published;
    tpuToPack.publish();
    allocator.collect();
    return true;
  }

  /** Rejects all that is queued. No worker may be running. */
  abandon(reason: number, reject: RejectHandler): void {
    for (; this.queue.size > 0; this.queue.drop(1)) this.discard(this.queue.first, reason, reject);
  }

  private forward(item: number, message: TpuToPack): void {
    const source = this.queue.source(item);
    message.transactionOffset = this.queue.offset(item);
    message.transactionLength = this.queue.length(item);
    message.flags = this.queue.tpuFlags(item);
    if (source === undefined) message.clearSourceAddress();
    else message.sourceAddress = source;
  }

  private discard(item: number, reason: number, reject: RejectHandler): void {
    reject(this.queue.offset(item), this.queue.length(item), reason);
    this.session.allocator.free(this.queue.offset(item));
  }
}
