import { setTimeout as sleep } from "node:timers/promises";

const FIRST_GAP_MS = 20;
/** 40 calls in 10 s, which is what the public endpoints allow for one method. */
const MAX_GAP_MS = 250;
const RECOVERY = 0.97;

/**
 * Spaces out the calls of one method. There is no gap until the server refuses a call; each refusal doubles the gap,
 * and each answer shortens it a little.
 */
export class Pacer {
  #gapMs = 0;
  #nextAt = 0;
  #pausedUntil = 0;

  /** How long calls are still held back by a refusal. */
  get pausedMs(): number {
    return Math.max(0, this.#pausedUntil - performance.now());
  }

  /** Resolves when a call may start. */
  async turn(signal?: AbortSignal): Promise<void> {
    for (;;) {
      const waitMs = Math.max(this.#nextAt, this.#pausedUntil) - performance.now();
      if (waitMs <= 0) break;
      await sleep(Math.ceil(waitMs), undefined, { signal });
    }
    this.#nextAt = performance.now() + this.#gapMs;
  }

  answered(): void {
    this.#gapMs = this.#gapMs < 1 ? 0 : this.#gapMs * RECOVERY;
  }

  refused(pauseMs: number): void {
    // Calls that were under way together count as one refusal.
    if (this.pausedMs === 0) this.#gapMs = Math.min(MAX_GAP_MS, Math.max(FIRST_GAP_MS, this.#gapMs * 2));
    this.#pausedUntil = Math.max(this.#pausedUntil, performance.now() + pauseMs);
  }
}
