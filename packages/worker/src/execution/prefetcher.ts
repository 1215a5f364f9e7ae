// Cache misses are most of a transfer's cost. In loops as short as these the misses overlap; in the work that follows
// they would be served one at a time, with the bank's lock held.
//
// Nothing here needs a lock: what it reads is thrown away.

import { MAX_ACCOUNT_LOCKS, MAX_TRANSACTIONS_PER_MESSAGE, TransactionRegion } from "#bindings";
import type { BankState } from "../bank/bank-state.js";
import type { WorkerContext } from "./executor.js";
import type { LoadedTransaction } from "./loaded-transaction.js";

const LINE_BYTES = 64;
const LINE_WORDS = LINE_BYTES / 4;
/** Beyond these, the hardware prefetcher takes over. */
const LINES_PER_TRANSACTION = 4;

/** Brings what a batch will need into the cache. */
export class Prefetcher {
  /** Keeps the compiler from dropping the reads. */
  bits = 0;
  private readonly offsets = new Uint32Array(MAX_TRANSACTIONS_PER_MESSAGE * (MAX_ACCOUNT_LOCKS + 1));

  /** The wire bytes and metadata of a valid request's transactions. */
  request(
    { arena, meta }: WorkerContext,
    region: TransactionRegion,
    batchOffset: number,
    count: number,
  ): void {
    const { offsets } = this;
    const { bytes } = arena;
    const last = bytes.length - LINES_PER_TRANSACTION * LINE_BYTES;
    for (let position = 0; position < count; position++) {
      offsets[position] = Math.min(
        last,
        region.at(batchOffset + position * TransactionRegion.SIZE).transactionOffset,
      );
    }
    let bits = 0;
    for (let position = 0; position < count; position++) {
      const at = offsets[position];
      bits ^= bytes[at] ^ bytes[at + LINE_BYTES] ^ bytes[at + 2 * LINE_BYTES] ^ bytes[at + 3 * LINE_BYTES];
      if (meta !== undefined) bits ^= meta.flags(at);
    }
    this.bits = bits;
  }

  /** The entries of the transactions' static keys, and their messages' rows in the status cache. */
  accounts(
    { accounts, statuses, heap }: BankState,
    transactions: readonly LoadedTransaction[],
    count: number,
  ): void {
    const { offsets } = this;
    const { words } = heap;
    let size = 0;
    for (let position = 0; position < count; position++) {
      const { reason, view, source } = transactions[position];
      if (reason !== 0) continue;
      // The last key is nearly always a program, which the whole batch shares.
      const keys = Math.min(view.staticKeyCount - 1, MAX_ACCOUNT_LOCKS);
      for (let key = 0; key < keys; key++) offsets[size++] = accounts.bucket(source, view.keyOffset(key));
    }
    const buckets = size;
    for (let position = 0; position < count; position++) {
      offsets[size++] = statuses.firstRow(transactions[position].messageHash, 0);
    }
    // This thread learns that the heap has grown only when it next takes the lock.
    const end = words.length - LINE_WORDS;
    for (let index = 0; index < size; index++)
      offsets[index] = offsets[index] < end ? words[offsets[index]] : 0;
    let bits = 0;
    for (let index = 0; index < buckets; index++) {
      const entry = offsets[index];
      if (entry < end) bits ^= words[entry] ^ words[entry + LINE_WORDS];
    }
    this.bits = bits;
  }
}
