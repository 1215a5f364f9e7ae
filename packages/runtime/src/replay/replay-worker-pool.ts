import { codedError, rangeError } from "#bindings";
import type { WorkerOptions } from "#worker";
import type { BankFork } from "./fork.js";
import { ReplayWorkers } from "./replay-workers.js";

/** When a pool stops its workers. */
export interface PoolLimits {
  /** Warm workers that nobody takes for this long are stopped; 180,000 by default. */
  idleMs?: number;
  /** A scheduler that is not used for this long gives its workers back, and keeps its result; 12,000 by default. */
  abandonedMs?: number;
  /** A scheduler that has tracked more accounts than this at once is not reused; 65,536 by default. */
  maxAccounts?: number;
}

/** The longest that a timer can be set for: over three weeks. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/** Worker threads are slow to start, so those that end a block cleanly are kept for the next. */
export class ReplayWorkerPool {
  readonly abandonedMs: number;
  private readonly idleMs: number;
  private readonly maxAccounts: number;
  /** The most recently used last, each with the timer that stops it. */
  private readonly idle = new Map<ReplayWorkers, NodeJS.Timeout>();
  /** Each with the function that aborts its user. */
  private readonly inUse = new Map<ReplayWorkers, (cause: Error) => void>();
  private readonly disposals = new Set<Promise<void>>();
  private nextId = 0;
  private isClosed = false;

  constructor(private readonly options: WorkerOptions & PoolLimits) {
    const { idleMs = 180_000, abandonedMs = 12_000, maxAccounts = 65_536 } = options;
    for (const [name, value] of Object.entries({ idleMs, abandonedMs, maxAccounts })) {
      if (!(value > 0)) throw rangeError(`${name} must be more than 0, not ${value}`);
    }
    this.idleMs = Math.min(idleMs, MAX_TIMER_MS);
    this.abandonedMs = Math.min(abandonedMs, MAX_TIMER_MS);
    this.maxAccounts = maxAccounts;
  }

  get warm(): number {
    return this.idle.size;
  }

  requireOpen(): void {
    if (this.isClosed) throw codedError("ERR_CLOSED", "the scheduler pool is closed");
  }

  /** Starts a set of workers ahead of need. `release` adds it to the pool. */
  create(): ReplayWorkers {
    return new ReplayWorkers(this.nextId++, this.options);
  }

  /**
   * The workers that have `fork` cached, else those used last, else new ones; so no two sets ever cache the same fork.
   * `onClose` is called if the pool closes.
   */
  acquire(fork: BankFork, onClose: (cause: Error) => void): ReplayWorkers {
    this.requireOpen();
    for (const workers of this.idle.keys()) if (workers.engine.failure) this.dispose(workers);
    const idle = [...this.idle.keys()];
    const workers = idle.find((each) => each.hasCached(fork)) ?? idle.at(-1) ?? this.create();
    this.forget(workers);
    this.inUse.set(workers, onClose);
    workers.begin(fork);
    return workers;
  }

  /** Their engine must be drained. */
  release(workers: ReplayWorkers): void {
    this.forget(workers);
    if (workers.engine.failure || workers.peakAccounts > this.maxAccounts) this.dispose(workers);
    else this.idle.set(workers, setTimeout(() => this.dispose(workers), this.idleMs).unref());
  }

  dispose(workers: ReplayWorkers): void {
    this.forget(workers);
    const disposal = workers.engine.close("now").then(() => void this.disposals.delete(disposal));
    this.disposals.add(disposal);
  }

  /** Aborts every scheduler that holds workers, and resolves once all threads are gone. */
  async close(): Promise<void> {
    this.isClosed = true;
    for (const onClose of this.inUse.values())
      onClose(codedError("ERR_CLOSED", "the scheduler pool was closed"));
    for (const workers of this.idle.keys()) this.dispose(workers);
    await Promise.all(this.disposals);
  }

  private forget(workers: ReplayWorkers): void {
    clearTimeout(this.idle.get(workers));
    this.idle.delete(workers);
    this.inUse.delete(workers);
  }
}
