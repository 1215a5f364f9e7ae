import { getRandomValues } from "node:crypto";
import { classifyKey, KEY_SIZE } from "#bindings";
import { grown } from "../collections/grown.js";
import type { AccountId } from "../policy.js";
import { AccountWord } from "./account-record.js";

const { HASH, KIND, REFERENCES, RECORD_WORDS } = AccountWord;
const KEY_WORD_BITS = 3;
const KEY_WORDS = 1 << KEY_WORD_BITS;
const INITIAL_CAPACITY = 1024;
/** Buckets per id. At most a quarter are in use, so probes are short. */
const BUCKETS_PER_ID = 4;
/** Senders choose addresses, so the hash is seeded. As constants, the seeds are compiled into the code. */
const [SEED0, SEED1, SEED2, SEED3, SEED4, SEED5, SEED6, SEED7] = getRandomValues(new Int32Array(8));

/** Mixes two seeded words. Both halves of each reach the multiplier, so no pair of inputs collides under every seed. */
function mix(left: number, right: number): number {
  return (Math.imul(left, right | 1) + Math.imul(left >>> 16, right >>> 15) + right) | 0;
}

/**
 * Gives each address in use a small integer, and a record. Ids do not depend on the seeds. An address without
 * references stays until ids run out, since most are used again soon.
 */
export class AccountTable {
  /** Every id is below this. */
  capacity = INITIAL_CAPACITY;
  /** Addresses with a reference. */
  size = 0;
  /** How many times unreferenced addresses have been dropped. */
  reclaims = 0;
  /** The records, and the same memory as floats. Both are replaced when they grow, which only acquiring causes. */
  records = new Int32Array(INITIAL_CAPACITY * RECORD_WORDS);
  floats = new Float64Array(this.records.buffer);
  /** The addresses, which are read only to find an id. */
  private keys = new Int32Array(INITIAL_CAPACITY * KEY_WORDS);
  private readonly single = new Int32Array(1);
  /** Linear probing; an id plus one, or 0. */
  private buckets = new Int32Array(INITIAL_CAPACITY * BUCKETS_PER_ID);
  /** A stack of the ids that name no address. */
  private freeIds = new Int32Array(INITIAL_CAPACITY);
  private freeCount = 0;
  // Views of the last two arrays read: a transaction's own keys and its looked-up ones alternate.
  private source: Uint8Array = new Uint8Array(0);
  private sourceView: DataView = new DataView(this.source.buffer);
  private otherSource = this.source;
  private otherView = this.sourceView;

  constructor() {
    this.reclaim();
  }

  /** A copy of the 32 bytes. */
  address(account: AccountId): Uint8Array {
    return new Uint8Array(this.keys.buffer, account * KEY_SIZE, KEY_SIZE).slice();
  }

  /** Adds a reference to an account that has one. */
  retain(account: AccountId): void {
    this.records[account * RECORD_WORDS + REFERENCES]++;
  }

  release(account: AccountId): void {
    this.size -= +(--this.records[account * RECORD_WORDS + REFERENCES] === 0);
  }

  /** The same for `accounts` from `start` up to `end`. */
  releaseAll(accounts: Int32Array, start: number, end: number): void {
    const { records } = this;
    let unused = 0;
    for (let index = start; index < end; index++)
      unused += +(--records[accounts[index] * RECORD_WORDS + REFERENCES] === 0);
    this.size -= unused;
  }

  /** The id of the address at `offset`, with one more reference to it. */
  acquire(bytes: Uint8Array, offset: number): AccountId {
    this.acquireAll(bytes, offset, 1, this.single, 0);
    return this.single[0];
  }

  /** The same for `count` addresses in a row, 256 at most. Their ids go to `ids`, from `start`. */
  acquireAll(bytes: Uint8Array, offset: number, count: number, ids: Int32Array, start: number): void {
    if (bytes !== this.source) this.readFrom(bytes);
    if (this.freeCount < count) this.reclaim();
    const { sourceView, keys, records, buckets } = this;
    const mask = buckets.length - 1;
    let added = 0;
    for (let index = 0; index < count; index++) {
      const from = offset + index * KEY_SIZE;
      const word0 = sourceView.getInt32(from, true);
      const word1 = sourceView.getInt32(from + 4, true);
      const word2 = sourceView.getInt32(from + 8, true);
      const word3 = sourceView.getInt32(from + 12, true);
      const word4 = sourceView.getInt32(from + 16, true);
      const word5 = sourceView.getInt32(from + 20, true);
      const word6 = sourceView.getInt32(from + 24, true);
      const word7 = sourceView.getInt32(from + 28, true);
      let hash =
        mix(word0 ^ SEED0, word1 ^ SEED1) ^
        mix(word2 ^ SEED2, word3 ^ SEED3) ^
        mix(word4 ^ SEED4, word5 ^ SEED5) ^
        mix(word6 ^ SEED6, word7 ^ SEED7);
      hash = Math.imul(hash ^ (hash >>> 16), 0x2c1b3c6d);
      hash ^= hash >>> 15;

      let bucket = hash & mask;
      let account = buckets[bucket] - 1;
      while (account >= 0) {
        // Unlike sums and products, shifts and `|` need no check for overflow.
        const at = account << KEY_WORD_BITS;
        const difference =
          (keys[at] ^ word0) |
          (keys[at | 1] ^ word1) |
          (keys[at | 2] ^ word2) |
          (keys[at | 3] ^ word3) |
          (keys[at | 4] ^ word4) |
          (keys[at | 5] ^ word5) |
          (keys[at | 6] ^ word6) |
          (keys[at | 7] ^ word7);
        if (difference === 0) break;
        bucket = (bucket + 1) & mask;
        account = buckets[bucket] - 1;
      }
      if (account < 0) {
        account = this.freeIds[--this.freeCount];
        buckets[bucket] = account + 1;
        const at = account << KEY_WORD_BITS;
        keys[at] = word0;
        keys[at | 1] = word1;
        keys[at | 2] = word2;
        keys[at | 3] = word3;
        keys[at | 4] = word4;
        keys[at | 5] = word5;
        keys[at | 6] = word6;
        keys[at | 7] = word7;
        records[account * RECORD_WORDS + HASH] = hash;
        records[account * RECORD_WORDS + KIND] = classifyKey(bytes, from);
      }
      added += +(records[account * RECORD_WORDS + REFERENCES]++ === 0);
      ids[start + index] = account;
    }
    this.size += added;
  }

  private readFrom(bytes: Uint8Array): void {
    const { source, sourceView } = this;
    this.source = bytes;
    this.sourceView =
      bytes === this.otherSource
        ? this.otherView
        : new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    this.otherSource = source;
    this.otherView = sourceView;
  }

  /** Drops the addresses without references, and grows unless that frees a third of the ids. */
  private reclaim(): void {
    if (3 * this.size > 2 * this.capacity) {
      this.capacity *= 2;
      this.records = grown(this.records, this.capacity * RECORD_WORDS);
      this.keys = grown(this.keys, this.capacity * KEY_WORDS);
      this.floats = new Float64Array(this.records.buffer);
      this.freeIds = new Int32Array(this.capacity);
      this.buckets = new Int32Array(this.capacity * BUCKETS_PER_ID);
    } else this.buckets.fill(0);
    this.reclaims++;
    this.freeCount = 0;
    const { records, buckets, freeIds } = this;
    const mask = buckets.length - 1;
    for (let account = this.capacity - 1; account >= 0; account--) {
      if (records[account * RECORD_WORDS + REFERENCES] === 0) {
        freeIds[this.freeCount++] = account;
        continue;
      }
      let bucket = records[account * RECORD_WORDS + HASH] & mask;
      while (buckets[bucket] !== 0) bucket = (bucket + 1) & mask;
      buckets[bucket] = account + 1;
    }
  }
}
