// Each side has two cursors. An end takes a slot by compare-and-swap on the first, and hands its slots to the other
// side by moving the second, in the order in which they were taken. So hold slots only briefly: later ones wait.

import { CorruptMemoryError } from "../errors/corrupt-memory-error.js";
import type { Message, MessageType } from "../messages/message.js";
import { Cursor } from "./cursor.js";
import { sleepSync } from "./doorbell.js";
import { RING_LAYOUT } from "./layout.js";
import { type Consumer, type Producer, RingEnd, type Wakeup } from "./ring-end.js";

const SPINS_BEFORE_SLEEPING = 200;
const SLEEP_MS = 0.02;
/** How long an end waits for the ends ahead of it before it assumes that they have died. */
const TURN_TIMEOUT_MS = 30_000;

abstract class MpmcEnd<M extends Message> extends RingEnd<M> {
  protected readonly takeCursor: Cursor;
  private readonly turnTimeoutMs: number;
  /** The run of neighbouring slots that this end holds. */
  protected heldStart = 0;
  protected heldEnd = 0;
  /** The next of them to be used. */
  protected position = 0;
  /** The first position not known to be usable. */
  private limit = 0;

  constructor(
    buffer: ArrayBufferLike,
    type: MessageType<M>,
    wakeup: Wakeup,
    take: number,
    turnTimeoutMs: number,
  ) {
    super(buffer, "mpmc", type, wakeup);
    this.takeCursor = new Cursor(buffer, take);
    this.turnTimeoutMs = turnTimeoutMs;
  }

  /** How many slots are usable from `position` on. The result is not validated. */
  protected abstract usableFrom(position: number): number;
  protected abstract handOver(): void;

  protected usable(): number {
    for (;;) {
      const position = this.takeCursor.load();
      const count = this.usableFrom(position);
      // The two cursors are consistent only if the first did not move while the second was read.
      if (this.takeCursor.load() === position) return this.distance(0, count);
    }
  }

  reserve(count: number): number {
    const unused = (this.heldEnd - this.position) | 0;
    if (unused > 0 || count < 1) return Math.min(count, unused);
    for (;;) {
      const start = this.takeCursor.load();
      let usable = (this.limit - start) | 0;
      // A usable slot stays usable until it is taken, so the cached limit holds, unless it is so old that it has
      // wrapped.
      if (usable < count || start !== this.heldEnd) {
        usable = this.usableFrom(start);
        if (usable <= 0 || usable > this.capacity) {
          if (this.usable() === 0) return 0;
          continue;
        }
        this.limit = (start + usable) | 0;
      }
      const taken = Math.min(count, usable);
      if (!this.takeCursor.tryMove(start, (start + taken) | 0)) continue;
      if (start !== this.heldEnd) {
        // Another end took the slots between, and cannot hand them over until our earlier ones are.
        this.handOver();
        this.heldStart = this.position = start;
      }
      this.heldEnd = (start + taken) | 0;
      return taken;
    }
  }

  protected take(): M | undefined {
    if (this.position === this.heldEnd && this.reserve(1) === 0) return undefined;
    const position = this.position;
    this.position = (position + 1) | 0;
    return this.slot(position);
  }

  /** Moves `cursor` over the used part of the held run, once the ends ahead have moved it to the run's start. */
  protected advanceInTurn(cursor: Cursor): void {
    if (cursor.load() !== this.heldStart) this.awaitTurn(cursor);
    cursor.move(this.heldStart, this.position);
    this.heldStart = this.position;
  }

  private awaitTurn(cursor: Cursor): void {
    const deadline = performance.now() + this.turnTimeoutMs;
    for (let spins = 0; cursor.load() !== this.heldStart; spins++) {
      if (spins < SPINS_BEFORE_SLEEPING) continue;
      if (performance.now() >= deadline) {
        throw new CorruptMemoryError("a slot of a shared ring was taken and never handed over");
      }
      sleepSync(SLEEP_MS);
    }
  }

  protected restartAt(position: number): void {
    const taken = this.takeCursor.load();
    if (taken !== position) this.takeCursor.move(taken, position);
    this.heldStart = this.heldEnd = this.position = this.limit = position;
  }
}

export class MpmcProducer<M extends Message> extends MpmcEnd<M> implements Producer<M> {
  constructor(
    buffer: ArrayBufferLike,
    type: MessageType<M>,
    wakeup: Wakeup,
    turnTimeoutMs = TURN_TIMEOUT_MS,
  ) {
    super(buffer, type, wakeup, RING_LAYOUT.mpmc.claimed, turnTimeoutMs);
  }

  claim(): M | undefined {
    return this.take();
  }

  publish(): void {
    this.handOver();
  }

  room(): number {
    return ((this.heldEnd - this.position) | 0) + this.usable();
  }

  waitForRoom(timeoutMs: number = Infinity): boolean {
    return this.position !== this.heldEnd || this.sleepUntilUsable(timeoutMs);
  }

  recover(): void {
    this.restartAt(this.publishCursor.load());
  }

  protected usableFrom(position: number): number {
    return (this.releaseCursor.load() + this.capacity - position) | 0;
  }

  protected handOver(): void {
    if (this.heldStart === this.position) return;
    this.advanceInTurn(this.publishCursor);
    this.peer.ring();
  }
}

export class MpmcConsumer<M extends Message> extends MpmcEnd<M> implements Consumer<M> {
  private readonly claimCursor: Cursor;

  constructor(
    buffer: ArrayBufferLike,
    type: MessageType<M>,
    wakeup: Wakeup,
    turnTimeoutMs = TURN_TIMEOUT_MS,
  ) {
    super(buffer, type, wakeup, RING_LAYOUT.mpmc.reserved, turnTimeoutMs);
    this.claimCursor = new Cursor(buffer, RING_LAYOUT.mpmc.claimed);
  }

  next(): M | undefined {
    return this.take();
  }

  release(): void {
    this.handOver();
  }

  pending(): number {
    return ((this.heldEnd - this.position) | 0) + this.usable();
  }

  wait(timeoutMs: number = Infinity): boolean {
    return this.position !== this.heldEnd || this.sleepUntilUsable(timeoutMs);
  }

  resumeAt(cursor: number): void {
    const from = this.releaseCursor.load();
    this.restartAt(cursor | 0);
    if (from === this.heldStart) return;
    this.releaseCursor.move(from, this.heldStart);
    this.wakeProducer(from);
  }

  protected usableFrom(position: number): number {
    return (this.publishCursor.load() - position) | 0;
  }

  protected handOver(): void {
    const from = this.heldStart;
    if (from === this.position) return;
    this.advanceInTurn(this.releaseCursor);
    this.wakeProducer(from);
  }

  /** One producer's unpublished claims can fill the ring for another, so they count too. */
  protected override wakeProducer(from: number): void {
    if (((this.claimCursor.load() - from) | 0) >= this.capacity >> 1) this.peer.ring();
  }
}
