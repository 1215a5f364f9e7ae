import { setTimeout as sleep } from "node:timers/promises";
import { typeError, warnOfUnknownOptions } from "#bindings";
import { ClusterFeed } from "../cluster/cluster-feed.js";
import { ClusterTable } from "../cluster/cluster-table.js";
import { parseRpcUrl } from "../rpc/rpc-url.js";
import { RpcCallError, RpcClient } from "../rpc-client.js";
import type { LeaderUpdater } from "./leader-updater.js";
import { followSlots, isSlot, webSocketUrlOf } from "./slot-feed.js";

/** How to set up {@link LiveLeaders}. */
export interface LiveLeadersOptions {
  /** Where `slotSubscribe` is served. Default: the RPC address with the next port. */
  readonly webSocketUrl?: string;
  /** A table that you keep filled. Default: a new one, filled from `getClusterNodes`. */
  readonly table?: ClusterTable;
  /** Called for requests that fail in the background. They are retried. */
  onError?(error: Error): void;
}

const CONSECUTIVE_LEADER_SLOTS = 4;
const SCHEDULE_SLOTS = 512;
const SHORTEST_EPOCH = 32;
const INVALID_PARAMS = -32_602;
/** Public endpoints allow 40 calls of a method in 10 s. */
const POLL_MS = 260;
const RETRIES_AT_START = 3;
/** Without a notification for this long, the slot is polled. */
const SILENCE_MS = 1000;
/** A notification further than this from the slot we know is checked with the RPC server first. */
const MAX_SLOT_JUMP = 48;
const NODE_REFRESH_MS = 5000;
const FAILURES_TOLERATED = 10;

/**
 * Finds the next leaders of a running cluster, from its leader schedule, slot notifications and node list. It polls the
 * slot while notifications do not come. Leaders with no known address are left out.
 *
 * @example
 * const leaders = await LiveLeaders.connect("http://127.0.0.1:8899");
 * console.log(leaders.slot, leaders.nextLeaders(2));
 * leaders.close();
 */
export class LiveLeaders implements LeaderUpdater {
  readonly #rpc: RpcClient;
  readonly #table: ClusterTable;
  readonly #feed: ClusterFeed | undefined;
  readonly #onError: (error: Error) => void;
  readonly #closing = new AbortController();
  #timer: NodeJS.Timeout | undefined;
  #slot = 0;
  #notifiedAt = Number.NEGATIVE_INFINITY;
  #scheduleStart = 0;
  #schedule: string[] = [];
  #nodesAskedAt = performance.now();
  #failures = 0;
  #lastError: unknown;

  private constructor(url: URL, { table, onError = () => {} }: LiveLeadersOptions) {
    this.#rpc = new RpcClient(url.href, {
      signal: this.#closing.signal,
      timeoutMs: 10_000,
      retries: 0,
      onRetry: (error) => onError(error),
    });
    this.#onError = onError;
    this.#table = table ?? new ClusterTable();
    this.#feed = table ? undefined : new ClusterFeed(this.#table, url.href, { onError });
  }

  /** Resolves once the slot, schedule and nodes are known. Rejects with a `TpuError` if they cannot be fetched. */
  static async connect(rpcUrl: string, options: LiveLeadersOptions = {}): Promise<LiveLeaders> {
    warnOfUnknownOptions("LiveLeaders.connect", options, ["webSocketUrl", "table", "onError"]);
    const url = parseRpcUrl(rpcUrl);
    const { webSocketUrl = webSocketUrlOf(url) } = options;
    if (!URL.canParse(webSocketUrl) || !/^wss?:/.test(webSocketUrl)) {
      throw typeError("webSocketUrl must be like ws://127.0.0.1:8900");
    }
    const leaders = new LiveLeaders(url, options);
    const [schedule, nodes] = await Promise.allSettled([
      persist(() => leaders.#update()),
      persist(async () => leaders.#feed?.refresh()),
    ]);
    try {
      if (schedule.status === "rejected") throw schedule.reason;
      if (nodes.status === "rejected") throw nodes.reason;
      await followSlots(webSocketUrl, (slot) => leaders.#onNotification(slot), leaders.#closing.signal);
    } catch (error) {
      leaders.close();
      throw error;
    }
    leaders.#keepUpdating();
    return leaders;
  }

  /** The latest known slot. */
  get slot(): number {
    return this.#slot;
  }

  /** One address for each turn of four slots. Throws while the RPC server has failed ten times in a row. */
  nextLeaders(count: number): string[] {
    if (this.#failures >= FAILURES_TOLERATED && this.#isSilent()) throw this.#lastError;
    const addresses: string[] = [];
    for (let turn = 0; turn < count; turn++) {
      const identity: string | undefined =
        this.#schedule[this.#slot - this.#scheduleStart + turn * CONSECUTIVE_LEADER_SLOTS];
      const address = identity && this.#table.get(identity)?.sockets.tpuQuic;
      if (address) addresses.push(address);
      else if (identity) this.#askForNodes();
    }
    return addresses;
  }

  /** Stops following the cluster. */
  close(): void {
    this.#closing.abort();
    this.#feed?.close();
    clearTimeout(this.#timer);
  }

  #isSilent(): boolean {
    return performance.now() - this.#notifiedAt > SILENCE_MS;
  }

  #onNotification(slot: number): void {
    if (Math.abs(slot - this.#slot) > MAX_SLOT_JUMP) {
      this.#notifiedAt = Number.NEGATIVE_INFINITY;
      return;
    }
    // A fork's slots may be announced out of order.
    this.#slot = Math.max(this.#slot, slot);
    this.#notifiedAt = performance.now();
  }

  async #update(): Promise<void> {
    if (this.#isSilent()) {
      const slot = await this.#rpc.call("getSlot", [{ commitment: "processed" }], isSlot);
      if (this.#isSilent()) this.#slot = slot;
    }
    const start = this.#slot;
    const used = start - this.#scheduleStart;
    if (used >= 0 && used < this.#schedule.length / 2) return;
    this.#schedule = await this.#fetchSchedule(start, SCHEDULE_SLOTS);
    this.#scheduleStart = start;
  }

  /** A node knows the schedule up to the end of the next epoch, and a test validator's epochs can be 32 slots. */
  async #fetchSchedule(start: number, slots: number): Promise<string[]> {
    try {
      return await this.#rpc.call("getSlotLeaders", [start, slots], isSchedule);
    } catch (error) {
      if ((error as RpcCallError).failure.rpcCode !== INVALID_PARAMS || slots <= SHORTEST_EPOCH) throw error;
      return this.#fetchSchedule(start, slots / 4);
    }
  }

  #keepUpdating(): void {
    const { signal } = this.#closing;
    if (signal.aborted) return;
    this.#timer = setTimeout(
      async () => {
        try {
          await this.#update();
          this.#failures = 0;
        } catch (error) {
          this.#failures++;
          this.#lastError = error;
          if (!signal.aborted) queueMicrotask(() => this.#onError(error as Error));
        }
        this.#keepUpdating();
      },
      POLL_MS * Math.min(1 + this.#failures, 5),
    ).unref();
  }

  /** A leader that is not in the table may have joined since the last request. */
  #askForNodes(): void {
    if (performance.now() - this.#nodesAskedAt < NODE_REFRESH_MS) return;
    this.#nodesAskedAt = performance.now();
    this.#feed?.refresh().catch((error: Error) => this.#closing.signal.aborted || this.#onError(error));
  }
}

/** Later, the next poll is the retry. At the start there is none. */
async function persist(work: () => Promise<void>): Promise<void> {
  for (let retries = 0; ; retries++) {
    try {
      return await work();
    } catch (error) {
      const isTransient = error instanceof RpcCallError && error.failure.cause === "transient";
      if (!isTransient || retries === RETRIES_AT_START) throw error;
      await sleep(POLL_MS);
    }
  }
}

function isSchedule(result: unknown): result is string[] {
  return Array.isArray(result) && result.every((identity) => typeof identity === "string");
}
