import type { Connection } from "./addon.js";
import { CloseCode, type CloseReason, MAX_DATAGRAM_BYTES } from "./protocol.js";

export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

export interface ConnectionDriverOptions {
  readonly connection: Connection;
  readonly local: Endpoint;
  readonly remote: Endpoint;
  transmit(datagram: Uint8Array): void;
  /** A QUIC timer has fired: the owner must flush, and check whether the connection has ended. */
  wake(): void;
}

const SLAB_BYTES = 64 * 1024;
/** Encrypting this many datagrams and then sending them costs both ends less than alternating the two. */
const BURST_DATAGRAMS = 64;

// A socket may keep a datagram after `send` returns, so each gets fresh bytes, cut from a common slab.
let slab = new Uint8Array(0);

/** Moves datagrams in and out of one quiche connection, which does no I/O itself, and runs its timer. */
export class ConnectionDriver {
  readonly connection: Connection;
  readonly transmit: (datagram: Uint8Array) => void;
  readonly #wake: () => void;
  readonly #path: { from: Endpoint; to: Endpoint };
  #timer: NodeJS.Timeout | undefined;
  #timerDue = Number.POSITIVE_INFINITY;
  #stopped = false;
  /** What the library threw, if it failed the connection. */
  fault: string | undefined;

  constructor(options: ConnectionDriverOptions) {
    this.connection = options.connection;
    this.transmit = options.transmit;
    this.#wake = options.wake;
    this.#path = { from: options.remote, to: options.local };
  }

  /** True once nothing more can be sent or received. Streams that have arrived can still be read. */
  get ended(): boolean {
    return (
      this.#stopped || this.fault !== undefined || this.connection.isDraining() || this.connection.isClosed()
    );
  }

  /** A datagram that does not decrypt is ignored, unless it is a server's first. */
  receive(datagram: Uint8Array): void {
    if (datagram.length === 0) return;
    try {
      this.connection.recv(datagram, this.#path);
    } catch (error) {
      this.fault ??= (error as Error).message;
    }
  }

  /** Transmits all that is due. Copies of the datagrams are added to `copies`. */
  flush(copies?: Uint8Array[]): void {
    if (this.#stopped) return;
    for (let more = true; more; ) {
      const burst = this.#nextBurst();
      for (const datagram of burst) {
        copies?.push(datagram.slice());
        this.transmit(datagram);
      }
      more = burst.length === BURST_DATAGRAMS;
    }
    this.#armTimer();
  }

  /** Sends the close reason once, and stops. Stream data not yet sent is discarded. */
  close(reason: CloseReason): void {
    if (!this.ended) this.connection.close(true, CloseCode[reason], Buffer.from(reason));
    this.flush();
    this.stop();
  }

  stop(): void {
    this.#stopped = true;
    clearTimeout(this.#timer);
  }

  #nextBurst(): Uint8Array[] {
    const burst: Uint8Array[] = [];
    while (burst.length < BURST_DATAGRAMS) {
      const datagram = this.#nextDatagram();
      if (!datagram) break;
      burst.push(datagram);
    }
    return burst;
  }

  #nextDatagram(): Uint8Array | undefined {
    if (slab.length < MAX_DATAGRAM_BYTES) slab = new Uint8Array(SLAB_BYTES);
    try {
      const length = this.connection.send(slab)?.[0];
      if (!length) return undefined;
      const datagram = slab.subarray(0, length);
      slab = slab.subarray(length);
      return datagram;
    } catch (error) {
      this.fault ??= (error as Error).message;
      return undefined;
    }
  }

  /** The deadline moves with every packet. A timer that fires early does no harm, so it is only brought forward. */
  #armTimer(): void {
    const delay = this.connection.timeout();
    if (delay === null) return;
    const due = performance.now() + delay;
    if (due >= this.#timerDue - 1) return;
    clearTimeout(this.#timer);
    this.#timerDue = due;
    this.#timer = setTimeout(this.#onTimer, delay + 1);
  }

  readonly #onTimer = (): void => {
    this.#timerDue = Number.POSITIVE_INFINITY;
    this.connection.onTimeout();
    this.#wake();
  };
}
