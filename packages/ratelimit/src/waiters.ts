/** Tokens that another thread adds cause no notification, so a waiter polls at least this often. */
const MAX_SLEEP_MS = 100;

interface TokenSource {
  consume(count: number): boolean;
  msUntil(count: number): number;
}

interface Waiter {
  readonly count: number;
  resolve(): void;
  reject(reason: unknown): void;
}

/** One thread's waits on a bucket, served in order by one timer, so that small requests starve no large one. */
export class Waiters {
  private readonly queue = new Set<Waiter>();
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly source: TokenSource) {}

  async join(count: number, signal: AbortSignal | undefined): Promise<void> {
    signal?.throwIfAborted();
    let abort = (): void => {};
    try {
      await new Promise<void>((resolve, reject) => {
        const waiter: Waiter = { count, resolve, reject };
        abort = () => {
          if (!this.queue.delete(waiter)) return;
          reject(signal?.reason);
          // Deferred, so that other waiters on the same signal are removed before any of them takes tokens.
          queueMicrotask(() => this.serve());
        };
        signal?.addEventListener("abort", abort);
        this.queue.add(waiter);
        if (this.queue.size === 1) this.serve();
      });
    } finally {
      signal?.removeEventListener("abort", abort);
    }
  }

  serve(): void {
    clearTimeout(this.timer);
    for (const waiter of this.queue) {
      try {
        if (!this.source.consume(waiter.count)) {
          const sleep = Math.min(Math.ceil(this.source.msUntil(waiter.count)), MAX_SLEEP_MS);
          this.timer = setTimeout(() => this.serve(), sleep);
          return;
        }
        waiter.resolve();
      } catch (error) {
        waiter.reject(error);
      }
      this.queue.delete(waiter);
    }
  }
}
