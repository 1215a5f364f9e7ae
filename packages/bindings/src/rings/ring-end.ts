import { CorruptMemoryError } from "../errors/corrupt-memory-error.js";
import type { Message, MessageType } from "../messages/message.js";
import { Cursor } from "./cursor.js";
import type { Sleeper, Waker } from "./doorbell.js";
import { headerOf, type RingFormat, readRingCapacity } from "./layout.js";

/** The writing end of a ring. It belongs to one thread. */
export interface Producer<M> {
  /** How many messages the ring holds. */
  readonly capacity: number;
  /** How many messages have been published, as a wrapping int32. */
  readonly published: number;
  /** The next slot, not cleared; `undefined` when the ring is full. Every call returns the same object, repositioned. */
  claim(): M | undefined;
  /**
   * Reserves up to `count` slots in one step, and returns how many. Claim them soon: later slots wait for them. It is
   * optional, but on an MPMC ring it saves an atomic operation per message.
   */
  reserve(count: number): number;
  /** Makes all claimed slots visible to the consumer, and wakes it. */
  publish(): void;
  /** How many more slots can be claimed now. */
  room(): number;
  /** Sleeps until there is room; returns false on timeout. Publish first, or the consumer cannot free any slots. */
  waitForRoom(timeoutMs?: number): boolean;
  /** Takes over from a producer that died: drops its unpublished claims. No other producer may be active. */
  recover(): void;
}

/** The reading end of a ring. It belongs to one thread. */
export interface Consumer<M> {
  /** How many messages the ring holds. */
  readonly capacity: number;
  /** How many messages have been published, as a wrapping int32. */
  readonly published: number;
  /** How many messages have been released, as a wrapping int32. */
  readonly released: number;
  /** The next message; `undefined` when empty. Every call returns the same object, repositioned. */
  next(): M | undefined;
  /** Reserves up to `count` messages in one step, like `Producer.reserve`. */
  reserve(count: number): number;
  /** Returns the slots of all messages read so far to the producer. */
  release(): void;
  /** How many messages wait to be read. */
  pending(): number;
  /** Sleeps until there is a message; returns false on timeout. */
  wait(timeoutMs?: number): boolean;
  /** Takes over from a consumer that died: `cursor` is read next. No other consumer may be active. */
  resumeAt(cursor: number): void;
}

/** How one end of a ring sleeps, and wakes the other: by doorbells between threads, by futex between processes. */
export interface Wakeup {
  readonly own: Sleeper;
  readonly peer: Waker;
}

/** A few microseconds: less than it costs the other side to wake us. */
const POLLS_BEFORE_SLEEPING = 400;

/** The base of all producers and consumers: the slots, the publish and release cursors, and sleeping. */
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

  constructor(buffer: ArrayBufferLike, kind: RingFormat, type: MessageType<M>, wakeup: Wakeup) {
    const layout = headerOf(kind);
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
    for (let polls = 0; polls < POLLS_BEFORE_SLEEPING; polls++) if (this.usable() > 0) return true;
    const deadline = performance.now() + timeoutMs;
    for (let left = timeoutMs; ; left = deadline - performance.now()) {
      const seen = this.own.read();
      if (this.usable() > 0) return true;
      if (left <= 0) return false;
      this.own.wait(seen, left);
    }
  }
}
