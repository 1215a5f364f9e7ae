import type { InboundConnection } from "./inbound-connection.js";
import { ReadQueue } from "./read-queue.js";
import type { TpuSender } from "./sender.js";
import type { TpuServerStats } from "./stats.js";
import type { StreamRates } from "./stream-rates.js";

export interface StreamReceiverOptions {
  readonly rates: StreamRates;
  readonly stats: TpuServerStats;
  deliver(transaction: Uint8Array, sender: TpuSender): void;
  /** The connection has credit to send, or may have to close. */
  touched(connection: InboundConnection): void;
  /** There is something to read again. */
  wake(): void;
}

/** Reading yields to the event loop after this many streams. */
const STREAMS_PER_TURN = 1024;
/** Half a bucket's burst, so that waiting costs a sender none of its rate. */
const THROTTLE_MS = 50;

/**
 * Reads streams and hands them to the consumer. A sender gets credit for a new stream only when one of its streams has
 * been read, so pausing and throttling just stop reading, and nothing is dropped.
 */
export class StreamReceiver {
  readonly #options: StreamReceiverOptions;
  readonly #queue = new ReadQueue<InboundConnection>();
  readonly #throttled = new Set<InboundConnection>();
  #throttleTimer: NodeJS.Timeout | undefined;
  paused = false;

  constructor(options: StreamReceiverOptions) {
    this.#options = options;
  }

  get hasWork(): boolean {
    return !this.paused && this.#queue.size > 0;
  }

  add(connection: InboundConnection): void {
    if (connection.waiting || !connection.driver.connection.isReadable()) return;
    connection.waiting = true;
    this.#queue.add(connection);
  }

  remove(connection: InboundConnection): void {
    connection.waiting = false;
    this.#queue.delete(connection);
    this.#throttled.delete(connection);
  }

  run(): void {
    for (let budget = STREAMS_PER_TURN; budget > 0 && !this.paused; ) {
      const turn = this.#queue.peek();
      if (!turn) return;
      budget -= Math.max(1, this.#serve(turn[0], turn[1]));
    }
  }

  close(): void {
    clearTimeout(this.#throttleTimer);
  }

  #serve(connection: InboundConnection, turn: number): number {
    const { rates, stats, deliver, touched } = this.#options;
    const { sender, reader } = connection;
    const allowed = Math.min(turn, rates.available(sender));
    if (allowed === 0) {
      this.#throttle(connection);
      return 0;
    }
    let begun = 0;
    try {
      for (const stream of connection.driver.connection.readable()) {
        if (!reader.hasBegun(stream)) begun++;
        connection.streamsRead++;
        const transaction = reader.read(stream);
        if (transaction) {
          connection.activeAt = ++stats.transactions;
          stats.bytes += transaction.length;
          if (sender.staked) stats.stakedTransactions++;
          deliver(transaction, sender);
        }
        // The consumer may have paused, changed the stakes or closed the server.
        if (begun === allowed || reader.violatedProtocol || this.paused || !connection.waiting) break;
      }
    } finally {
      rates.charge(sender, begun);
      this.#queue.served(connection, begun);
      if (reader.violatedProtocol || !connection.driver.connection.isReadable()) this.remove(connection);
      touched(connection);
    }
    return begun;
  }

  #throttle(connection: InboundConnection): void {
    this.#options.stats.throttled++;
    this.#queue.delete(connection);
    this.#throttled.add(connection);
    this.#throttleTimer ??= setTimeout(() => {
      this.#throttleTimer = undefined;
      for (const held of this.#throttled) this.#queue.add(held);
      this.#throttled.clear();
      this.#options.wake();
    }, THROTTLE_MS);
  }
}
