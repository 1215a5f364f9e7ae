import { randomBytes } from "node:crypto";
import type { Socket } from "node:dgram";
import { isIPv4 } from "node:net";
import { type Config, loadQuiche } from "../quic/addon.js";
import { ConnectionDriver, type Endpoint } from "../quic/connection-driver.js";
import { CONNECTION_ID_BYTES, STREAMS_PER_CONNECTION } from "../quic/protocol.js";
import { createUdpSocket } from "../quic/socket.js";
import { Backlog } from "./backlog.js";
import {
  type ConnectionFailure,
  failureOfDriver,
  failureOfSocket,
  STREAM_STOPPED,
} from "./connection-errors.js";

/** The client's unidirectional streams are numbered 2, 6, 10, ... */
const FIRST_STREAM = 2;
const STREAM_STEP = 4;

/** One connection to a leader, on its own connected socket, so that the system reports a closed port. */
export class OutboundConnection {
  readonly #socket: Socket;
  #driver: ConnectionDriver | undefined;
  #socketError: Error | undefined;
  /** Written and not yet acknowledged. Its last may be written only in part. */
  readonly #inFlight = new Backlog();
  #streamsOpened = 0;
  #unwrittenBytes = 0;
  #stopped = false;
  /** Open no more streams, so that the connection can be replaced without losing any. */
  draining = false;

  /** `wake` is called, never from within a method, when there may be something new to see or do. */
  constructor(remote: Endpoint, localAddress: string | undefined, config: Config, wake: () => void) {
    const socket = createUdpSocket(remote.host);
    this.#socket = socket;
    socket.on("error", (error) => {
      this.#socketError ??= error;
      queueMicrotask(wake);
    });
    socket.on("message", (datagram) => {
      this.#driver?.receive(datagram);
      wake();
    });
    socket.on("connect", () => {
      const { address: host, port } = socket.address();
      const local = { host: host.split("%")[0], port };
      // The name is Agave's convention. No server checks it, but some refuse a bare IP address.
      const name = isIPv4(remote.host) ? `${remote.host}.${remote.port}.sol` : `${remote.port}.sol`;
      const id = randomBytes(CONNECTION_ID_BYTES);
      const connection = loadQuiche().Connection.connect(name, id, local, remote, config);
      this.#driver = new ConnectionDriver({
        connection,
        local,
        remote,
        transmit: (bytes) => socket.send(bytes),
        wake,
      });
      wake();
    });
    socket.bind({ address: localAddress, exclusive: true }, () => socket.connect(remote.port, remote.host));
  }

  /** The server may still refuse our certificate after this. */
  get established(): boolean {
    return this.#driver?.connection.isEstablished() ?? false;
  }

  get inFlight(): number {
    return this.#inFlight.length;
  }

  /** Why the connection is over, if it is. */
  get failure(): ConnectionFailure | undefined {
    // A leader that closes and exits causes both; its close code is more specific.
    if (this.#driver?.ended) return failureOfDriver(this.#driver);
    if (this.#stopped) return STREAM_STOPPED;
    return this.#socketError && failureOfSocket(this.#socketError);
  }

  /** Removes the transactions that have been acknowledged, and returns how many they were. */
  takeAcknowledged(): number {
    let count = 0;
    while (count < this.#inFlight.length && this.#isAcknowledged(count)) count++;
    return this.#inFlight.remove(count);
  }

  /** Moves transactions out of `waiting` for as long as the leader's credit and the congestion window last. */
  write(waiting: Backlog): void {
    const connection = this.#driver?.connection;
    if (!connection?.isEstablished()) return;
    const inFlight = this.#inFlight;
    for (let credit = connection.peerStreamsLeftUni(); ; ) {
      if (this.#unwrittenBytes === 0) {
        if (credit-- === 0 || waiting.length === 0 || this.draining) return;
        inFlight.push(waiting.at(0), waiting.timeAt(0));
        this.#unwrittenBytes = waiting.at(0).length;
        waiting.remove(1);
        this.draining = ++this.#streamsOpened === STREAMS_PER_CONNECTION;
      }
      const whole = inFlight.at(inFlight.length - 1);
      const rest = whole.length === this.#unwrittenBytes ? whole : whole.subarray(-this.#unwrittenBytes);
      const stream = this.#streamOf(inFlight.length - 1);
      try {
        const written = connection.streamSend(stream, rest, true);
        // Null means no room, unless the stream is gone: the leader stopped it and quiche has removed it.
        this.#stopped = written === null && connection.streamFinished(stream);
        this.#unwrittenBytes -= written ?? 0;
      } catch {
        this.#stopped = true;
      }
      if (this.#unwrittenBytes > 0) return;
    }
  }

  flush(): void {
    this.#driver?.flush();
  }

  keepAlive(): void {
    if (this.established) this.#driver?.connection.sendAckEliciting();
  }

  /** Closes the connection and calls `requeue` for each unacknowledged transaction, newest first. */
  close(requeue: (transaction: Uint8Array, time: number) => void): void {
    const inFlight = this.#inFlight;
    for (let index = inFlight.length - 1; index >= 0; index--) {
      if (!this.#isAcknowledged(index)) requeue(inFlight.at(index), inFlight.timeAt(index));
    }
    this.#driver?.close("done");
    this.#socket.removeAllListeners("connect").close();
  }

  #streamOf(index: number): number {
    return FIRST_STREAM + STREAM_STEP * (this.#streamsOpened - this.#inFlight.length + index);
  }

  /** quiche forgets a stream once all of it is acknowledged, and reports an unknown stream as finished. */
  #isAcknowledged(index: number): boolean {
    if (index === this.#inFlight.length - 1 && this.#unwrittenBytes > 0) return false;
    return this.#driver?.connection.streamFinished(this.#streamOf(index)) ?? false;
  }
}
