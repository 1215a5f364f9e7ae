import { isIP } from "node:net";
import { LRUCache } from "lru-cache";
import { MAX_TRANSACTION_SIZE, rangeError, typeError, warnOfUnknownOptions } from "#bindings";
import { parseSocket } from "../cluster/contact-info.js";
import type { LeaderUpdater } from "../leaders/leader-updater.js";
import { createCredentials, type Identity } from "../quic/identity.js";
import { createConfig } from "../quic/protocol.js";
import { withDefaults } from "../settings.js";
import { TpuError } from "../tpu-error.js";
import { LeaderWorker, type LeaderWorkerContext } from "./leader-worker.js";
import { DEFAULT_SETTINGS, TICK_MS, type TpuClientOptions, type TpuClientSettings } from "./options.js";
import { SendQueue } from "./send-queue.js";
import { type DropReason, StatsRecorder, type TpuClientStats } from "./stats.js";

/** A transaction's wire bytes, or several. */
export type Sendable = Uint8Array | readonly Uint8Array[];

/**
 * Sends transactions straight to the next leaders, over QUIC. The fastest of them sets the pace, so a dead or slow one
 * does not delay the others. The client keeps the process alive until `close` or `abort`.
 *
 * @example
 * const leaders = await LiveLeaders.connect("http://127.0.0.1:8899");
 * const client = new TpuClient({ leaders, identity: keypair });
 * await client.send(wireBytes);
 * await client.close();
 * leaders.close();
 */
export class TpuClient {
  readonly #settings: TpuClientSettings;
  readonly #updater: LeaderUpdater;
  readonly #context: LeaderWorkerContext;
  readonly #recorder: StatsRecorder;
  readonly #queue: SendQueue;
  readonly #workers: LRUCache<string, LeaderWorker>;
  readonly #awake = new Set<LeaderWorker>();
  readonly #ticker: NodeJS.Timeout;
  readonly #flushes: { resolve(): void; reject(error: unknown): void }[] = [];
  /** The next leaders, and the first of them, who get the transactions. */
  #upcoming: LeaderWorker[] = [];
  #targets: LeaderWorker[] = [];
  #turn: NodeJS.Immediate | undefined;
  #identity: string;
  /** An error that dropped transactions while no call was waiting. The next call throws it. */
  #unreported: unknown;
  #stalledTicks = 0;
  #sentAtLastTick = 0;
  #closing: Promise<void> | undefined;
  #stopped = false;

  /** Starts to connect at once. Throws a {@link TpuError} if QUIC is not available. */
  constructor(options: TpuClientOptions) {
    warnOfUnknownOptions("TpuClient", options, [
      "leaders",
      "identity",
      "localAddress",
      "onDrop",
      "onConnectionError",
      ...Object.keys(DEFAULT_SETTINGS),
    ]);
    const { leaders, localAddress } = options ?? {};
    this.#updater = updaterOf(leaders);
    const fanout = Array.isArray(leaders) ? leaders.length : DEFAULT_SETTINGS.fanout;
    const settings = withDefaults({ ...DEFAULT_SETTINGS, fanout }, options, [
      "lookahead",
      "reconnectAttempts",
    ]);
    if (localAddress !== undefined && !isIP(localAddress)) {
      throw typeError(`localAddress must be an IP address, but is "${localAddress}"`);
    }
    const credentials = createCredentials(options.identity);
    this.#identity = credentials.address;
    this.#settings = settings;
    this.#recorder = new StatsRecorder(options);
    this.#queue = new SendQueue(settings.queueSize);
    this.#context = {
      settings,
      localAddress,
      recorder: this.#recorder,
      config: createConfig(credentials, settings.idleTimeoutMs),
      wake: (worker) => this.#wake(worker),
      gaveUp: (dropped) => this.#onGiveUp(dropped),
    };
    this.#workers = new LRUCache({
      // A smaller cache would evict leaders that are in use.
      max: Math.max(settings.maxConnections, settings.fanout + settings.lookahead),
      memoMethod: (address) => new LeaderWorker(address, this.#context),
      dispose: (worker) => worker.close("evicted"),
    });
    this.#ticker = setInterval(() => this.#tick(), TICK_MS);
    this.#wake();
  }

  /** The public key that new connections present, in base58. */
  get identity(): string {
    return this.#identity;
  }

  /**
   * Queues a transaction, a batch, or a stream of either, and resolves when the last is in the queue. The bytes
   * are not copied, so leave them unchanged. Rejects with a {@link TpuError} if no leader can be reached; what was
   * queued is then dropped, and the client may be used again.
   */
  async send(transactions: Sendable | Iterable<Sendable> | AsyncIterable<Sendable>): Promise<void> {
    if (transactions instanceof Uint8Array) return this.#enqueue([transactions]);
    if (Array.isArray(transactions)) return this.#enqueue(transactions.flat());
    if (!isStream(transactions)) checkTransaction(transactions);
    for await (const each of transactions) await this.#enqueue(Array.isArray(each) ? each.slice() : [each]);
  }

  /** Queues a transaction if there is room now, and says whether there was. Throws where `send` would reject. */
  trySend(transaction: Uint8Array): boolean {
    checkTransaction(transaction);
    this.#checkUsable();
    if (this.#queue.full) return false;
    this.#queue.backlog.push(transaction, performance.now());
    this.#wake();
    return true;
  }

  /** Resolves when everything has been acknowledged or dropped. Rejects like `send`. */
  flush(): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#throwUnreported();
      if (this.#stopped) return resolve();
      this.#flushes.push({ resolve, reject });
      this.#wake();
    });
  }

  /** Moves every connection to a new identity, or to a random one. No transaction is lost or sent twice. */
  setIdentity(identity: Identity | undefined): void {
    const credentials = createCredentials(identity);
    this.#identity = credentials.address;
    this.#context.config = createConfig(credentials, this.#settings.idleTimeoutMs);
    for (const worker of this.#workers.values()) worker.renew();
  }

  /** A copy of the counters. */
  stats(): TpuClientStats {
    return this.#recorder.snapshot(this.#queue.backlog.length);
  }

  /** Flushes, then closes every connection. It closes them even when it rejects, as `flush` may. */
  close(): Promise<void> {
    this.#stalledTicks = 0;
    this.#closing ??= this.flush().finally(() => this.abort());
    return this.#closing;
  }

  /** Closes at once. What has not been acknowledged is counted as dropped, and calls that wait are rejected. */
  abort(): void {
    if (this.#stopped) return;
    this.#stopped = true;
    clearInterval(this.#ticker);
    clearImmediate(this.#turn);
    for (const worker of this.#workers.values()) worker.close("closed");
    this.#fail(new TpuError("closed", "the TPU client was aborted before everything was sent"), "closed");
    this.#unreported = undefined;
  }

  #enqueue(batch: Uint8Array[]): Promise<void> {
    for (const transaction of batch) checkTransaction(transaction);
    this.#checkUsable();
    this.#wake();
    return this.#queue.push(batch);
  }

  #checkUsable(): void {
    if (this.#closing || this.#stopped)
      throw new TpuError("closed", "the TPU client is closed; make a new one");
    this.#throwUnreported();
  }

  #throwUnreported(): void {
    const error = this.#unreported;
    this.#unreported = undefined;
    if (error !== undefined) throw error;
  }

  #wake(worker?: LeaderWorker): void {
    if (this.#stopped) return;
    if (worker) this.#awake.add(worker);
    this.#turn ??= setImmediate(() => this.#runTurn());
  }

  #runTurn(): void {
    this.#turn = undefined;
    this.#followLeaders();
    const { backlog } = this.#queue;
    this.#recorder.drop(
      undefined,
      "expired",
      backlog.removeBefore(performance.now() - this.#settings.maxAgeMs),
    );
    this.#queue.refill();
    const count = Math.min(backlog.length, this.#demand());
    if (count > 0) {
      for (const worker of this.#targets) worker.offer(backlog, count);
      backlog.remove(count);
      this.#queue.refill();
    }
    const awake = [...this.#awake];
    this.#awake.clear();
    for (const worker of awake) worker.step();
    if (backlog.length > 0) {
      if (this.#demand() > 0) this.#wake();
    } else if (this.#flushes.length > 0 && !this.#workers.find((worker) => worker.pending > 0)) {
      for (const { resolve } of this.#flushes.splice(0)) resolve();
    }
  }

  #demand(): number {
    return this.#targets.reduce((max, worker) => Math.max(max, worker.demand), 0);
  }

  #followLeaders(): void {
    const { fanout, lookahead } = this.#settings;
    let addresses: readonly string[] = [];
    try {
      addresses = this.#updater.nextLeaders(fanout + lookahead).slice(0, fanout + lookahead);
    } catch (error) {
      if (this.#queue.backlog.length > 0) this.#fail(error, "unreachable");
    }
    if (
      addresses.length === this.#upcoming.length &&
      this.#upcoming.every((w, at) => w.address === addresses[at])
    )
      return;
    for (const worker of this.#upcoming) worker.upcoming = false;
    // Mark those that stay as used first, so that a new leader does not evict one of them.
    for (const address of addresses) this.#workers.get(address);
    this.#upcoming = addresses.map((address) => this.#workers.memo(address));
    this.#targets = [...new Set(this.#upcoming.slice(0, fanout))];
    for (const worker of this.#upcoming) {
      worker.upcoming = true;
      this.#awake.add(worker);
    }
  }

  #tick(): void {
    for (const worker of this.#workers.values()) worker.tick();
    this.#wake();
    // A connected leader that withholds credit is back pressure, which times out only during `close`.
    const noLeaderConnected =
      this.#queue.backlog.length > 0 && !this.#targets.some((worker) => worker.connected);
    const { sent } = this.#recorder.total;
    const stalled = sent === this.#sentAtLastTick && (noLeaderConnected || this.#closing !== undefined);
    this.#sentAtLastTick = sent;
    this.#stalledTicks = stalled ? this.#stalledTicks + 1 : 0;
    if (this.#stalledTicks * TICK_MS <= this.#settings.giveUpAfterMs) return;
    this.#stalledTicks = 0;
    if (noLeaderConnected) this.#fail(this.#outageError(), "unreachable");
    else this.#giveUpClosing();
  }

  /** If some leader has acknowledged everything, what the slower ones miss is a drop and not a failure. */
  #giveUpClosing(): void {
    if (
      this.#queue.backlog.length === 0 &&
      this.#targets.some((worker) => worker.connected && worker.pending === 0)
    ) {
      for (const worker of this.#workers.values()) worker.close("closed");
      return;
    }
    const message = `no leader has taken a transaction for ${this.#settings.giveUpAfterMs} ms; the rest are dropped`;
    this.#fail(new TpuError("noLeader", message), "closed");
  }

  #onGiveUp(dropped: number): void {
    const losing = dropped > 0 || this.#queue.backlog.length > 0;
    if (losing && this.#upcoming.length > 0 && this.#upcoming.every((worker) => worker.down)) {
      this.#fail(this.#outageError(), "unreachable");
    }
  }

  #outageError(): TpuError {
    const errors = [...new Set(this.#upcoming)].flatMap((worker) => worker.lastError ?? []);
    if (errors.length === 0) {
      const why = this.#upcoming.length === 0 ? "no leader's TPU address is known" : "no leader has answered";
      return new TpuError("noLeader", `could not send: ${why}`);
    }
    return new TpuError(errors[0].kind, `could not send: ${errors.map(({ message }) => message).join("; ")}`);
  }

  #fail(error: unknown, reason: DropReason): void {
    const { dropped, rejected } = this.#queue.clear(error);
    this.#recorder.drop(undefined, reason, dropped);
    const flushes = this.#flushes.splice(0);
    for (const { reject } of flushes) reject(error);
    if (rejected + flushes.length === 0) this.#unreported = error;
  }
}

function updaterOf(leaders: TpuClientOptions["leaders"]): LeaderUpdater {
  if (typeof (leaders as LeaderUpdater)?.nextLeaders === "function") return leaders as LeaderUpdater;
  if (!Array.isArray(leaders) || leaders.length === 0) {
    throw typeError('leaders must be a list of addresses, such as ["127.0.0.1:8009"], or a LeaderUpdater');
  }
  for (const address of leaders) parseSocket(address);
  const addresses = [...leaders];
  return { nextLeaders: () => addresses };
}

function isStream(value: unknown): boolean {
  return (
    typeof value === "object" && value !== null && (Symbol.iterator in value || Symbol.asyncIterator in value)
  );
}

function checkTransaction(transaction: unknown): void {
  if (!(transaction instanceof Uint8Array)) {
    throw typeError(
      "a transaction must be a Uint8Array of wire bytes, such as transaction.serialize() gives",
    );
  }
  if (transaction.length === 0 || transaction.length > MAX_TRANSACTION_SIZE) {
    throw rangeError(
      `a transaction has 1 to ${MAX_TRANSACTION_SIZE} bytes, but this one has ${transaction.length}`,
    );
  }
}
