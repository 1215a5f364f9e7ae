import type { Connection } from "../quic/addon.js";
import { OPEN_STREAMS, SWEEP_MS, type TpuServerLimits } from "./limits.js";
import type { TpuServerStats } from "./stats.js";

interface PartialStream {
  /** Undefined once the stream has timed out: whatever else comes on it is thrown away. */
  bytes: Uint8Array | undefined;
  silentSweeps: number;
}

/** The one buffer that all of a server's streams are read into, with a view for each length. */
export class ReadBuffer {
  /** One byte longer than a transaction may be, to detect an oversized stream. */
  readonly bytes: Uint8Array;
  readonly #views: (Uint8Array | undefined)[];

  constructor(maxTransactionBytes: number) {
    this.bytes = new Uint8Array(maxTransactionBytes + 1);
    this.#views = new Array(maxTransactionBytes + 1);
  }

  first(length: number): Uint8Array {
    this.#views[length] ??= this.bytes.subarray(0, length);
    return this.#views[length];
  }
}

/** Reassembles one connection's streams into transactions. */
export class StreamReader {
  readonly #connection: Connection;
  readonly #buffer: ReadBuffer;
  readonly #stats: TpuServerStats;
  readonly #timeoutSweeps: number;
  readonly #partial = new Map<number, PartialStream>();
  #timedOut = 0;
  /** The sender has broken the rules, and its connection must close. */
  violatedProtocol = false;

  constructor(connection: Connection, buffer: ReadBuffer, limits: TpuServerLimits, stats: TpuServerStats) {
    this.#connection = connection;
    this.#buffer = buffer;
    this.#stats = stats;
    this.#timeoutSweeps = Math.ceil(limits.streamTimeoutMs / SWEEP_MS);
  }

  /** Whether reading this stream would continue one that was already charged to the rate limit. */
  hasBegun(stream: number): boolean {
    return this.#partial.size > 0 && this.#partial.has(stream);
  }

  /** Reads what has come on a stream. If that completes a transaction, returns it, valid until the next read. */
  read(stream: number): Uint8Array | undefined {
    const { bytes } = this.#buffer;
    const earlier = this.#partial.size > 0 ? this.#partial.get(stream) : undefined;
    const start = earlier?.bytes?.length ?? 0;
    const discarding = earlier !== undefined && earlier.bytes === undefined;
    let chunk: [length: number, finished: boolean] | null;
    try {
      chunk = this.#connection.streamRecv(stream, start === 0 ? bytes : bytes.subarray(start));
    } catch {
      if (!discarding) this.#stats.streamsInvalid++;
      this.#forget(stream, discarding);
      return undefined;
    }
    if (!chunk) return undefined;
    const length = start + chunk[0];
    const finished = chunk[1];
    if (earlier && finished) this.#forget(stream, discarding);
    if (length === bytes.length) {
      this.#partial.delete(stream);
      this.#stats.streamsOversized++;
      this.violatedProtocol = true;
    }
    if (discarding || this.violatedProtocol) return undefined;
    if (earlier?.bytes) bytes.set(earlier.bytes);
    if (!finished) this.#partial.set(stream, { bytes: bytes.slice(0, length), silentSweeps: 0 });
    else if (length === 0) this.#stats.streamsInvalid++;
    else return this.#buffer.first(length);
    return undefined;
  }

  /** Call every `SWEEP_MS`, except while the connection is waiting for us to read. */
  sweep(): void {
    for (const stream of this.#partial.values()) {
      if (!stream.bytes || ++stream.silentSweeps <= this.#timeoutSweeps) continue;
      // Shutting the stream down instead would lose its credit for good.
      stream.bytes = undefined;
      this.#timedOut++;
      this.#stats.streamsTimedOut++;
    }
    if (this.#timedOut > OPEN_STREAMS / 2) this.violatedProtocol = true;
  }

  /** Counts what is lost with the connection. */
  discard(): void {
    let lost = this.#partial.size - this.#timedOut;
    for (const stream of this.#connection.readable()) if (!this.#partial.has(stream)) lost++;
    this.#stats.streamsDiscarded += Math.max(0, lost);
  }

  #forget(stream: number, timedOut: boolean): void {
    this.#partial.delete(stream);
    if (timedOut) this.#timedOut--;
  }
}
