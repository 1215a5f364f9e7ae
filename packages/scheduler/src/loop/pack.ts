import {
  type BlockLimits,
  CorruptMemoryError,
  MAINNET_LIMITS,
  type PackSession,
  rangeError,
  requireLimits,
  requireWholeNumber,
} from "#bindings";
import { NONE } from "../collections/id-list.js";
import { SchedulerCore } from "../core/scheduler-core.js";
import { DEFAULT_POLICY, POLICIES } from "../policies/by-name.js";
import type { PolicyFactory } from "../policy.js";
import { BatchArrays } from "./batch-arrays.js";
import { Checks } from "./checks.js";
import { Expiry } from "./expiry.js";
import { Holdings, type PackObserver } from "./holdings.js";
import { Intake } from "./intake.js";
import { Replies } from "./replies.js";
import { SlotClock } from "./slot-clock.js";
import { WorkerLink } from "./worker-link.js";

export const DEFAULT_CAPACITY = 100_000;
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
  /** "all" (the default) sheds stale, duplicate and unfunded transactions; "lookups" only resolves tables. */
  checks?: "all" | "lookups";
  observer?: PackObserver;
}

/**
 * The pack loop: takes transactions from a session, has them checked, and sends them to its workers in the
 * order that a policy chooses, within the block's limits. It sees nothing but the session, and never blocks.
 *
 * @example
 * const pack = new Pack(session, { policy: POLICIES.fifo });
 * for (;;) {
 *   const seen = session.bell.read();
 *   if (!pack.step()) session.bell.wait(seen, pack.wakeInMs);
 * }
 */
export class Pack {
  private readonly core: SchedulerCore;
  private readonly clock: SlotClock;
  private readonly holdings: Holdings;
  private readonly checks: Checks;
  private readonly expiry: Expiry;
  private readonly intake: Intake;
  private readonly replies: Replies;
  private readonly links: WorkerLink[];
  private readonly sheds: boolean;
  /** Something has changed since the policy's last pass. */
  private wantsPass = false;
  private isStopped = false;
  private abandonedFor = 0;

  constructor(
    private readonly session: PackSession,
    options: PackOptions = {},
  ) {
    const {
      policy = POLICIES[DEFAULT_POLICY],
      limits = MAINNET_LIMITS,
      capacity = DEFAULT_CAPACITY,
    } = options;
    const { whenFull = "wait", checks = "all", pace = false, observer } = options;
    requireOptions(capacity, limits, whenFull, checks);
    const ringSizes = session.workers.flatMap(({ requests, replies }) => [
      requests.capacity,
      replies.capacity,
    ]);
    const maxBatches = Math.min(MAX_BATCHES, ...ringSizes);
    const evicts = whenFull === "evict";
    this.sheds = checks === "all";
    const core = new SchedulerCore({
      workers: session.workers.length,
      policy,
      limits,
      // An arrival enters before the cheapest is evicted, which may be itself.
      capacity: capacity + 1,
      maxBatches,
      send: (worker, transactions, count) =>
        this.links[worker].queue(
          transactions,
          count,
          core.table.entries[transactions[0]].isBundle,
          this.clock.slot,
        ),
    });
    const arrays = new BatchArrays(session);
    this.core = core;
    this.clock = new SlotClock(session.progress, core, pace, options.limits === undefined);
    this.holdings = new Holdings(core, session.allocator, observer, evicts);
    this.checks = new Checks(session, arrays);
    this.expiry = new Expiry(session.arena.bytes, core, this.holdings, this.checks);
    const intakeOptions = { capacity, evicts, sheds: this.sheds };
    this.intake = new Intake(session, core.table, this.holdings, this.checks, this.expiry, intakeOptions);
    this.replies = new Replies(session, core, this.holdings, this.clock);
    this.links = session.workers.map((rings) => new WorkerLink(rings, arrays, this.holdings, maxBatches));
  }

  /** Transactions taken from the ring and not yet finished. If some remain when `idle`, they need another slot. */
  get buffered(): number {
    return this.holdings.received;
  }

  /** Nothing is in flight or being checked, no message can be taken, and nothing buffered can run in this slot. */
  get idle(): boolean {
    if (this.abandonedFor !== 0) return true;
    if (this.core.inFlight > 0 || this.checks.inFlight > 0) return false;
    if (this.isStopped) return true;
    const { clock } = this;
    if ((this.wantsPass && clock.isOpen) || clock.isPacedOut || this.expiry.isSweeping) return false;
    return this.intake.isQuiet && this.session.progress.pending() === 0;
  }

  /** How soon `step` is wanted even if the session's bell stays silent; `Infinity` if not at all. */
  get wakeInMs(): number {
    if (this.abandonedFor !== 0) return Infinity;
    // Nobody rings when the arena gets room.
    for (const link of this.links) if (link.sent === 0 && link.queued > 0) return 1;
    if (this.isStopped) return Infinity;
    if (this.checks.inFlight === 0 && (this.intake.isHeldUp || this.expiry.isSweeping)) return 1;
    return this.clock.isPacedOut ? this.clock.msAheadOfPace : Infinity;
  }

  /** Does a bounded amount of work, and says whether there was any. After it throws, only `abandon` is of use. */
  step(): boolean {
    if (this.abandonedFor !== 0) return this.intake.abandon(this.abandonedFor);
    // Replies first: one that says its slot is over is then followed by the news of the next.
    let changed = this.readReplies();
    if (this.clock.read()) {
      changed = true;
      if (this.sheds) this.expiry.advanceTo(this.clock.slot);
    }
    if (this.checks.readReplies()) {
      changed = true;
      this.expiry.shed();
    }
    let worked = false;
    if (!this.isStopped) {
      if (this.intake.admit()) changed = true;
      if (this.intake.receive()) changed = true;
      if (this.intake.admit()) changed = true;
      if (this.expiry.sweep()) worked = true;
      if (changed) this.wantsPass = true;
      if (this.schedule()) worked = true;
    }
    for (const link of this.links) if (link.send()) worked = true;
    return worked || changed;
  }

  /** Takes and schedules nothing new. Keep stepping: pack is `idle` once the replies are in. */
  stop(): void {
    this.isStopped = true;
  }

  /**
   * Finishes with `reason` all that pack holds or that waits in the TPU ring, and frees its memory. Replies that
   * have come still count. Unless pack is `idle`, the workers must be gone: they would read freed memory.
   */
  abandon(reason: number): void {
    const { holdings } = this;
    if (!(reason > 0)) throw rangeError(`abandon needs a Reason other than "included", not ${reason}`);
    this.abandonedFor = reason;
    for (const link of this.links) {
      untilCorrupt(() => {
        for (let reply = link.nextReply(); reply; reply = link.nextReply())
          this.replies.record(link.shift(), reply);
      });
      while (link.queued > 0) link.shift();
    }
    untilCorrupt(() => this.checks.readReplies());
    this.checks.abandon();
    for (let transaction = 0; transaction < holdings.idLimit; transaction++) {
      if (holdings.memberCount[transaction] > 0) holdings.finishMembers(transaction, reason, NONE);
    }
    this.expiry.shed();
    this.intake.abandon(reason);
  }

  private readReplies(): boolean {
    let any = false;
    for (const link of this.links) {
      for (let reply = link.nextReply(); reply !== undefined; reply = link.nextReply()) {
        const batch = link.shift();
        this.replies.record(batch, reply);
        this.replies.tellPolicy(batch);
        any = true;
      }
    }
    return any;
  }

  private schedule(): boolean {
    const { core, clock } = this;
    const { woken } = this.holdings.writes;
    while (woken.size > 0) core.add(woken.shift());
    if (!clock.isOpen || !(this.wantsPass || clock.isPacedOut)) return false;
    this.wantsPass = false;
    clock.keepPace();
    return core.schedule() > 0;
  }
}

/** Garbage may be why pack is abandoned, and must not keep the rest from being finished. */
function untilCorrupt(read: () => void): void {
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
