import { CorruptMemoryError } from "../errors/corrupt-memory-error.js";
import type { Message, MessageType } from "../messages/message.js";
import { Cursor } from "./cursor.js";
import type { Sleeper, Waker } from "./doorbell.js";
import { RING_LAYOUT, type RingKind, readRingCapacity } from "./layout.js";

/** The writing end of a ring. It belongs to one thread. */
export interface Producer<M> {
  readonly capacity: number;
  /** How many messages have been published, as a wrapping int32. */
  readonly published: number;
  /** The next slot, with whatever it last held; `undefined` when full. The next call moves the same object. */
  claim(): M | undefined;
  /**
   * Secures up to `count` slots in one step, and says how many. Claim them soon: later slots wait for them.
   * It is never needed, but on an MPMC ring it saves an atomic operation per message.
   */
  reserve(count: number): number;
  /** Shows the consumer all that was claimed, and wakes it. */
  publish(): void;
  /** How many more slots can be claimed now. */
  room(): number;
  /** Sleeps until there is room, or returns false after the time. Publish first, or the consumer cannot make any. */
  waitForRoom(timeoutMs?: number): boolean;
  /** Takes over from a producer that died: drops its unpublished claims. No other may be at work meanwhile. */
  recover(): void;
}

/** The reading end of a ring. It belongs to one thread. */
export interface Consumer<M> {
  readonly capacity: number;
  /** How many messages have been published, and how many released, as wrapping int32s. */
  readonly published: number;
  readonly released: number;
  /** The next message; `undefined` when empty. The next call moves the same object. */
  next(): M | undefined;
  /** Secures up to `count` messages in one step, as `Producer.reserve` does slots. */
  reserve(count: number): number;
  /** Hands the slots of all that was read back to the producer. */
  release(): void;
  /** How many messages wait to be read. */
  pending(): number;
  /** Sleeps until there is a message, or returns false after the time. */
  wait(timeoutMs?: number): boolean;
  /** Takes over from a consumer that died: `cursor` is read next. No other may be at work meanwhile. */
  resumeAt(cursor: number): void;
}

/** How one end of a ring sleeps, and wakes the other: by doorbells between threads, by futex between processes. */
export interface Wakeup {
  readonly own: Sleeper;
  readonly peer: Waker;
}

/** A few microseconds: less than it costs the other side to wake us. */
const LOOKS_BEFORE_SLEEPING = 400;

/** What the four kinds of end share: the slots, the two cursors that face the other side, and sleeping. */
export abstract class RingEnd<M extends Message> {
  readonly capacity: number;
  protected readonly publishCursor: Cursor;
  protected readonly releaseCursor: Cursor;
  protected readonly peer: Waker;
  private readonly own: Sleeper;
  private readonly message: M;
  private readonly messageSize: number;
  private readonly firstSlot: number;
  private readonly mask: number;

  constructor(buffer: ArrayBufferLike, kind: RingKind, type: MessageType<M>, wakeup: Wakeup) {
    const layout = RING_LAYOUT[kind];
    this.capacity = readRingCapacity(buffer, kind, type.SIZE) | 0;
    this.publishCursor = new Cursor(buffer, layout.published);
    this.releaseCursor = new Cursor(buffer, layout.released);
    this.peer = wakeup.peer;
    this.own = wakeup.own;
    this.message = new type(buffer);
    this.messageSize = type.SIZE;
    this.firstSlot = layout.slots;
    this.mask = this.capacity - 1;
  }

  get published(): number {
    return this.publishCursor.load();
  }

  get released(): number {
    return this.releaseCursor.load();
  }

  protected slot(position: number): M {
    const message = this.message;
    message.byteOffset = this.firstSlot + (position & this.mask) * this.messageSize;
    return message;
  }

  /** The messages between two cursors, which can never be more than the ring holds. */
  protected distance(behind: number, ahead: number): number {
    const count = (ahead - behind) | 0;
    if (count >>> 0 > this.capacity) {
      throw new CorruptMemoryError(`a ring of ${this.capacity} slots has cursors ${count} apart`);
    }
    return count;
  }

  /**
   * Call after moving the release cursor on from `from`. A producer may be waiting for several slots at once, so it
   * is woken whenever half the ring was in use.
   */
  protected wakeProducer(from: number): void {
    if (((this.publishCursor.load() - from) | 0) >= this.capacity >> 1) this.peer.ring();
  }

  /** What this end can use now: free slots for a producer, messages for a consumer. */
  protected abstract usable(): number;

  protected sleepUntilUsable(timeoutMs: number): boolean {
    for (let looks = 0; looks < LOOKS_BEFORE_SLEEPING; looks++) if (this.usable() > 0) return true;
    const deadline = performance.now() + timeoutMs;
    for (let left = timeoutMs; ; left = deadline - performance.now()) {
      const seen = this.own.read();
      if (this.usable() > 0) return true;
      if (left <= 0) return false;
      this.own.wait(seen, left);
    }
  }
}
