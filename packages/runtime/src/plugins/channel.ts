import { createRing, openConsumer, openProducer, type Producer, type RingMemory } from "#bindings";
import { EVENT_KINDS, HEADER } from "./layout.js";
import { RecordSlot } from "./record-slot.js";
import { RecordWriter } from "./record-writer.js";

/** Waking a thread is a system call, so records are published in batches: this many, or after a millisecond. */
const BATCH = 256;
const PUBLISH_MS = 1;
/** How often to look for room on behalf of a live plugin that has overflowed. */
const OVERFLOW_RETRY_MS = 20;

/**
 * The host's end of one plugin's ring. Sending never waits. When the ring is full, a live channel drops and counts,
 * and a lossless one keeps a backlog, which its owner bounds by awaiting `drained`.
 */
export class Channel {
  readonly ring: RingMemory;
  /** Events lost so far. */
  dropped = 0;
  private readonly producer: Producer<RecordSlot>;
  /** Never reads a record: it only shows how far the plugin has read. */
  private readonly reader: { readonly released: number };
  private readonly writer = new RecordWriter();
  private unpublished = 0;
  private backlog: Uint8Array[] = [];
  private backlogStart = 0;
  /** Drops by kind that the plugin has not been told of. Until it is, later events are dropped too. */
  private unreported: number[] | undefined;
  private readonly waiters: (() => void)[] = [];
  private timer: NodeJS.Timeout | undefined;

  constructor(
    capacity: number,
    private readonly lossless: boolean,
  ) {
    this.ring = createRing("spsc", RecordSlot, capacity);
    this.producer = openProducer(this.ring, RecordSlot);
    this.reader = openConsumer(this.ring, RecordSlot);
  }

  /** Changes with each record that the plugin finishes; undefined when it has none to work on. */
  get progress(): number | undefined {
    const { released } = this.reader;
    return this.producer.published === released ? undefined : released;
  }

  get congested(): boolean {
    return this.backlog.length > 0;
  }

  send(record: Uint8Array): void {
    if (this.unreported || this.congested || !this.write(record)) {
      if (this.lossless) {
        this.backlog.push(new Uint8Array(record));
      } else {
        this.unreported ??= EVENT_KINDS.map(() => 0);
        this.unreported[record[HEADER.kind]]++;
        this.dropped++;
      }
    }
    this.timer ??= setTimeout(() => this.pump(), PUBLISH_MS);
  }

  /** Sends the last record, after any that are still queued. */
  end(): void {
    this.backlog.push(new Uint8Array(this.writer.end()));
    this.pump();
  }

  /** Resolves once the backlog is on the ring, or the channel is abandoned. */
  drained(): Promise<void> {
    return this.congested ? new Promise((resolve) => this.waiters.push(resolve)) : Promise.resolve();
  }

  /** Resolves every `drained` so far. */
  releaseWaiters(): void {
    for (const resolve of this.waiters.splice(0)) resolve();
  }

  /** For when the plugin is gone. */
  abandon(): void {
    this.unreported = undefined;
    this.backlogStart = this.backlog.length;
    this.pump();
  }

  private write(record: Uint8Array): boolean {
    const slot = this.producer.claim();
    if (!slot) return false;
    slot.write(record);
    if (++this.unpublished === BATCH) this.publish();
    return true;
  }

  private publish(): void {
    this.unpublished = 0;
    this.producer.publish();
  }

  private pump(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    // Waiting for half the ring gives a slow plugin one notice for each gap, not one for each event.
    if (this.unreported && this.producer.room() >= this.producer.capacity / 2) {
      this.write(this.writer.overflow(this.unreported));
      this.unreported = undefined;
    }
    const { backlog } = this;
    while (!this.unreported && this.backlogStart < backlog.length && this.write(backlog[this.backlogStart])) {
      this.backlogStart++;
    }
    if (2 * this.backlogStart >= backlog.length) {
      this.backlog = backlog.slice(this.backlogStart);
      this.backlogStart = 0;
    }
    this.publish();
    if (this.unreported || this.congested) {
      this.timer = setTimeout(() => this.pump(), this.lossless ? PUBLISH_MS : OVERFLOW_RETRY_MS);
    } else {
      this.releaseWaiters();
    }
  }
}
