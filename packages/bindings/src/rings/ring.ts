import type { Message, MessageType } from "../messages/message.js";
import { Doorbell } from "./doorbell.js";
import { formatRing, type RingKind, ringBytes } from "./layout.js";
import { MpmcConsumer, MpmcProducer } from "./mpmc.js";
import type { Consumer, Producer } from "./ring-end.js";
import { SpscConsumer, SpscProducer } from "./spsc.js";

/** A standalone ring, outside any session. Post it to another thread, and open an end there. */
export interface RingMemory {
  readonly kind: RingKind;
  readonly buffer: SharedArrayBuffer;
  readonly producerBell: SharedArrayBuffer;
  readonly consumerBell: SharedArrayBuffer;
}

export function createRingBuffer(
  kind: RingKind,
  type: MessageType<Message>,
  capacity: number,
): SharedArrayBuffer {
  const buffer = new SharedArrayBuffer(ringBytes(kind, type.SIZE, capacity));
  formatRing(buffer, kind, type.SIZE);
  return buffer;
}

/**
 * Makes a ring for at least `capacity` messages.
 *
 * @example
 * const ring = createRing("spsc", TpuToPack, 1024);
 * const producer = openProducer(ring, TpuToPack);
 * producer.claim().transactionLength = 215;
 * producer.publish();
 * openConsumer(ring, TpuToPack).next().transactionLength; // 215, in any thread
 */
export function createRing(kind: RingKind, type: MessageType<Message>, capacity: number): RingMemory {
  const buffer = createRingBuffer(kind, type, capacity);
  return { kind, buffer, producerBell: new Doorbell().buffer, consumerBell: new Doorbell().buffer };
}

/** Opens a writing end. An SPSC ring may have only one in use at a time. */
export function openProducer<M extends Message>(ring: RingMemory, type: MessageType<M>): Producer<M> {
  const wakeup = { own: new Doorbell(ring.producerBell), peer: new Doorbell(ring.consumerBell) };
  return new (ring.kind === "spsc" ? SpscProducer : MpmcProducer)(ring.buffer, type, wakeup);
}

/** Opens a reading end. An SPSC ring may have only one in use at a time. */
export function openConsumer<M extends Message>(ring: RingMemory, type: MessageType<M>): Consumer<M> {
  const wakeup = { own: new Doorbell(ring.consumerBell), peer: new Doorbell(ring.producerBell) };
  return new (ring.kind === "spsc" ? SpscConsumer : MpmcConsumer)(ring.buffer, type, wakeup);
}
