// Each end keeps its own copy of both cursors, and reads the other side's only when the copy says full or empty.
import type { Message, MessageType } from "../messages/message.js";
import type { RingFormat } from "./layout.js";
import { type Consumer, type Producer, RingEnd, type Wakeup } from "./ring-end.js";

export class SpscProducer<M extends Message> extends RingEnd<M> implements Producer<M> {
  private position = 0;
  private lastPublished = 0;
  /** The first position known not to be free. */
  private limit = 0;

  constructor(buffer: ArrayBufferLike, type: MessageType<M>, wakeup: Wakeup, format: RingFormat = "spsc") {
    super(buffer, format, type, wakeup);
    this.recover();
  }

  claim(): M | undefined {
    const position = this.position;
    if (position === this.limit && this.room() === 0) return undefined;
    this.position = (position + 1) | 0;
    return this.slot(position);
  }

  reserve(count: number): number {
    return ((this.limit - this.position) | 0) >= count ? count : Math.min(count, this.room());
  }

  publish(): void {
    if (this.position === this.lastPublished) return;
    this.publishCursor.move(this.lastPublished, this.position);
    this.lastPublished = this.position;
    this.peer.ring();
  }

  room(): number {
    const room = this.capacity - this.distance(this.releaseCursor.load(), this.position);
    this.limit = (this.position + room) | 0;
    return room;
  }

  waitForRoom(timeoutMs: number = Infinity): boolean {
    return this.sleepUntilUsable(timeoutMs);
  }

  recover(): void {
    this.position = this.lastPublished = this.limit = this.publishCursor.load();
  }

  protected usable(): number {
    return this.room();
  }
}

export class SpscConsumer<M extends Message> extends RingEnd<M> implements Consumer<M> {
  private position = 0;
  private lastReleased = 0;
  /** The first position not known to be published. */
  private limit = 0;

  constructor(buffer: ArrayBufferLike, type: MessageType<M>, wakeup: Wakeup, format: RingFormat = "spsc") {
    super(buffer, format, type, wakeup);
    this.position = this.lastReleased = this.limit = this.releaseCursor.load();
  }

  next(): M | undefined {
    const position = this.position;
    if (position === this.limit && this.pending() === 0) return undefined;
    this.position = (position + 1) | 0;
    return this.slot(position);
  }

  reserve(count: number): number {
    return ((this.limit - this.position) | 0) >= count ? count : Math.min(count, this.pending());
  }

  release(): void {
    const from = this.lastReleased;
    if (this.position === from) return;
    this.releaseCursor.move(from, this.position);
    this.lastReleased = this.position;
    this.wakeProducer(from);
  }

  pending(): number {
    const pending = this.distance(this.position, this.publishCursor.load());
    this.limit = (this.position + pending) | 0;
    return pending;
  }

  wait(timeoutMs: number = Infinity): boolean {
    return this.sleepUntilUsable(timeoutMs);
  }

  resumeAt(cursor: number): void {
    this.lastReleased = this.releaseCursor.load();
    this.position = this.limit = cursor | 0;
    this.release();
  }

  protected usable(): number {
    return this.pending();
  }
}
