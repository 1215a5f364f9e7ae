/** Milliseconds since any fixed moment, with fractions. Every thread on one limit must read the same time. */
export type Clock = () => number;

/** Replaces the clock of a rate limit, as in a test. */
export interface ClockOption {
  /** The system's monotonic clock unless given. A limit made with a clock needs one in every `attach`. */
  readonly clock?: Clock;
}

const readNanoseconds = process.hrtime.bigint;
// Splitting a BigInt through memory costs far less than `Number()`.
const nanoseconds = new BigUint64Array(1);
const halves = new Uint32Array(nanoseconds.buffer);

/** `hrtime` has one origin for all threads in every Node version, which `performance.now` does not promise. */
export function monotonicClock(): number {
  nanoseconds[0] = readNanoseconds();
  return (halves[1] * 2 ** 32 + halves[0]) * 1e-6;
}

/**
 * Spins for about 2 us without touching shared memory, after a failed compare-and-swap. The winning thread then keeps
 * the cache line for a while; otherwise two threads would pass it back and forth on every call.
 */
export function backOff(): void {
  for (let read = 0; read < 64; read++) readNanoseconds();
}
