// The consumer thread of the `ring` suite, as Piscina tasks.
import { openConsumer, type RingMemory, TpuToPack } from "#bindings";

export interface Consumption {
  readonly ring: RingMemory;
  readonly count: number;
  readonly batch: number;
}

/** Reads `count` messages, and gives how many of them carried their own number. */
export function consume({ ring, count, batch }: Consumption): number {
  const consumer = openConsumer(ring, TpuToPack);
  let inOrder = 0;
  for (let received = 0; received < count; ) {
    const reserved = consumer.reserve(batch);
    for (const end = received + reserved; received < end; received++) {
      if (consumer.next()?.transactionOffset === received) inOrder++;
    }
    consumer.release();
    if (reserved === 0) consumer.wait();
  }
  return inOrder;
}

/** One message as one task. */
export function receive(message: { transactionOffset: number }): number {
  return message.transactionOffset;
}
