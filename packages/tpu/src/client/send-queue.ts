import { Backlog } from "./backlog.js";

interface BlockedSend {
  readonly batch: readonly Uint8Array[];
  readonly time: number;
  taken: number;
  resolve(): void;
  reject(error: unknown): void;
}

/** The bounded queue in front of the leaders, and the callers who wait for room in it, in order. */
export class SendQueue {
  readonly backlog = new Backlog();
  readonly #capacity: number;
  readonly #blocked: BlockedSend[] = [];

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  /** While a caller waits the backlog is full, so no later caller can overtake it. */
  get full(): boolean {
    return this.backlog.length >= this.#capacity;
  }

  /** Resolves once all of `batch` is in the backlog. */
  push(batch: readonly Uint8Array[]): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#blocked.push({ batch, time: performance.now(), taken: 0, resolve, reject });
      this.refill();
    });
  }

  /** Call after removing from the backlog. */
  refill(): void {
    for (let first = this.#blocked[0]; first; first = this.#blocked[0]) {
      while (first.taken < first.batch.length && !this.full)
        this.backlog.push(first.batch[first.taken++], first.time);
      if (first.taken < first.batch.length) return;
      this.#blocked.shift();
      first.resolve();
    }
  }

  /** Empties the queue and rejects the callers who wait. */
  clear(error: unknown): { dropped: number; rejected: number } {
    const blocked = this.#blocked.splice(0);
    for (const { reject } of blocked) reject(error);
    const untaken = blocked.reduce((sum, { batch, taken }) => sum + batch.length - taken, 0);
    return { dropped: this.backlog.remove(this.backlog.length) + untaken, rejected: blocked.length };
  }
}
