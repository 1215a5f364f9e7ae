/** Wakes whoever sleeps at the other end of a ring. */
export interface Waker {
  ring(): void;
}

/** Lets a thread sleep without missing a wake-up: `read`, look for work, then `wait` with what was read. */
export interface Sleeper {
  read(): number;
  wait(seen: number, timeoutMs?: number): void;
}

const RING_COUNT = 0;
// Only sleepers change this count, so a thread that dies at any point can cause needless wake-ups, never a lost one.
const SLEEPERS = 1;

/**
 * One word that a thread sleeps on, however many rings it serves.
 *
 * @example
 * const seen = session.bell.read();
 * if (session.tpuToPack.pending() === 0) session.bell.wait(seen, 10);
 */
export class Doorbell implements Waker, Sleeper {
  /** Pass this to another thread, which makes its own `Doorbell` of it. */
  readonly buffer: SharedArrayBuffer;
  private readonly words: Int32Array;

  constructor(buffer: SharedArrayBuffer = new SharedArrayBuffer(64)) {
    this.buffer = buffer;
    this.words = new Int32Array(buffer);
  }

  /** A value that changes whenever the bell rings. Read it before looking for work. */
  read(): number {
    return Atomics.load(this.words, RING_COUNT);
  }

  /** Wakes the sleepers. Makes no system call when there are none. */
  ring(): void {
    Atomics.add(this.words, RING_COUNT, 1);
    if (Atomics.load(this.words, SLEEPERS) !== 0) Atomics.notify(this.words, RING_COUNT);
  }

  /** Blocks the thread, unless the bell has rung since `seen` was read. */
  wait(seen: number, timeoutMs: number = Infinity): void {
    Atomics.add(this.words, SLEEPERS, 1);
    Atomics.wait(this.words, RING_COUNT, seen, timeoutMs);
    Atomics.sub(this.words, SLEEPERS, 1);
  }

  /** Like `wait`, but leaves the event loop running. The wait by itself does not keep the thread alive. */
  async waitAsync(seen: number, timeoutMs: number = Infinity): Promise<void> {
    Atomics.add(this.words, SLEEPERS, 1);
    await Atomics.waitAsync(this.words, RING_COUNT, seen, timeoutMs).value;
    Atomics.sub(this.words, SLEEPERS, 1);
  }
}

/** Rings several bells as one. */
export class WakerGroup implements Waker {
  private readonly bells: readonly Waker[];

  constructor(bells: readonly Waker[]) {
    this.bells = bells;
  }

  ring(): void {
    for (let index = 0; index < this.bells.length; index++) this.bells[index].ring();
  }
}

const neverNotified = new Int32Array(new SharedArrayBuffer(4));

/** Blocks the thread for a fixed time. For waits that no doorbell can end. */
export function sleepSync(milliseconds: number): void {
  Atomics.wait(neverNotified, 0, 0, milliseconds);
}
