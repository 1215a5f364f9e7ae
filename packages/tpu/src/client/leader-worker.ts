import { MAX_PACKET_SIZE } from "#bindings";
import { parseSocket } from "../cluster/contact-info.js";
import type { Config } from "../quic/addon.js";
import type { Endpoint } from "../quic/connection-driver.js";
import { type ConnectionErrorKind, TpuError } from "../tpu-error.js";
import { Backlog } from "./backlog.js";
import { type ConnectionFailure, HANDSHAKE_TIMEOUT } from "./connection-errors.js";
import { TICK_MS, type TpuClientSettings } from "./options.js";
import { OutboundConnection } from "./outbound-connection.js";
import type { DropReason, StatsRecorder } from "./stats.js";

/** What a worker needs of its client. */
export interface LeaderWorkerContext {
  readonly settings: TpuClientSettings;
  readonly recorder: StatsRecorder;
  readonly localAddress: string | undefined;
  /** Carries the identity. */
  config: Config;
  /** Schedules a call of `step`. */
  wake(worker: LeaderWorker): void;
  /** The last connection attempt has failed, and `dropped` transactions were dropped. */
  gaveUp(dropped: number): void;
}

/** Keeps a connection busy between event loop turns. More would tie transactions to a leader too early. */
const READY_TRANSACTIONS = 512;
const KEEP_ALIVE_TICKS = 1000 / TICK_MS;
const MAX_DELAY_FACTOR = 8;
/** Trying again at once cannot help with these. */
const PERMANENT_FAILURES: ReadonlySet<ConnectionErrorKind> = new Set(["invalidAddress", "notATpu", "tls"]);

/** The queue, the connection and the reconnection state of one leader. It never blocks. */
export class LeaderWorker {
  readonly address: string;
  readonly #context: LeaderWorkerContext;
  readonly #waiting = new Backlog();
  #outbound: OutboundConnection | undefined;
  #connected = false;
  #connectionTicks = 0;
  /** Consecutive failures. Reset once a connection has had a transaction acknowledged, or has lasted a second. */
  #failures = 0;
  #retryAt = 0;
  /** Whether it is among the next leaders, and so is kept connected even with nothing to send. */
  upcoming = false;
  lastError: TpuError | undefined;

  constructor(address: string, context: LeaderWorkerContext) {
    this.address = address;
    this.#context = context;
  }

  get connected(): boolean {
    return this.#connected;
  }

  /** Out of reconnection attempts. It is still retried periodically, but no transactions are queued for it. */
  get down(): boolean {
    return !this.#connected && this.#failures > this.#context.settings.reconnectAttempts;
  }

  /** Transactions that are neither acknowledged nor dropped. */
  get pending(): number {
    return this.#waiting.length + (this.#outbound?.inFlight ?? 0);
  }

  /** How many more transactions it can use now. */
  get demand(): number {
    const wanted = Math.min(READY_TRANSACTIONS, this.#context.settings.leaderQueueSize);
    return this.#connected ? wanted - this.#waiting.length : 0;
  }

  /** Queues the first `count` of `queue`, and counts those that do not fit as dropped. Does not change `queue`. */
  offer(queue: Backlog, count: number): void {
    const room = this.down ? 0 : Math.max(0, this.#context.settings.leaderQueueSize - this.#waiting.length);
    const taken = Math.min(count, room);
    for (let index = 0; index < taken; index++) this.#waiting.push(queue.at(index), queue.timeAt(index));
    this.#drop(this.down ? "unreachable" : "queueFull", count - taken);
    this.#context.wake(this);
  }

  /** Connects, collects acknowledgements and writes, as far as is possible without waiting. */
  step(): void {
    const { settings, recorder } = this.#context;
    this.#drop("expired", this.#waiting.removeBefore(performance.now() - settings.maxAgeMs));
    const outbound = this.#outbound;
    if (!outbound) {
      if ((this.upcoming || this.pending > 0) && performance.now() >= this.#retryAt) this.#connect();
      return;
    }
    if (!this.#connected && outbound.established) {
      this.#connected = true;
      this.#connectionTicks = 0;
      recorder.add(this.address, "connections", 1);
    }
    const acknowledged = outbound.takeAcknowledged();
    recorder.add(this.address, "sent", acknowledged);
    if (acknowledged > 0) this.#failures = 0;
    const { failure } = outbound;
    if (failure) {
      this.#fail(failure);
    } else if (outbound.draining && outbound.inFlight === 0) {
      this.#disconnect();
      this.#context.wake(this);
    } else {
      outbound.write(this.#waiting);
      outbound.flush();
    }
  }

  /** Call every `TICK_MS`. */
  tick(): void {
    const ticks = ++this.#connectionTicks;
    if (this.#connected && ticks % KEEP_ALIVE_TICKS === 0) {
      this.#failures = 0;
      if (this.upcoming || this.pending > 0) this.#outbound?.keepAlive();
    }
    if (this.#outbound && !this.#connected && ticks * TICK_MS > this.#context.settings.handshakeTimeoutMs) {
      this.#fail(HANDSHAKE_TIMEOUT);
    }
    if (this.upcoming || this.pending > 0) this.#context.wake(this);
  }

  /** Moves to a new connection, as soon as all that was written to this one is acknowledged. */
  renew(): void {
    if (this.#outbound) this.#outbound.draining = true;
    // A leader that rejected the old identity may admit the new one.
    this.#failures = 0;
    this.#retryAt = 0;
    this.#context.wake(this);
  }

  /** Disconnects, and drops what it holds. */
  close(reason: DropReason): void {
    this.upcoming = false;
    this.#disconnect();
    this.#drop(reason, this.#waiting.remove(this.#waiting.length));
  }

  #connect(): void {
    let remote: Endpoint;
    try {
      remote = parseSocket(this.address);
    } catch {
      this.#fail(["invalidAddress", "is not an IP address with a port, such as 127.0.0.1:8009"]);
      return;
    }
    const { localAddress, config, wake } = this.#context;
    this.#connectionTicks = 0;
    this.#outbound = new OutboundConnection(remote, localAddress, config, () => wake(this));
  }

  /** Requeues the unacknowledged transactions of up to `maxLength` bytes, and returns how many. */
  #disconnect(maxLength = Number.POSITIVE_INFINITY): number {
    const inFlight = this.#outbound?.inFlight ?? 0;
    let [kept, refused] = [0, 0];
    this.#outbound?.close((transaction, time) => {
      if (transaction.length > maxLength) {
        refused++;
      } else {
        kept++;
        this.#waiting.unshift(transaction, time);
      }
    });
    this.#outbound = undefined;
    this.#connected = false;
    this.#context.recorder.add(this.address, "sent", inFlight - kept - refused);
    this.#drop("refused", refused);
    return kept;
  }

  #fail([kind, message]: ConnectionFailure): void {
    const { settings, recorder } = this.#context;
    const unused = !this.upcoming && this.pending === 0;
    // The leader does not say which stream was invalid, but only one over the old size limit can be too long.
    const unacknowledged = this.#disconnect(kind === "invalidStream" ? MAX_PACKET_SIZE : undefined);
    if (unused && kind === "idleTimeout") return;
    this.lastError = new TpuError(kind, `the leader at ${this.address} ${message}`);
    recorder.error(this.address, this.lastError);
    this.#failures = Math.max(
      this.#failures + 1,
      PERMANENT_FAILURES.has(kind) ? settings.reconnectAttempts + 1 : 0,
    );
    const factor = Math.min(2 ** (this.#failures - 1), MAX_DELAY_FACTOR);
    this.#retryAt = performance.now() + factor * settings.reconnectDelayMs;
    if (!this.down) {
      recorder.add(this.address, "resent", unacknowledged);
      return;
    }
    const dropped = this.#waiting.remove(this.#waiting.length);
    this.#drop("unreachable", dropped);
    this.#context.gaveUp(dropped);
  }

  #drop(reason: DropReason, count: number): void {
    this.#context.recorder.drop(this.address, reason, count);
  }
}
