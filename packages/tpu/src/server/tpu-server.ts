import { randomBytes } from "node:crypto";
import type { RemoteInfo, Socket } from "node:dgram";
import { once } from "node:events";
import { isIP, isIPv6 } from "node:net";
import { MAX_PACKET_SIZE, requireWholeNumber, typeError, warnOfUnknownOptions } from "#bindings";
import { type Config, loadQuiche } from "../quic/addon.js";
import { ConnectionDriver, type Endpoint } from "../quic/connection-driver.js";
import { createCredentials, type Identity, identityOfChain } from "../quic/identity.js";
import {
  type CloseReason,
  CONNECTION_ID_BYTES,
  createConfig,
  STREAMS_PER_CONNECTION,
} from "../quic/protocol.js";
import { createUdpSocket } from "../quic/socket.js";
import { withDefaults } from "../settings.js";
import { TpuError } from "../tpu-error.js";
import { ConnectionTable } from "./connection-table.js";
import { HandshakeLimiter } from "./handshake-limiter.js";
import { InboundConnection } from "./inbound-connection.js";
import { DEFAULT_LIMITS, OPEN_STREAMS, SWEEP_MS, type TpuServerLimits } from "./limits.js";
import { destinationNumber, initialId, numberOfId } from "./packet-header.js";
import { createSender, type Stakes, sharesOf, type TpuSender } from "./sender.js";
import { createServerStats, type TpuServerStats } from "./stats.js";
import { StreamRates } from "./stream-rates.js";
import { ReadBuffer, StreamReader } from "./stream-reader.js";
import { StreamReceiver } from "./stream-receiver.js";

/** How to set up a {@link TpuServer}. */
export interface TpuServerOptions {
  /**
   * Gets each stream's bytes, which nobody has parsed or verified yet. They are overwritten once the call
   * returns, so copy what you keep.
   */
  onTransaction(transaction: Uint8Array, sender: TpuSender): void;
  /** An IP address; 127.0.0.1 by default. The QUIC library is too old to expose to untrusted senders. */
  readonly host?: string;
  /** Default: any free port. */
  readonly port?: number;
  /** The server's keypair. Default: a random one. */
  readonly identity?: Identity;
  /** Default: none, so that every sender is unstaked. */
  readonly stakes?: Stakes;
  /** Default: Agave's. */
  readonly limits?: Partial<TpuServerLimits>;
}

/** The initial flow control window. It grows only for a connection that is read as fast as it sends. */
const FIRST_WINDOW_BYTES = 128 * MAX_PACKET_SIZE;

/**
 * Receives transactions over QUIC, as a validator's TPU port does.
 *
 * @example
 * const server = await TpuServer.listen({
 *   stakes: { [identity]: 1_000 },
 *   onTransaction: (bytes, sender) => console.log(bytes.length, sender.host, sender.staked),
 * });
 * console.log(server.address);
 * await server.close();
 */
export class TpuServer {
  /** The server's public key, in base58. */
  readonly identity: string;
  readonly #limits: TpuServerLimits;
  readonly #alwaysLimitsUnstaked: boolean;
  readonly #config: Config;
  readonly #socket: Socket;
  readonly #stats = createServerStats();
  readonly #buffer: ReadBuffer;
  readonly #handshakes: HandshakeLimiter;
  readonly #table: ConnectionTable<InboundConnection>;
  readonly #rates: StreamRates;
  readonly #receiver: StreamReceiver;
  readonly #byId = new Map<number | undefined, InboundConnection>();
  readonly #byFirstId = new Map<string, InboundConnection>();
  /** Connections with something to send, or a state to look at, at the end of this turn of the event loop. */
  readonly #touched = new Set<InboundConnection>();
  #local: Endpoint = { host: "", port: 0 };
  #shares = new Map<string, number>();
  #turn: NodeJS.Immediate | undefined;
  #sweeper: NodeJS.Timeout | undefined;
  #closed: Promise<unknown> | undefined;

  private constructor(options: TpuServerOptions, host: string) {
    const limits = withDefaults(DEFAULT_LIMITS, options.limits, ["unstakedConnections"]);
    const credentials = createCredentials(options.identity);
    this.identity = credentials.address;
    this.#limits = limits;
    this.#alwaysLimitsUnstaked = options.limits?.unstakedStreamsPerSecond !== undefined;
    this.#config = createConfig(credentials, limits.idleTimeoutMs);
    this.#config.setInitialMaxStreamsUni(OPEN_STREAMS);
    this.#config.setInitialMaxStreamDataUni(limits.maxTransactionBytes + 1);
    this.#config.setInitialMaxData(FIRST_WINDOW_BYTES);
    this.#config.setMaxConnectionWindow(OPEN_STREAMS * limits.maxTransactionBytes);
    this.#buffer = new ReadBuffer(limits.maxTransactionBytes);
    this.#handshakes = new HandshakeLimiter(limits);
    this.#table = new ConnectionTable(limits, (connection) => this.#evict(connection, "dropped"));
    this.#rates = new StreamRates(limits);
    this.#receiver = new StreamReceiver({
      rates: this.#rates,
      stats: this.#stats,
      deliver: options.onTransaction,
      touched: (connection) => this.#touched.add(connection),
      wake: () => this.#schedule(),
    });
    this.setStakes(options.stakes ?? {});
    this.#socket = createUdpSocket(host).on("message", (datagram, from) => this.#receive(datagram, from));
  }

  /** Starts a server. Rejects with a {@link TpuError} if QUIC is not available or the port cannot be bound. */
  static async listen(options: TpuServerOptions): Promise<TpuServer> {
    warnOfUnknownOptions("TpuServer.listen", options, [
      "host",
      "port",
      "identity",
      "stakes",
      "limits",
      "onTransaction",
    ]);
    warnOfUnknownOptions("TpuServer.listen, in limits,", options?.limits, Object.keys(DEFAULT_LIMITS));
    const { host = "127.0.0.1", port = 0, onTransaction } = options ?? {};
    if (typeof onTransaction !== "function") throw typeError("onTransaction must be a function");
    if (!isIP(host)) throw typeError(`host must be an IP address, such as 127.0.0.1, but is "${host}"`);
    requireWholeNumber("port", port, 0, 65_535);
    const server = new TpuServer(options, host);
    await server.#bind(host, port);
    return server;
  }

  /** Where it listens, as `ip:port`. */
  get address(): string {
    const { host, port } = this.#local;
    return isIPv6(host) ? `[${host}]:${port}` : `${host}:${port}`;
  }

  /** The UDP port. */
  get port(): number {
    return this.#local.port;
  }

  /** Stops calling `onTransaction` until `resume`. Senders run out of credit and wait; nothing is dropped. */
  pause(): void {
    this.#receiver.paused = true;
  }

  /** Undoes `pause`, from the next turn of the event loop. */
  resume(): void {
    this.#receiver.paused = false;
    if (this.#receiver.hasWork) this.#schedule();
  }

  /** Replaces all stakes, for open connections too. One that no longer has room is closed. */
  setStakes(stakes: Stakes): void {
    this.#shares = sharesOf(stakes);
    this.#rates.reset(this.#alwaysLimitsUnstaked || this.#shares.size > 0);
    const open = this.#open();
    for (const connection of open) this.#table.remove(connection);
    for (const connection of open) {
      this.#receiver.remove(connection);
      connection.sender = createSender(connection.remote, connection.sender.identity, this.#shares);
      const refusal = this.#table.add(connection);
      if (refusal) this.#evict(connection, refusal);
      else this.#touch(connection);
    }
  }

  /** A copy of the counters. */
  stats(): TpuServerStats {
    const open = this.#open();
    const stakedConnections = open.filter(({ sender }) => sender.staked).length;
    const unstakedConnections = open.length - stakedConnections;
    return { ...this.#stats, stakedConnections, unstakedConnections, handshaking: this.#handshakes.pending };
  }

  /** Closes every connection and frees the port. Streams held back by a pause or a rate are discarded. */
  async close(): Promise<void> {
    if (!this.#closed) {
      for (const connection of this.#byId.values()) this.#remove(connection, "done");
      clearInterval(this.#sweeper);
      this.#receiver.close();
      this.#closed = once(this.#socket.close(), "close");
    }
    await this.#closed;
  }

  async #bind(host: string, port: number): Promise<void> {
    const listening = once(this.#socket, "listening");
    this.#socket.bind(port, host);
    try {
      await listening;
    } catch (cause) {
      this.#socket.close();
      const { code, message } = cause as NodeJS.ErrnoException;
      const why = code === "EADDRINUSE" ? "it is in use; choose another port" : message;
      throw new TpuError("listen", `cannot listen on UDP port ${port} of ${host}: ${why}`, { cause });
    }
    // An error now is about one datagram, and QUIC recovers from its loss.
    this.#socket.on("error", () => {});
    this.#local = { host, port: this.#socket.address().port };
    this.#sweeper = setInterval(() => this.#sweep(), SWEEP_MS);
  }

  #open(): InboundConnection[] {
    return [...this.#byId.values()].filter(({ state }) => state === "open");
  }

  #receive(datagram: Buffer, from: RemoteInfo): void {
    let connection = this.#byId.get(destinationNumber(datagram));
    if (!connection) {
      const firstId = initialId(datagram);
      connection = firstId === undefined ? undefined : this.#byFirstId.get(firstId);
      if (firstId !== undefined && !connection && from.port !== 0) {
        this.#accept(firstId, datagram, { host: from.address, port: from.port });
        return;
      }
    }
    if (connection?.remote.port !== from.port || connection.remote.host !== from.address) {
      this.#stats.datagramsIgnored++;
      return;
    }
    connection.driver.receive(datagram);
    this.#touch(connection);
  }

  #accept(firstId: string, datagram: Buffer, remote: Endpoint): void {
    if (!this.#handshakes.mayBegin(remote.host)) {
      this.#stats.connectionsRateLimited++;
      return;
    }
    let idBytes: Buffer;
    do idBytes = randomBytes(CONNECTION_ID_BYTES);
    while (this.#byId.has(numberOfId(idBytes)));
    const driver = new ConnectionDriver({
      connection: loadQuiche().Connection.accept(idBytes, null, this.#local, remote, this.#config),
      local: this.#local,
      remote,
      transmit: (bytes) => this.#socket.send(bytes, remote.port, remote.host),
      wake: () => this.#touch(connection),
    });
    driver.receive(datagram);
    // A fault with a packet to send is a TLS failure, which must be reported to the client.
    if (driver.fault !== undefined && driver.connection.isClosed() && driver.fault !== "TlsFail") {
      this.#stats.datagramsIgnored++;
      return;
    }
    const reader = new StreamReader(driver.connection, this.#buffer, this.#limits, this.#stats);
    const anonymous = createSender(remote, undefined, this.#shares);
    const connection = new InboundConnection(numberOfId(idBytes), firstId, driver, reader, anonymous);
    this.#handshakes.begin(remote.host);
    this.#byId.set(connection.id, connection);
    this.#byFirstId.set(firstId, connection);
    this.#touch(connection);
  }

  #touch(connection: InboundConnection): void {
    this.#touched.add(connection);
    this.#schedule();
  }

  #schedule(): void {
    this.#turn ??= setImmediate(() => this.#runTurn());
  }

  /** Runs once for all the datagrams of a turn of the event loop, so that one acknowledgement answers many. */
  #runTurn(): void {
    this.#turn = undefined;
    for (const connection of this.#touched) {
      if (connection.state === "handshaking" && connection.driver.connection.isEstablished())
        this.#admit(connection);
      if (connection.state === "open") this.#receiver.add(connection);
    }
    try {
      this.#receiver.run();
    } finally {
      for (const connection of this.#touched) this.#flushOrRemove(connection);
      this.#touched.clear();
      if (this.#receiver.hasWork) this.#schedule();
    }
  }

  #admit(connection: InboundConnection): void {
    const identity = identityOfChain(connection.driver.connection.peerCertChain());
    connection.state = "open";
    connection.sender = createSender(connection.remote, identity, this.#shares);
    connection.activeAt = this.#stats.transactions;
    const withinRate = this.#handshakes.finish(connection.remote.host);
    const refusal = withinRate ? this.#table.add(connection) : "disallowed";
    this.#stats[
      !withinRate ? "connectionsRateLimited" : refusal ? "connectionsRefused" : "connectionsAdmitted"
    ]++;
    if (refusal) this.#remove(connection, refusal);
  }

  #flushOrRemove(connection: InboundConnection): void {
    if (connection.state === "gone") return;
    if (connection.reader.violatedProtocol) this.#remove(connection, "invalid_stream");
    else if (connection.streamsRead > 4 * STREAMS_PER_CONNECTION) this.#evict(connection, "dropped");
    else {
      connection.flush();
      // Streams that were acknowledged before the sender closed are still read.
      if (
        !connection.driver.ended ||
        (connection.state === "open" && connection.driver.connection.isReadable())
      )
        return;
      if (connection.state === "handshaking") this.#stats.handshakesFailed++;
      this.#remove(connection, "done");
    }
  }

  #sweep(): void {
    for (const connection of this.#byId.values()) {
      if (connection.state === "open") {
        connection.repeatCredit();
        if (!connection.waiting) connection.reader.sweep();
        if (connection.reader.violatedProtocol) this.#remove(connection, "invalid_stream");
      } else if (connection.handshakeSweeps++ * SWEEP_MS >= this.#limits.handshakeTimeoutMs) {
        this.#stats.handshakesTimedOut++;
        this.#remove(connection, "dropped");
      }
    }
  }

  #evict(connection: InboundConnection, reason: CloseReason): void {
    this.#stats.connectionsEvicted++;
    this.#remove(connection, reason);
  }

  #remove(connection: InboundConnection, reason: CloseReason): void {
    if (connection.state === "handshaking") this.#handshakes.abandon(connection.remote.host);
    connection.state = "gone";
    connection.driver.close(reason);
    connection.reader.discard();
    this.#receiver.remove(connection);
    this.#table.remove(connection);
    this.#byId.delete(connection.id);
    this.#byFirstId.delete(connection.firstId);
  }
}
