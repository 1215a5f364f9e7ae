import type { Consumer } from "./ring-end.js";

/** A ring's reading end whose messages pass through a function. */
export class TranslatingConsumer<From, To> implements Consumer<To> {
  /** @param translate calls `next` on the ring at most once, and not at all if it cannot take a message yet */
  constructor(
    private readonly ring: Consumer<From>,
    private readonly translate: (ring: Consumer<From>) => To | undefined,
  ) {}

  get capacity(): number {
    return this.ring.capacity;
  }

  get published(): number {
    return this.ring.published;
  }

  get released(): number {
    return this.ring.released;
  }

  next(): To | undefined {
    return this.translate(this.ring);
  }

  reserve(count: number): number {
    return this.ring.reserve(count);
  }

  release(): void {
    this.ring.release();
  }

  pending(): number {
    return this.ring.pending();
  }

  wait(timeoutMs?: number): boolean {
    return this.ring.wait(timeoutMs);
  }

  resumeAt(cursor: number): void {
    this.ring.resumeAt(cursor);
  }
}
