import { badNumber, rangeError, requireWholeNumber, typeError, warnOfOtherOptions } from "./arguments.js";
import { backOff, type ClockOption } from "./clock.js";
import { HEADER_BYTES, RefillRate } from "./refill-rate.js";
import { Waiters } from "./waiters.js";

/** A whole cache line, so that nothing else is written beside the word. */
const BODY_BYTES = 64;

/** For {@link TokenBucket.create}. */
export interface TokenBucketOptions extends ClockOption {
  /** Whole tokens at the start, at most `max`. */
  readonly initial: number;
  /** The most that the bucket holds, and so the largest burst. */
  readonly max: number;
  /** The refill rate, above zero. It may be fractional: 8 a minute is `8 / 60`. */
  readonly perSecond: number;
}

/** A bucket's refill rate and current word, for the keyed limiter to copy. */
export let stateOf: (bucket: TokenBucket) => { rate: RefillRate; word: bigint };

/**
 * A token bucket in shared memory. Any number of threads enforce one limit, with no lock and no message.
 *
 * @example
 * const bucket = TokenBucket.create({ initial: 10, max: 100, perSecond: 1 / 60 });
 * bucket.consume(8); // => true
 * const shared = TokenBucket.attach(bucket.buffer); // in any thread
 * shared.consume(8); // => false
 */
export class TokenBucket {
  /** Send this to another thread, and `attach` to it there. */
  readonly buffer: SharedArrayBuffer;
  readonly #rate: RefillRate;
  readonly #word: BigInt64Array;
  #waiters: Waiters | undefined;

  static {
    stateOf = (bucket) => ({ rate: bucket.#rate, word: Atomics.load(bucket.#word, 0) });
  }

  private constructor(buffer: SharedArrayBuffer, rate: RefillRate) {
    if (!(rate instanceof RefillRate)) throw typeError("Use TokenBucket.create or TokenBucket.attach");
    this.buffer = buffer;
    this.#rate = rate;
    this.#word = new BigInt64Array(buffer, HEADER_BYTES, 1);
  }

  /** A new bucket, which starts to refill at once. */
  static create(options: TokenBucketOptions): TokenBucket {
    const { initial, max, perSecond, clock, ...others } = options ?? {};
    warnOfOtherOptions("TokenBucket.create", others);
    requireWholeNumber("TokenBucket.create: max", max);
    requireWholeNumber("TokenBucket.create: initial", initial);
    if (initial > max) {
      throw rangeError(`TokenBucket.create: initial (${initial}) must not be above max (${max})`);
    }
    if (typeof perSecond !== "number" || !(perSecond > 0 && perSecond <= Number.MAX_SAFE_INTEGER)) {
      throw badNumber("TokenBucket.create: perSecond", perSecond, "above 0 and below 2^53");
    }
    const rate = RefillRate.start(max, perSecond, clock);
    return TokenBucket.#allocate(rate, rate.wordOf(initial));
  }

  /** The bucket whose `buffer` this is, usually made on another thread. */
  static attach(buffer: SharedArrayBuffer, options: ClockOption = {}): TokenBucket {
    return new TokenBucket(buffer, RefillRate.attach("TokenBucket", buffer, options.clock));
  }

  static #allocate(rate: RefillRate, word: bigint): TokenBucket {
    const bucket = new TokenBucket(rate.allocate("TokenBucket", BODY_BYTES), rate);
    Atomics.store(bucket.#word, 0, word);
    return bucket;
  }

  /** The most that the bucket holds. */
  get max(): number {
    return this.#rate.max;
  }

  /** The refill rate. */
  get perSecond(): number {
    return this.#rate.perSecond;
  }

  /** Takes `count` tokens if they are all there, and otherwise none. */
  consume(count = 1): boolean {
    requireWholeNumber("TokenBucket.consume: count", count);
    return this.#take(count, count) === count;
  }

  /** Takes as many tokens as are available, up to `count`, and returns how many. */
  consumeUpTo(count: number): number {
    requireWholeNumber("TokenBucket.consumeUpTo: count", count);
    return this.#take(1, count);
  }

  /** Adds tokens. Those above `max` are lost. */
  add(count: number): void {
    requireWholeNumber("TokenBucket.add: count", count);
    const rate = this.#rate;
    for (;;) {
      const word = Atomics.load(this.#word, 0);
      rate.readClock();
      const filled = rate.wordOf(Math.min(rate.levelOf(word) + count, rate.max));
      if (Atomics.compareExchange(this.#word, 0, word, filled) === word) break;
    }
    this.#waiters?.serve();
  }

  /** The whole tokens in the bucket now. */
  level(): number {
    return Math.max(0, this.#consistentLevel());
  }

  /** Milliseconds until the bucket holds `count`, if nobody takes any: 0 if it does, `Infinity` above `max`. */
  msUntil(count: number): number {
    requireWholeNumber("TokenBucket.msUntil: count", count);
    return this.#rate.msUntil(this.#consistentLevel(), count);
  }

  /**
   * Waits for `count` tokens and takes them. Waits on one `TokenBucket` object are served in order.
   * Rejects, having taken nothing, if `count` is above `max`, or with the signal's reason when it aborts.
   */
  async acquire(count = 1, options: { readonly signal?: AbortSignal } = {}): Promise<void> {
    requireWholeNumber("TokenBucket.acquire: count", count, 0, this.max);
    this.#waiters ??= new Waiters(this);
    await this.#waiters.join(count, options.signal);
  }

  /** An independent bucket with the same settings, clock and level. */
  clone(): TokenBucket {
    return TokenBucket.#allocate(this.#rate, Atomics.load(this.#word, 0));
  }

  /** Takes as many as there are from `min` to `max`, or none. */
  #take(min: number, max: number): number {
    const rate = this.#rate;
    for (;;) {
      // A plain read is much cheaper than an atomic one. It may be stale, so both branches confirm it atomically.
      const word = this.#word[0];
      rate.readClock();
      const level = rate.levelOf(word);
      if (level < min) {
        if (Atomics.load(this.#word, 0) === word) return 0;
        continue;
      }
      const taken = Math.min(level, max);
      if (Atomics.compareExchange(this.#word, 0, word, rate.wordOf(level - taken)) === word) return taken;
      backOff();
    }
  }

  /** Loads twice, since a word older than the time would count tokens already taken. */
  #consistentLevel(): number {
    for (;;) {
      const word = Atomics.load(this.#word, 0);
      this.#rate.readClock();
      if (Atomics.load(this.#word, 0) === word) return this.#rate.levelOf(word);
    }
  }
}
