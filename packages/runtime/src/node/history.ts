// The latest included transactions, in the ledger's order, in memory of a fixed size.
//
// Each gets a sequence number. Statuses are kept in arrays that hold the last `capacity` numbers. Wire bytes and logs
// are kept in one ring buffer, which large transactions fill sooner. Nothing is removed, only overwritten, unless
// the chain is restored to a snapshot.

import { randomInt } from "node:crypto";
import { readStatusMeta, readU32, SIGNATURE_SIZE, type TransactionError, TransactionView } from "#bindings";
import type { ExecutedTransaction, TransactionHistory } from "#rpc";
import type { Bank, BankSnapshot, Block } from "#worker";
import type { Ticket } from "../engine/pending-transactions.js";
import type { Observer } from "../results/observer.js";
import type { Outcome } from "../results/outcome.js";
import { BlockTimes } from "./block-times.js";
import { firstPassing } from "./first-passing.js";

export const DEFAULT_HISTORY = 262_144;
/** Ring space for each unit of capacity: a transfer with its logs and balances takes a little less. */
const BYTES_PER_TRANSACTION = 512;
/** Far more than the longest logs and inner instructions of one transaction. */
const MIN_RING_BYTES = 32 * 2 ** 20;
/** The length of the wire bytes, then that of the JSON which follows them. */
const HEADER_BYTES = 8;

/** A transaction as `pack` writes it. The JSON of its error follows, and then its bytes in the ring; either may be empty. */
const Packed = { SLOT: 0, ERROR_BYTES: 8, RING_BYTES: 12, SIGNATURE: 16, SIZE: 16 + SIGNATURE_SIZE } as const;
/** A piece starts with the number of its first transaction. */
const PIECE_HEAD_BYTES = 8;
const PIECE_BYTES = 2 ** 19;

/** What `add` reads of an `Outcome`. */
export type Inclusion = Pick<
  Outcome,
  | "bytes"
  | "offset"
  | "length"
  | "slot"
  | "err"
  | "fee"
  | "costUnits"
  | "computeUnits"
  | "logs"
  | "returnData"
  | "statusMeta"
>;

/** Submit with this ticket: the history needs the logs and balances of every transaction. */
export const WITH_LOGS: Ticket = { logs: true };

/** The time between two restores. Once it is over, `kept` of the transactions until then are still in the history. */
interface Timeline {
  kept?: number;
  next?: Timeline;
}

export class History implements TransactionHistory, Observer {
  /** How many were ever added, which is the next one's number. */
  count = 0;
  readonly times = new BlockTimes();
  private readonly signatures: Buffer;
  private readonly slots: Float64Array;
  private readonly errors = new Map<number, TransactionError>();
  /** Where each starts in the ring, counted from the first byte ever written. */
  private readonly starts: Float64Array;
  /** Hash chains by signature, newest first. A link is a number plus one; one that was overwritten ends the chain. */
  private readonly buckets: Float64Array;
  private readonly links: Float64Array;
  private readonly seed = randomInt(2 ** 31) | 1;
  private readonly ring: Buffer;
  private written = 0;
  private readonly view = new TransactionView();
  /** Nothing is known of the transactions and slots before these. */
  private start = { count: 0, slot: 0 };
  /** `first` before the last restore: what had been overwritten does not come back. */
  private floor = 0;
  private timeline: Timeline = {};
  private readonly marks = new WeakMap<BankSnapshot, { count: number; timeline: Timeline }>();

  constructor(readonly capacity: number) {
    this.signatures = Buffer.alloc(capacity * SIGNATURE_SIZE);
    this.slots = new Float64Array(capacity);
    this.starts = new Float64Array(capacity);
    this.buckets = new Float64Array(capacity);
    this.links = new Float64Array(capacity);
    this.ring = Buffer.alloc(Math.max(MIN_RING_BYTES, capacity * BYTES_PER_TRANSACTION));
  }

  /** The oldest whose status is known. */
  get first(): number {
    return Math.max(this.floor, this.count - this.capacity);
  }

  /** The oldest whose bytes and execution are known too. */
  get firstComplete(): number {
    const overwritten = this.written - this.ring.length;
    return firstPassing(
      this.first,
      this.count,
      (number) => this.starts[number % this.capacity] >= overwritten,
    );
  }

  /** The oldest slot whose transactions are all complete. */
  get firstCompleteSlot(): number {
    const { first, firstComplete, start } = this;
    return firstComplete === start.count ? start.slot : this.slot(Math.max(first, firstComplete - 1)) + 1;
  }

  /** Forgets every transaction, and goes on from `slot`. */
  startAt(slot: number, count = this.count): void {
    this.start = { count, slot };
    this.count = this.floor = count;
    this.buckets.fill(0);
  }

  snapshot(snapshot: BankSnapshot): void {
    this.marks.set(snapshot, { count: this.count, timeline: this.timeline });
  }

  /** Drops what came after the snapshot. If an earlier restore dropped older entries, clears the history. */
  restore(bank: Bank, snapshot: BankSnapshot): void {
    const { count = 0, timeline } = this.marks.get(snapshot) ?? {};
    let isPrefix =
      timeline !== undefined && (count > this.first || (count === this.first && count === this.start.count));
    for (let past = timeline; past?.next; past = past.next) isPrefix &&= (past.kept as number) >= count;
    const next = {};
    Object.assign(this.timeline, { kept: isPrefix ? count : -1, next });
    this.timeline = next;
    if (!isPrefix) {
      this.startAt(bank.slot + (bank.state.block.transactions > 0 ? 1 : 0), count);
      // It can be restored again without loss.
      this.snapshot(snapshot);
      return;
    }
    this.floor = this.first;
    while (this.count > count) {
      const index = --this.count % this.capacity;
      this.buckets[this.bucketOf(this.signatures, index * SIGNATURE_SIZE)] = this.links[index];
    }
  }

  outcome(outcome: Outcome): void {
    if (outcome.reason === 0) this.add(outcome);
  }

  block({ slot }: Block, bank: Bank): void {
    this.times.record(slot, bank);
  }

  add(inclusion: Inclusion): void {
    const { bytes, offset, length, slot, err } = inclusion;
    this.view.parse(bytes, offset, length);
    const index = this.addStatus(bytes, this.view.signaturesOffset, slot, err);
    this.starts[index] = this.store(inclusion);
  }

  /**
   * The transactions before number `end`, in pieces for `load`. More may be added between pieces.
   *
   * @throws if those overwrite what it has yet to reach
   */
  *pack(end: number): Generator<Buffer> {
    let number = Math.min(this.first, end);
    let hasComplete = false;
    do {
      const { first, firstComplete } = this;
      if (number < end && number < (hasComplete ? firstComplete : first))
        throw new Error("transactions arrived faster than the history was written");
      const parts: Buffer[] = [Buffer.from(Float64Array.of(number).buffer)];
      for (let bytes = 0; number < end && bytes < PIECE_BYTES; number++) {
        hasComplete = number >= firstComplete;
        const at = hasComplete ? this.startOf(number) : 0;
        const length = hasComplete
          ? HEADER_BYTES + this.ring.readUInt32LE(at) + this.ring.readUInt32LE(at + 4)
          : 0;
        const error = this.error(number) === null ? "" : JSON.stringify(this.error(number));
        const head = Buffer.allocUnsafe(Packed.SIZE + Buffer.byteLength(error));
        head.writeDoubleLE(this.slot(number), Packed.SLOT);
        head.writeUInt32LE(head.write(error, Packed.SIZE), Packed.ERROR_BYTES);
        head.writeUInt32LE(length, Packed.RING_BYTES);
        head.set(this.signature(number), Packed.SIGNATURE);
        parts.push(head, this.ring.subarray(at, at + length));
        bytes += head.length + length;
      }
      yield Buffer.concat(parts);
    } while (number < end);
  }

  /** Adds the next of `pack`'s pieces. Before the first, the history must be empty. */
  load(piece: Buffer): void {
    if (this.count === 0) this.count = this.floor = piece.readDoubleLE(0);
    for (let at = PIECE_HEAD_BYTES; at < piece.length; ) {
      const from = at + Packed.SIZE + piece.readUInt32LE(at + Packed.ERROR_BYTES);
      const length = piece.readUInt32LE(at + Packed.RING_BYTES);
      const err =
        from === at + Packed.SIZE ? null : JSON.parse(piece.toString("utf8", at + Packed.SIZE, from));
      const index = this.addStatus(piece, at + Packed.SIGNATURE, piece.readDoubleLE(at + Packed.SLOT), err);
      this.starts[index] = length === 0 ? -Infinity : this.nextStart(length);
      this.written += piece.copy(this.ring, this.written % this.ring.length, from, from + length);
      at = from + length;
    }
  }

  clear(): void {
    this.startAt(0, 0);
    this.times.load(new Float64Array(0));
  }

  /** Returns its index. */
  private addStatus(
    bytes: Uint8Array,
    signaturesOffset: number,
    slot: number,
    err: TransactionError | null,
  ): number {
    const index = this.count % this.capacity;
    for (let i = 0; i < SIGNATURE_SIZE; i++)
      this.signatures[index * SIGNATURE_SIZE + i] = bytes[signaturesOffset + i];
    const bucket = this.bucketOf(bytes, signaturesOffset);
    this.links[index] = this.buckets[bucket];
    this.buckets[bucket] = ++this.count;
    this.slots[index] = slot;
    if (err !== null) this.errors.set(index, err);
    else if (this.errors.size > 0) this.errors.delete(index);
    return index;
  }

  /** The number of the transaction with this first signature, or -1. */
  find(signature: Uint8Array): number {
    const { first, capacity, signatures } = this;
    for (let link = this.buckets[this.bucketOf(signature, 0)]; link > first; ) {
      const index = (link - 1) % capacity;
      let same = 0;
      while (same < SIGNATURE_SIZE && signatures[index * SIGNATURE_SIZE + same] === signature[same]) same++;
      if (same === SIGNATURE_SIZE) return link - 1;
      link = this.links[index];
    }
    return -1;
  }

  /** The first remembered transaction of `slot` or a later one; `count` if there is none. */
  firstFrom(slot: number): number {
    return firstPassing(this.first, this.count, (number) => this.slot(number) >= slot);
  }

  slot(number: number): number {
    return this.slots[number % this.capacity];
  }

  error(number: number): TransactionError | null {
    return this.errors.get(number % this.capacity) ?? null;
  }

  /** Like `wire`, a view that the next `add` may overwrite. */
  signature(number: number): Buffer {
    const at = (number % this.capacity) * SIGNATURE_SIZE;
    return this.signatures.subarray(at, at + SIGNATURE_SIZE);
  }

  /** Only from `firstComplete` on, like the methods below. */
  wire(number: number): Buffer {
    const at = this.startOf(number);
    return this.ring.subarray(at + HEADER_BYTES, at + HEADER_BYTES + this.ring.readUInt32LE(at));
  }

  execution(number: number): ExecutedTransaction {
    const { ring } = this;
    const at = this.startOf(number);
    const from = at + HEADER_BYTES + ring.readUInt32LE(at);
    const text = ring.toString("utf8", from, from + ring.readUInt32LE(at + 4));
    const [fee, computeUnits, costUnits, logs, returned, meta] = JSON.parse(text);
    const returnData = returned
      ? { programAddress: returned[0], data: Buffer.from(returned[1], "base64") }
      : undefined;
    return { fee: BigInt(fee), computeUnits, costUnits, logs, returnData, meta: readStatusMeta(meta) };
  }

  private startOf(number: number): number {
    return this.starts[number % this.capacity] % this.ring.length;
  }

  private store(inclusion: Inclusion): number {
    const { bytes, offset, length, fee, computeUnits, costUnits, logs, returnData, statusMeta } = inclusion;
    const { ring } = this;
    const returned = returnData
      ? `["${returnData.programAddress}","${Buffer.from(returnData.data).toString("base64")}"]`
      : "null";
    const text = `["${fee}",${computeUnits},${costUnits},${JSON.stringify(logs)},${returned},${statusMeta}]`;
    // A character takes at most three bytes.
    const start = this.nextStart(HEADER_BYTES + length + 3 * text.length);
    const at = start % ring.length;
    bytes.copy(ring, at + HEADER_BYTES, offset, offset + length);
    const textBytes = ring.write(text, at + HEADER_BYTES + length);
    ring.writeUInt32LE(length, at);
    ring.writeUInt32LE(textBytes, at + 4);
    this.written += HEADER_BYTES + length + textBytes;
    return start;
  }

  /** Where a record of at most `length` bytes goes. It never wraps. */
  private nextStart(length: number): number {
    const left = this.ring.length - (this.written % this.ring.length);
    if (length > left) this.written += left;
    return this.written;
  }

  // Seeded, since a sender can choose signatures freely when they are not verified.
  private bucketOf(bytes: Uint8Array, offset: number): number {
    let hash = 0;
    for (let at = offset; at < offset + SIGNATURE_SIZE; at += 4) {
      hash = Math.imul(hash ^ readU32(bytes, at), this.seed);
      hash ^= hash >>> 15;
    }
    return (hash >>> 0) % this.capacity;
  }
}
