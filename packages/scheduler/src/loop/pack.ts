import {
  type BlockLimits,
  CorruptMemoryError,
  MAINNET_LIMITS,
  type PackSession,
  rangeError,
  requireLimits,
  requireWholeNumber,
  warnOfUnknownOptions,
} from "#bindings";
import { NONE } from "../collections/id-list.js";
import { DEFAULT_CAPACITY, SchedulerCore } from "../core/scheduler-core.js";
import { DEFAULT_POLICY, POLICIES } from "../policies/by-name.js";
import type { PolicyFactory } from "../policy.js";
import { BatchArrays } from "./batch-arrays.js";
import { CheckRequests } from "./check-requests.js";
import { ExpirySweeper } from "./expiry-sweeper.js";
import type { PackStatistics } from "./pack-statistics.js";
import { ProgressTracker } from "./progress-tracker.js";
import { ReceiveAndBuffer } from "./receive-and-buffer.js";
import { ReplyHandler } from "./reply-handler.js";
import { type PackObserver, TransactionBuffer } from "./transaction-buffer.js";
import { WorkerChannel } from "./worker-channel.js";

const MAX_CAPACITY = 2 ** 24;
/** Unanswered batches per worker, if its rings hold that many. */
const MAX_BATCHES = 128;

/** How a {@link Pack} schedules. */
export interface PackOptions {
  /** `POLICIES[DEFAULT_POLICY]` unless given. */
  policy?: PolicyFactory;
  /** Unless given: mainnet's, raised if progress messages report a larger block. */
  limits?: BlockLimits;
  /** How many transactions to buffer; 100,000 unless given. */
  capacity?: number;
  /** With a full buffer, "wait" (the default) leaves the TPU ring unread; "evict" drops the lowest priority. */
  whenFull?: "wait" | "evict";
  /** Spread each block over its slot, so that late, valuable transactions still find room. Off unless given. */
  pace?: boolean;
  /** "all" (the default) drops stale, duplicate and unfunded transactions; "lookups" only resolves tables. */
  checks?: "all" | "lookups";
  /** Receives each transaction's outcome. */
  observer?: PackObserver;
  /** @internal For metrics. */
  statistics?: PackStatistics;
}

/**
 * The pack loop: takes transactions from a session, has them checked, and sends them to its workers in the order that a
 * policy chooses, within the block's limits. It sees nothing but the session, and never blocks.
 *
 * @example
 * // This loop blocks its thread. Where the host shares that thread, await `bell.waitAsync` instead.
 * const pack = new Pack(session, { policy: POLICIES.fifo });
 * for (;;) {
 *   const seen = session.bell.read();
 *   if (!pack.step()) session.bell.wait(seen, pack.wakeInMs);
 * }
 */
export class Pack {
  private readonly core: SchedulerCore;
  private readonly tracker: ProgressTracker;
  private readonly buffer: TransactionBuffer;
  private readonly checks: CheckRequests;
  private readonly expiry: ExpirySweeper;
  private readonly receiver: ReceiveAndBuffer;
  private readonly replies: ReplyHandler;
  private readonly channels: WorkerChannel[];
  private readonly statistics: PackStatistics | undefined;
  private readonly checksStatus: boolean;
  /** Something has changed since the policy's last pass. */
  private wantsPass = false;
  private isStopped = false;
  private abandonReason = 0;

  constructor(
    private readonly session: PackSession,
    options: PackOptions = {},
  ) {
    warnOfUnknownOptions("Pack", options, [
      "policy",
      "limits",
      "capacity",
      "whenFull",
      "pace",
      "checks",
      "observer",
      "statistics",
    ]);
    const {
      policy = POLICIES[DEFAULT_POLICY],
      limits = MAINNET_LIMITS,
      capacity = DEFAULT_CAPACITY,
    } = options;
    const { whenFull = "wait", checks = "all", pace = false, observer, statistics } = options;
    requireOptions(capacity, limits, whenFull, checks);
    const ringSizes = session.workers.flatMap(({ requests, replies }) => [
      requests.capacity,
      replies.capacity,
    ]);
    const maxBatches = Math.min(MAX_BATCHES, ...ringSizes);
    const evicts = whenFull === "evict";
    this.checksStatus = checks === "all";
    const core = new SchedulerCore({
      workers: session.workers.length,
      policy,
      limits,
      // A new transaction is inserted before the lowest priority is evicted, which may be the new one.
      capacity: capacity + 1,
      maxBatches,
      send: (worker, transactions, count) =>
        this.channels[worker].queue(
          transactions,
          count,
          core.table.entries[transactions[0]].isBundle,
          this.tracker.slot,
        ),
    });
    const arrays = new BatchArrays(session);
    this.core = core;
    this.statistics = statistics;
    statistics?.begin(core.table);
    this.tracker = new ProgressTracker(
      session.progress,
      core,
      pace,
      options.limits === undefined,
      statistics,
    );
    this.buffer = new TransactionBuffer(core, session.allocator, observer, evicts, statistics);
    this.checks = new CheckRequests(session, arrays);
    this.expiry = new ExpirySweeper(session.arena.bytes, core, this.buffer, this.checks);
    const receiveOptions = { capacity, evicts, checksStatus: this.checksStatus };
    this.receiver = new ReceiveAndBuffer(
      session,
      core.table,
      this.buffer,
      this.checks,
      this.expiry,
      receiveOptions,
    );
    this.replies = new ReplyHandler(session, core, this.buffer, this.tracker);
    this.channels = session.workers.map((rings) => new WorkerChannel(rings, arrays, this.buffer, maxBatches));
  }

  /** Transactions taken from the ring and not yet finished. If some remain when `idle`, they need another slot. */
  get buffered(): number {
    return this.buffer.received;
  }

  /** Nothing is in flight or being checked, no message can be taken, and nothing buffered can run in this slot. */
  get idle(): boolean {
    if (this.abandonReason !== 0) return true;
    if (this.core.inFlight > 0 || this.checks.inFlight > 0) return false;
    if (this.isStopped) return true;
    const { tracker } = this;
    if ((this.wantsPass && tracker.isOpen) || tracker.isWaitingForPace || this.expiry.isSweeping)
      return false;
    return this.receiver.isIdle && this.session.progress.pending() === 0;
  }

  /** How soon `step` must be called even if the session's bell does not ring; `Infinity` if never. */
  get wakeInMs(): number {
    if (this.abandonReason !== 0) return Infinity;
    // No bell rings when arena memory is freed.
    for (const channel of this.channels) if (channel.sent === 0 && channel.queued > 0) return 1;
    if (this.isStopped) return Infinity;
    if (this.checks.inFlight === 0 && (this.receiver.hasUnsentChecks || this.expiry.isSweeping)) return 1;
    return this.tracker.isWaitingForPace ? this.tracker.msAheadOfPace : Infinity;
  }

  /** Does a bounded amount of work, and returns whether there was any. After it throws, only `abandon` may be called. */
  step(): boolean {
    if (this.abandonReason !== 0) return this.receiver.abandon(this.abandonReason);
    this.statistics?.beginStep();
    if (this.tracker.isWaitingForPace) this.wantsPass = true;
    // A policy may time its workers by their replies.
    this.tracker.updatePaceLimit();
    // Read replies before progress: after a reply that says its slot is over, the next slot's message is then seen in
    // the same step.
    let changed = this.readReplies();
    if (this.tracker.read()) {
      changed = true;
      if (this.checksStatus) this.expiry.advanceTo(this.tracker.slot);
    }
    if (this.checks.readReplies()) {
      changed = true;
      this.expiry.dropExpired();
    }
    let worked = false;
    if (!this.isStopped) {
      if (this.receiver.bufferChecked()) changed = true;
      if (this.receiver.receive()) changed = true;
      if (this.receiver.bufferChecked()) changed = true;
      if (this.expiry.sweep()) worked = true;
      if (changed) this.wantsPass = true;
      if (this.schedule()) worked = true;
    }
    for (const channel of this.channels) if (channel.send()) worked = true;
    return worked || changed;
  }

  /** Takes and schedules nothing new. Keep stepping: pack is `idle` once the replies are in. */
  stop(): void {
    this.isStopped = true;
  }

  /**
   * Finishes with `reason` all that pack holds or that waits in the TPU ring, and frees its memory. Replies that have
   * already arrived are still reported. Unless pack is `idle`, the workers must be gone: they would read freed memory.
   */
  abandon(reason: number): void {
    const { buffer } = this;
    if (!(reason > 0)) throw rangeError(`abandon needs a Reason other than "included", not ${reason}`);
    this.abandonReason = reason;
    for (const channel of this.channels) {
      ignoreCorruption(() => {
        for (let reply = channel.nextReply(); reply; reply = channel.nextReply())
          this.replies.record(channel.shift(), reply);
      });
      while (channel.queued > 0) channel.shift();
    }
    ignoreCorruption(() => this.checks.readReplies());
    this.checks.abandon();
    for (let transaction = 0; transaction < buffer.idLimit; transaction++) {
      if (buffer.memberCount[transaction] > 0) buffer.finishMembers(transaction, reason, NONE);
    }
    this.expiry.dropExpired();
    this.receiver.abandon(reason);
  }

  private readReplies(): boolean {
    let any = false;
    for (const channel of this.channels) {
      for (let reply = channel.nextReply(); reply !== undefined; reply = channel.nextReply()) {
        const batch = channel.shift();
        this.replies.record(batch, reply);
        this.statistics?.noteAnswered(batch.transactions[0]);
        this.replies.updateCore(batch);
        any = true;
      }
    }
    return any;
  }

  private schedule(): boolean {
    const { core, tracker } = this;
    const { woken } = this.buffer.writes;
    while (woken.size > 0) core.add(woken.shift());
    if (!tracker.isOpen || !this.wantsPass) return false;
    this.wantsPass = false;
    tracker.updatePaceLimit();
    const assigned = core.schedule();
    if (this.statistics) this.statistics.deferrals.noRoom += core.dispatcher.deferrals;
    return assigned > 0;
  }
}

/** Corrupt memory may be the reason for abandoning, and must not keep the other transactions from being finished. */
function ignoreCorruption(read: () => void): void {
  try {
    read();
  } catch (error) {
    if (!(error instanceof CorruptMemoryError)) throw error;
  }
}

function requireOptions(capacity: number, limits: BlockLimits, whenFull: string, checks: string): void {
  requireWholeNumber("capacity", capacity, 1, MAX_CAPACITY);
  requireLimits(limits);
  if (whenFull !== "wait" && whenFull !== "evict") {
    throw rangeError(`whenFull must be "wait" or "evict", not ${JSON.stringify(whenFull)}`);
  }
  if (checks !== "all" && checks !== "lookups") {
    throw rangeError(`checks must be "all" or "lookups", not ${JSON.stringify(checks)}`);
  }
}
