import { getRandomValues } from "node:crypto";
import { grown } from "../collections/grown.js";
import type { AccountId } from "../policy.js";
import { AccountWord } from "./account-record.js";

const { HASH, REFERENCES, RECORD_WORDS } = AccountWord;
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
  /** The records, and the same memory as floats. Both are replaced when they grow, which only `acquire` causes. */
  records = new Int32Array(INITIAL_CAPACITY * RECORD_WORDS);
  floats = new Float64Array(this.records.buffer);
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
    return new Uint8Array(this.records.buffer, 4 * account * RECORD_WORDS, 32).slice();
  }

  /** Adds a reference to an account that has one. */
  retain(account: AccountId): void {
    this.records[account * RECORD_WORDS + REFERENCES]++;
  }

  release(account: AccountId): void {
    this.size -= +(--this.records[account * RECORD_WORDS + REFERENCES] === 0);
  }

  /** The id of the address at `offset`, with one more reference to it. */
  acquire(bytes: Uint8Array, offset: number): AccountId {
    if (bytes !== this.source) this.readFrom(bytes);
    if (this.freeCount === 0) this.reclaim();
    const { sourceView, records, buckets } = this;
    const word0 = sourceView.getInt32(offset, true);
    const word1 = sourceView.getInt32(offset + 4, true);
    const word2 = sourceView.getInt32(offset + 8, true);
    const word3 = sourceView.getInt32(offset + 12, true);
    const word4 = sourceView.getInt32(offset + 16, true);
    const word5 = sourceView.getInt32(offset + 20, true);
    const word6 = sourceView.getInt32(offset + 24, true);
    const word7 = sourceView.getInt32(offset + 28, true);
    let hash =
      mix(word0 ^ SEED0, word1 ^ SEED1) ^
      mix(word2 ^ SEED2, word3 ^ SEED3) ^
      mix(word4 ^ SEED4, word5 ^ SEED5) ^
      mix(word6 ^ SEED6, word7 ^ SEED7);
    hash = Math.imul(hash ^ (hash >>> 16), 0x2c1b3c6d);
    hash ^= hash >>> 15;

    const mask = buckets.length - 1;
    let bucket = hash & mask;
    for (let found = buckets[bucket]; found !== 0; found = buckets[bucket]) {
      const at = (found - 1) * RECORD_WORDS;
      const difference =
        (records[at] ^ word0) |
        (records[at + 1] ^ word1) |
        (records[at + 2] ^ word2) |
        (records[at + 3] ^ word3) |
        (records[at + 4] ^ word4) |
        (records[at + 5] ^ word5) |
        (records[at + 6] ^ word6) |
        (records[at + 7] ^ word7);
      if (difference === 0) {
        this.size += +(records[at + REFERENCES]++ === 0);
        return found - 1;
      }
      bucket = (bucket + 1) & mask;
    }

    const account = this.freeIds[--this.freeCount];
    const at = account * RECORD_WORDS;
    this.size++;
    buckets[bucket] = account + 1;
    records[at] = word0;
    records[at + 1] = word1;
    records[at + 2] = word2;
    records[at + 3] = word3;
    records[at + 4] = word4;
    records[at + 5] = word5;
    records[at + 6] = word6;
    records[at + 7] = word7;
    records[at + HASH] = hash;
    records[at + REFERENCES] = 1;
    return account;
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
      this.floats = new Float64Array(this.records.buffer);
      this.freeIds = new Int32Array(this.capacity);
      this.buckets = new Int32Array(this.capacity * BUCKETS_PER_ID);
    } else this.buckets.fill(0);
    this.reclaims++;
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
