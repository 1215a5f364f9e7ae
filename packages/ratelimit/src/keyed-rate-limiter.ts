import { describe, requireWholeNumber, typeError, warnOfOtherOptions } from "./arguments.js";
import { type ClockOption, monotonicClock } from "./clock.js";
import { KeyHasher, type RateLimitKey, SECRET_BYTES } from "./key-hasher.js";
import { KeyTable, NOT_FOUND } from "./key-table.js";
import { HEADER_BYTES, lowHalf, RefillRate, TAG_MASK } from "./refill-rate.js";
import { stateOf, TokenBucket } from "./token-bucket.js";

/** About 800 MB. */
const MAX_CAPACITY = 2 ** 24;

// After the header: the capacity and the prototype's word, the hash secret, the table.
const SECRET_OFFSET = HEADER_BYTES + 16;
const TABLE_OFFSET = Math.ceil((SECRET_OFFSET + SECRET_BYTES) / 64) * 64;

/** For {@link KeyedRateLimiter.create}. */
export interface KeyedRateLimiterOptions {
  /** How many keys to remember. Memory is 48 bytes for each, and never grows. */
  readonly capacity: number;
  /** A new key's bucket is a copy of this one, at the level that it would have reached if unused since `create`. */
  readonly prototype: TokenBucket;
}

/**
 * A token bucket for each key, in fixed memory that threads share without a lock. It forgets the least recently used
 * keys first, and a refused request counts as use.
 *
 * @example
 * const prototype = TokenBucket.create({ initial: 1, max: 1, perSecond: 1 / 60 });
 * const connections = KeyedRateLimiter.create({ capacity: 100_000, prototype });
 * connections.consume("192.0.2.7"); // => true
 * connections.consume("192.0.2.7"); // => false
 * connections.consume("192.0.2.8"); // => true
 */
export class KeyedRateLimiter {
  /** Send this to another thread, and `attach` to it there. */
  readonly buffer: SharedArrayBuffer;
  /** As given to `create`. */
  readonly capacity: number;
  readonly #rate: RefillRate;
  readonly #prototypeWord: bigint;
  readonly #hasher: KeyHasher;
  readonly #table: KeyTable;

  private constructor(buffer: SharedArrayBuffer, rate: RefillRate) {
    if (!(rate instanceof RefillRate)) {
      throw typeError("Use KeyedRateLimiter.create or KeyedRateLimiter.attach");
    }
    const [capacity, prototypeWord] = new BigInt64Array(buffer, HEADER_BYTES, 2);
    this.buffer = buffer;
    this.capacity = Number(capacity);
    this.#rate = rate;
    this.#prototypeWord = prototypeWord;
    this.#hasher = new KeyHasher(buffer, SECRET_OFFSET);
    this.#table = new KeyTable(buffer, TABLE_OFFSET, this.capacity);
  }

  /** A new limiter, on the prototype's clock. */
  static create(options: KeyedRateLimiterOptions): KeyedRateLimiter {
    const { capacity, prototype, ...others } = options ?? {};
    warnOfOtherOptions("KeyedRateLimiter.create", others);
    requireWholeNumber("KeyedRateLimiter.create: capacity", capacity, 1, MAX_CAPACITY);
    if (!(prototype instanceof TokenBucket)) {
      throw typeError(
        `KeyedRateLimiter.create: prototype must come from TokenBucket.create, not be ${describe(prototype)}`,
      );
    }
    const { rate, word } = stateOf(prototype);
    const bodyBytes = TABLE_OFFSET - HEADER_BYTES + KeyTable.byteLength(capacity);
    const buffer = rate.allocate("KeyedRateLimiter", bodyBytes);
    new BigInt64Array(buffer, HEADER_BYTES, 2).set([BigInt(capacity), word]);
    const limiter = new KeyedRateLimiter(buffer, rate);
    limiter.#hasher.chooseSecret();
    return limiter;
  }

  /** The limiter whose `buffer` this is, usually made on another thread. */
  static attach(buffer: SharedArrayBuffer, options: ClockOption = {}): KeyedRateLimiter {
    return new KeyedRateLimiter(buffer, RefillRate.attach("KeyedRateLimiter", buffer, options.clock));
  }

  /** How many keys it remembers: at most twice the capacity. */
  get size(): number {
    return this.#table.size;
  }

  /** Takes `count` tokens from the key's bucket if they are all there, and otherwise none. */
  consume(key: RateLimitKey, count = 1): boolean {
    requireWholeNumber("KeyedRateLimiter.consume: count", count);
    this.#select(key);
    const rate = this.#rate;
    const table = this.#table;
    for (;;) {
      const slot = table.findOrInsert();
      const word = Atomics.load(table.buckets, slot);
      const tag = table.tagOf(slot);
      if (tag === NOT_FOUND) continue;
      rate.readClock();
      // An injected clock may not advance, so the LRU order always uses the monotonic clock.
      table.markUsed(slot, rate.clock === monotonicClock ? rate.now : monotonicClock());
      const level = this.#levelOf(word, tag);
      if (level < count) return count === 0;
      const drained = rate.wordOf(level - count, tag);
      if (Atomics.compareExchange(table.buckets, slot, word, drained) === word) return true;
    }
  }

  /** The whole tokens in the key's bucket, or undefined if the key is not remembered. Does not count as use. */
  level(key: RateLimitKey): number | undefined {
    const level = this.#peek(key);
    return level === undefined ? undefined : Math.max(0, level);
  }

  /** Milliseconds until the key can have `count` tokens, as for a `TokenBucket`. Does not count as use. */
  msUntil(key: RateLimitKey, count: number): number {
    requireWholeNumber("KeyedRateLimiter.msUntil: count", count);
    const level = this.#peek(key);
    if (level === undefined) this.#rate.readClock();
    return this.#rate.msUntil(level ?? this.#rate.levelOf(this.#prototypeWord), count);
  }

  #select(key: RateLimitKey): void {
    this.#hasher.hash(key);
    this.#table.select(this.#hasher.first, this.#hasher.second);
  }

  #peek(key: RateLimitKey): number | undefined {
    this.#select(key);
    const table = this.#table;
    for (let slot = table.find(); slot !== NOT_FOUND; slot = table.find()) {
      const word = Atomics.load(table.buckets, slot);
      const tag = table.tagOf(slot);
      this.#rate.readClock();
      if (tag !== NOT_FOUND && Atomics.load(table.buckets, slot) === word) return this.#levelOf(word, tag);
    }
    return undefined;
  }

  /** A word with another tag was left by the slot's last owner: this key has taken nothing yet. */
  #levelOf(word: bigint, tag: number): number {
    return this.#rate.levelOf((lowHalf(word) & TAG_MASK) === tag ? word : this.#prototypeWord);
  }
}
