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
 * Makes a ring in shared memory for at least `capacity` messages. An "spsc" ring has one producer and one consumer; an
 * "mpmc" ring has any number of each.
 *
 * @example
 * const ring = createRing("spsc", TpuToPack, 1000); // post it to another thread, and open one end there
 * openProducer(ring, TpuToPack).capacity; // => 1024
 */
export function createRing(kind: RingKind, type: MessageType<Message>, capacity: number): RingMemory {
  const buffer = createRingBuffer(kind, type, capacity);
  return { kind, buffer, producerBell: new Doorbell().buffer, consumerBell: new Doorbell().buffer };
}

/**
 * Opens a writing end. An SPSC ring may have only one in use at a time.
 *
 * @example
 * const producer = openProducer(ring, TpuToPack);
 * const message = producer.claim(); // undefined if the ring is full
 * if (message) message.transactionLength = 215;
 * producer.publish();
 */
export function openProducer<M extends Message>(ring: RingMemory, type: MessageType<M>): Producer<M> {
  const wakeup = { own: new Doorbell(ring.producerBell), peer: new Doorbell(ring.consumerBell) };
  return new (ring.kind === "spsc" ? SpscProducer : MpmcProducer)(ring.buffer, type, wakeup);
}

/**
 * Opens a reading end. An SPSC ring may have only one in use at a time.
 *
 * @example
 * const consumer = openConsumer(ring, TpuToPack);
 * for (let message = consumer.next(); message; message = consumer.next()) {
 *   console.log(message.transactionLength);
 * }
 * consumer.release();
 */
export function openConsumer<M extends Message>(ring: RingMemory, type: MessageType<M>): Consumer<M> {
  const wakeup = { own: new Doorbell(ring.consumerBell), peer: new Doorbell(ring.producerBell) };
  return new (ring.kind === "spsc" ? SpscConsumer : MpmcConsumer)(ring.buffer, type, wakeup);
}
