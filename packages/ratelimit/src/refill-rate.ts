// A bucket is one 64-bit word, so that one compare-and-swap both refills it and takes from it.
//
// The tokens refilled so far are a pure function of time: floor(elapsed x rate). The word holds how many of them are
// spent, either consumed or lost above `max`, and the level is the difference, capped at `max`. No interval can be
// credited twice or lost, no remainder is rounded away, and a thread that dies leaves no partial update.
//
// The word's top 60 bits count spent tokens modulo 2^60. Its low 4 bits are a tag for the keyed limiter.
import { badNumber, describe, typeError } from "./arguments.js";
import { type Clock, monotonicClock } from "./clock.js";

const TAG_BITS = 4;
export const TAG_MASK = (1 << TAG_BITS) - 1;
/** A count is handled as high x 2^28 + low, since a double cannot hold 60 bits. */
const LOW_RANGE = 2 ** (32 - TAG_BITS);
/** Below this many refilled tokens, no difference between two counts can have wrapped. */
const FIRST_WRAP = 2 ** 58;

// Converts between a word and its halves with no BigInt arithmetic. Little-endian, as all of Ringpack is.
const scratch = new BigInt64Array(1);
const halves = new Int32Array(scratch.buffer);

export function lowHalf(word: bigint): number {
  scratch[0] = word;
  return halves[0];
}

export function highHalf(word: bigint): number {
  scratch[0] = word;
  return halves[1];
}

export function joinHalves(low: number, high: number): bigint {
  halves[0] = low;
  halves[1] = high;
  return scratch[0];
}

/** The first bytes of a limit's buffer hold its kind and its `RefillRate`, as doubles. */
export const HEADER_BYTES = 64;
const KINDS = { TokenBucket: 0x5250_5442_01, KeyedRateLimiter: 0x5250_4b4c_01 } as const;
type LimiterKind = keyof typeof KINDS;

/** A bucket's rate, maximum and clock, and the arithmetic on bucket words. Holds no bucket itself. */
export class RefillRate {
  // Every number starts as NaN: V8 would box a field that had ever been undefined.
  readonly max: number = Number.NaN;
  readonly perSecond: number = Number.NaN;
  private readonly origin: number = Number.NaN;
  /** The clock's reading at the last `readClock`. */
  now = Number.NaN;
  /** The tokens refilled by then are `base` x 2^28 + `refilled`. The base moves rarely, and keeps the sums exact. */
  private base = 0;
  private refilled = Number.NaN;

  constructor(
    max: number,
    perSecond: number,
    readonly clock: Clock,
    origin: number,
  ) {
    this.max = max;
    this.perSecond = perSecond;
    this.origin = origin;
    this.setTime(origin);
  }

  /** A rate that starts refilling now. */
  static start(max: number, perSecond: number, clock: Clock = monotonicClock): RefillRate {
    checkClock("TokenBucket.create", clock);
    const origin = clock();
    if (!Number.isFinite(origin)) throw badReading(origin);
    return new RefillRate(max, perSecond, clock, origin);
  }

  /** The rate that `allocate` wrote into `buffer`. */
  static attach(kind: LimiterKind, buffer: SharedArrayBuffer, clock: Clock | undefined): RefillRate {
    const place = `${kind}.attach`;
    const hasHeader = buffer instanceof SharedArrayBuffer && buffer.byteLength > HEADER_BYTES;
    const [magic, max, perSecond, origin, ownClock] = hasHeader ? new Float64Array(buffer, 0, 5) : [];
    if (magic !== KINDS[kind]) {
      throw typeError(`${place}: pass the \`buffer\` of a ${kind}, not ${describe(buffer)}`);
    }
    if (clock !== undefined) checkClock(place, clock);
    else if (ownClock) throw typeError(`${place}: it was created with a clock; pass { clock } here too`);
    return new RefillRate(max, perSecond, clock ?? monotonicClock, origin);
  }

  /** A new buffer that starts with this rate and has `bodyBytes` after the header. */
  allocate(kind: LimiterKind, bodyBytes: number): SharedArrayBuffer {
    const buffer = new SharedArrayBuffer(HEADER_BYTES + bodyBytes);
    const ownClock = this.clock === monotonicClock ? 0 : 1;
    new Float64Array(buffer).set([KINDS[kind], this.max, this.perSecond, this.origin, ownClock]);
    return buffer;
  }

  /** Call after loading a word: a time older than the word would make the bucket look emptier than it is. */
  readClock(): void {
    const now = this.clock();
    if (!Number.isFinite(now)) throw badReading(now);
    this.setTime(now);
  }

  /** The tokens in a bucket at `now`. Negative only if an injected clock has stepped back. */
  levelOf(word: bigint): number {
    scratch[0] = word;
    const spent = ((halves[1] - (this.base | 0)) | 0) * LOW_RANGE + (halves[0] >>> TAG_BITS);
    const level = this.refilled - spent;
    const idleSinceWrap = level < 0 && this.base >= FIRST_WRAP / LOW_RANGE;
    return level > this.max || idleSinceWrap ? this.max : level;
  }

  /** The word of a bucket that holds `level` tokens at `now`. */
  wordOf(level: number, tag = 0): bigint {
    const spent = this.refilled - level;
    return joinHalves((spent << TAG_BITS) | tag, (this.base | 0) + (Math.floor(spent / LOW_RANGE) | 0));
  }

  /** Milliseconds from `now` until a bucket at `level` holds `count`. */
  msUntil(level: number, count: number): number {
    if (count > this.max) return Number.POSITIVE_INFINITY;
    if (count === 0 || count <= level) return 0;
    const needed = this.refilledAt(this.now) + (count - level);
    let wait = Math.max(0, (needed * 1000) / this.perSecond - (this.now - this.origin));
    // Rounding can leave that moment slightly too early, and a caller who waits this long must not be refused.
    let step = (Math.abs(this.now) + Math.abs(this.origin) + wait) * Number.EPSILON || Number.MIN_VALUE;
    for (; this.refilledAt(this.now + wait) < needed; step *= 2) wait += step;
    return wait;
  }

  private setTime(now: number): void {
    const total = this.refilledAt(now);
    this.now = now;
    this.refilled = total - this.base * LOW_RANGE;
    if (this.refilled >= 0 && this.refilled < 2 ** 50) return;
    this.base = Math.floor(total / LOW_RANGE);
    this.refilled = total - this.base * LOW_RANGE;
  }

  private refilledAt(time: number): number {
    // The double 0.001 is slightly above a thousandth, so a token due at a whole millisecond is not late.
    return Math.floor((time - this.origin) * this.perSecond * 0.001);
  }
}

function checkClock(place: string, clock: Clock): void {
  if (typeof clock === "function") return;
  throw typeError(`${place}: clock must be a function that returns milliseconds, not ${describe(clock)}`);
}

function badReading(reading: unknown): Error {
  return badNumber("a rate limit's clock reading", reading, "a finite number of milliseconds");
}
