// Gives each key a slot, in fixed memory and without a lock. A key's hash picks a shard of a few dozen slots, and a new
// key replaces the shard's least recently used key.
//
// A slot is an entry (which identifies the key), a bucket word and a time of last use. To insert, a thread first swaps
// the new entry into the shard's announcement, and then copies it to its slot. Every inserter finishes the announced
// copy before it searches and announces. So a key never gets two slots, and an inserter that dies blocks no other
// thread.
//
// A bucket word is valid only while its tag equals the entry's. An insertion picks another tag, which resets the bucket
// in the same atomic step that changes its owner.
import { monotonicClock } from "./clock.js";
import { highHalf, joinHalves, lowHalf, TAG_MASK } from "./refill-rate.js";

// An entry's low half is 31 bits of the hash, never zero. Its high half, from the lowest bit: tag (4), index in the
// shard (6), the shard's insertion count (10), more of the hash (12).
const INDEX_SHIFT = 4;
const INDEX_MASK = 0x3f;
const SEQUENCE_SHIFT = 10;
const SEQUENCE_MASK = 0x3ff;
const HASH_SHIFT = 20;

/** Keys for each shard at capacity. It has twice as many slots, and overflows about once in 10,000 shards. */
const SHARD_KEYS = 16;
const COUNTER_BYTES = 64;
export const NOT_FOUND = -1;

function shapeOf(capacity: number): { shards: number; shardSlots: number } {
  if (capacity <= 2 * SHARD_KEYS) return { shards: 1, shardSlots: capacity };
  const shards = Math.floor(capacity / SHARD_KEYS);
  return { shards, shardSlots: Math.floor((2 * capacity) / shards) };
}

export class KeyTable {
  /** Bucket words, by slot. */
  readonly buckets: BigInt64Array;
  private readonly entries: BigInt64Array;
  /** The same memory, for a quick search whose answer `tagOf` confirms. */
  private readonly entryHalves: Int32Array;
  private readonly lastUsed: Float64Array;
  private readonly announcements: BigInt64Array;
  private readonly filled: Int32Array;
  private readonly shardSlots: number;
  // The selected key.
  private shard = 0;
  private hashLow = 0;
  private hashHigh = 0;

  static byteLength(capacity: number): number {
    const { shards, shardSlots } = shapeOf(capacity);
    return COUNTER_BYTES + 8 * shards * (3 * shardSlots + 1);
  }

  constructor(buffer: SharedArrayBuffer, byteOffset: number, capacity: number) {
    const { shards, shardSlots } = shapeOf(capacity);
    const slots = shards * shardSlots;
    const column = (index: number): number => byteOffset + COUNTER_BYTES + 8 * slots * index;
    this.shardSlots = shardSlots;
    this.filled = new Int32Array(buffer, byteOffset, 1);
    this.entries = new BigInt64Array(buffer, column(0), slots);
    this.entryHalves = new Int32Array(buffer, column(0), 2 * slots);
    this.buckets = new BigInt64Array(buffer, column(1), slots);
    this.lastUsed = new Float64Array(buffer, column(2), slots);
    this.announcements = new BigInt64Array(buffer, column(3), shards);
  }

  get size(): number {
    return Atomics.load(this.filled, 0);
  }

  /** Selects the key that the other methods work on, by its two hash lanes. */
  select(first: number, second: number): void {
    this.hashLow = first + 1;
    this.hashHigh = second & 0xfff;
    // The hash is linear, so consecutive addresses would fall into shards in a pattern unless it is mixed.
    let mixed = Math.imul(second ^ (second >>> 15), 0x2c1b3c6d) ^ first;
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0x297a2d39);
    this.shard = ((mixed ^ (mixed >>> 16)) >>> 1) % this.announcements.length;
  }

  find(): number {
    const { entryHalves, hashLow } = this;
    const start = this.shard * this.shardSlots;
    for (let slot = start, end = start + this.shardSlots; slot < end; slot++) {
      if (entryHalves[2 * slot] === hashLow && entryHalves[2 * slot + 1] >>> HASH_SHIFT === this.hashHigh) {
        return slot;
      }
    }
    return NOT_FOUND;
  }

  findOrInsert(): number {
    let slot = this.find();
    while (slot === NOT_FOUND) {
      const announced = Atomics.load(this.announcements, this.shard);
      this.finishInsertion(announced);
      slot = this.find();
      if (slot === NOT_FOUND) slot = this.insertAfter(announced);
    }
    return slot;
  }

  /** The tag of the key's bucket in `slot`, or NOT_FOUND if it has lost the slot. Call after loading the bucket. */
  tagOf(slot: number): number {
    const entry = Atomics.load(this.entries, slot);
    const high = highHalf(entry);
    const owned = lowHalf(entry) === this.hashLow && high >>> HASH_SHIFT === this.hashHigh;
    return owned ? high & TAG_MASK : NOT_FOUND;
  }

  /** `time` is of the monotonic clock. Not atomic: a lost race only misorders two nearly simultaneous uses. */
  markUsed(slot: number, time: number): void {
    if (time > this.lastUsed[slot]) this.lastUsed[slot] = time;
  }

  /** Returns NOT_FOUND if another insertion has followed `previous`. */
  private insertAfter(previous: bigint): number {
    const start = this.shard * this.shardSlots;
    const { lastUsed } = this;
    let slot = start;
    for (let other = start + 1, end = start + this.shardSlots; other < end; other++) {
      if (lastUsed[other] < lastUsed[slot]) slot = other;
    }
    // The new tag must differ from the old key's, which a thread may be about to write, and from the bucket word's,
    // which may be older still.
    let tag = (highHalf(Atomics.load(this.entries, slot)) + 1) & TAG_MASK;
    if (tag === (lowHalf(Atomics.load(this.buckets, slot)) & TAG_MASK)) tag = (tag + 1) & TAG_MASK;
    const sequence = ((highHalf(previous) >>> SEQUENCE_SHIFT) + 1) & SEQUENCE_MASK;
    const entry = joinHalves(
      this.hashLow,
      (this.hashHigh << HASH_SHIFT) | (sequence << SEQUENCE_SHIFT) | ((slot - start) << INDEX_SHIFT) | tag,
    );
    if (Atomics.compareExchange(this.announcements, this.shard, previous, entry) !== previous)
      return NOT_FOUND;
    this.finishInsertion(entry);
    return slot;
  }

  private finishInsertion(entry: bigint): void {
    const slot = this.shard * this.shardSlots + ((highHalf(entry) >>> INDEX_SHIFT) & INDEX_MASK);
    const old = Atomics.load(this.entries, slot);
    // Once a later insertion is announced this one is finished, and `old` may be its successor.
    if (old === entry || Atomics.load(this.announcements, this.shard) !== entry) return;
    this.markUsed(slot, monotonicClock());
    if (Atomics.compareExchange(this.entries, slot, old, entry) === old && old === 0n) {
      Atomics.add(this.filled, 0, 1);
    }
  }
}
