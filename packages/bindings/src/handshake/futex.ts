// Blocking across processes, as `shaq` does it: a consumer increments the waiter count in the ring's header and waits
// on the low word of the publish cursor; a producer that sees a waiter wakes that word. Producers are never woken: they
// poll.
import { constants } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { Doorbell, type Sleeper, sleepSync, type Waker } from "../rings/doorbell.js";
import { headerOf, type RingFormat } from "../rings/layout.js";
import type { Wakeup } from "../rings/ring-end.js";
import { linux } from "./linux.js";
import type { Mapping } from "./mapping.js";

const FUTEX_WAIT = 0;
const FUTEX_WAKE = 1;
const EVERY_WAITER = 0x7fffffff;
/** The flag of a `futex_waitv` entry for a 32-bit word. */
const FUTEX_32 = 2;
/** An entry is the expected value (u64), the address (u64), flags (u32) and padding. */
const ENTRY_WORDS = 6;
const POLL_MS = 0.25;
/** Callers tolerate early wake-ups, so every wait can be capped. */
const MAX_WAIT_MS = 1000;

const polling: Sleeper = {
  read: () => 0,
  wait: (_seen, timeoutMs = POLL_MS) => sleepSync(Math.min(timeoutMs, POLL_MS)),
};
const noWaker: Waker = { ring: () => {} };

/** The futex of one mapped ring. */
export class RingFutex implements Waker, Sleeper {
  readonly address: bigint;
  /** False for a ring whose producer wakes nobody. */
  readonly isWoken: boolean;
  private readonly cursor: Int32Array;
  private readonly waiters: Int32Array;

  constructor(mapping: Mapping, format: RingFormat) {
    const layout = headerOf(format);
    this.address = mapping.address + BigInt(layout.published);
    this.cursor = new Int32Array(mapping.buffer, layout.published, 1);
    this.isWoken = layout.waiters !== undefined;
    this.waiters = this.isWoken ? new Int32Array(mapping.buffer, layout.waiters, 1) : new Int32Array(1);
  }

  forProducer(): Wakeup {
    return { own: polling, peer: this };
  }

  forConsumer(): Wakeup {
    return { own: this.isWoken ? this : polling, peer: noWaker };
  }

  read(): number {
    return Atomics.load(this.cursor, 0);
  }

  get hasWaiter(): boolean {
    return Atomics.load(this.waiters, 0) !== 0;
  }

  ring(): void {
    if (this.hasWaiter) linux().futex(this.address, FUTEX_WAKE, EVERY_WAITER, null);
  }

  wait(seen: number, timeoutMs: number = Infinity): void {
    this.addWaiters(1);
    linux().futex(this.address, FUTEX_WAIT, seen, setTime(new BigInt64Array(2), 0n, timeoutMs));
    this.addWaiters(-1);
  }

  addWaiters(change: number): void {
    Atomics.add(this.waiters, 0, change);
  }
}

/**
 * A doorbell that also rings when another process publishes on any of some rings. It sleeps in `futex_waitv`, and
 * polls where the kernel (before 5.16) or a sandbox does not have that, or a ring is not woken.
 * It serves one wait at a time.
 */
export class FutexBell extends Doorbell {
  private readonly rings: readonly RingFutex[];
  /** One entry for each ring, one for the bell's own word, and the deadline. Shared memory never moves. */
  private readonly entries: Int32Array;
  private readonly deadline: BigInt64Array;
  private readonly entriesAddress: bigint;
  private readonly deadlineAddress: bigint;
  private readonly ownAddress: bigint;
  private readonly canWait: boolean;

  constructor(rings: readonly RingFutex[]) {
    super();
    const system = linux();
    this.rings = rings;
    this.entries = new Int32Array(new SharedArrayBuffer(4 * ENTRY_WORDS * (rings.length + 1)));
    this.deadline = new BigInt64Array(new SharedArrayBuffer(16));
    this.entriesAddress = system.address(this.entries);
    this.deadlineAddress = system.address(this.deadline);
    this.ownAddress = system.address(new Int32Array(this.buffer));
    const wide = new BigUint64Array(this.entries.buffer);
    [...rings.map((ring) => ring.address), this.ownAddress].forEach((address, index) => {
      wide[(index * ENTRY_WORDS) / 2 + 1] = address;
      this.entries[index * ENTRY_WORDS + 4] = FUTEX_32;
    });
    // A kernel that supports the call rejects an empty list with EINVAL.
    system.futexWaitv(this.entriesAddress, 0, this.deadlineAddress);
    this.canWait = system.errno() === constants.errno.EINVAL && rings.every((ring) => ring.isWoken);
  }

  /** Cursors only grow, so their sum changes whenever one of them does. */
  override read(): number {
    let sum = super.read();
    for (let index = 0; index < this.rings.length; index++) sum = (sum + this.rings[index].read()) | 0;
    return sum;
  }

  override ring(): void {
    super.ring();
    linux().futex(this.ownAddress, FUTEX_WAKE, EVERY_WAITER, null);
  }

  override wait(seen: number, timeoutMs: number = Infinity): void {
    if (!this.canWait) {
      if (this.read() === seen) polling.wait(seen, timeoutMs);
      return;
    }
    if (this.beginWait(timeoutMs) === seen) {
      linux().futexWaitv(this.entriesAddress, this.rings.length + 1, this.deadlineAddress);
    }
    this.endWait();
  }

  /** Occupies a thread of libuv's pool meanwhile, which does keep the process alive. */
  override async waitAsync(seen: number, timeoutMs: number = Infinity): Promise<void> {
    if (!this.canWait) return sleep(1);
    if (this.beginWait(timeoutMs) === seen) {
      await linux().futexWaitvAsync(this.entriesAddress, this.rings.length + 1, this.deadlineAddress);
    }
    this.endWait();
  }

  /** Registers as a waiter on every ring, records the values to wait on, and returns their sum. */
  private beginWait(timeoutMs: number): number {
    const { rings, entries } = this;
    let sum = super.read();
    entries[rings.length * ENTRY_WORDS] = sum;
    for (let index = 0; index < rings.length; index++) {
      rings[index].addWaiters(1);
      entries[index * ENTRY_WORDS] = rings[index].read();
      sum = (sum + entries[index * ENTRY_WORDS]) | 0;
    }
    setTime(this.deadline, process.hrtime.bigint(), timeoutMs);
    return sum;
  }

  private endWait(): void {
    for (let index = 0; index < this.rings.length; index++) this.rings[index].addWaiters(-1);
  }
}

/** Fills in a `timespec`. */
function setTime(time: BigInt64Array, startNs: bigint, laterMs: number): BigInt64Array {
  const nanoseconds = startNs + BigInt(Math.ceil(Math.max(0, Math.min(laterMs, MAX_WAIT_MS)) * 1e6));
  time[0] = nanoseconds / 1_000_000_000n;
  time[1] = nanoseconds % 1_000_000_000n;
  return time;
}
