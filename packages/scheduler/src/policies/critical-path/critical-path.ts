/**
 * Real blocks are bound by a few hot accounts, whose writers can only run one after another. So, of the
 * transactions that will fit the block anyway, this policy starts those on the longest such chains first, and
 * fills the other workers with the rest. What will fit is decided by fees per expected cost.
 *
 * In a paced slot a transaction first passes `ArrivalGate`, which keeps room for better ones to come.
 *
 * A waiting transaction is a candidate until `BlockSelection` finds room for it. It is then counted in
 * `ConflictChains`, and queued here by urgency until its locks let a worker take it. Transactions with the same
 * affinity account go in order of priority and, while conflicts are rare, in the same batches on the same worker, which
 * then copies that account in and out of LiteSVM once a batch.
 */
import { NONE } from "../../collections/id-list.js";
import {
  type AccountId,
  ANY_WORKER,
  NO_WORKER,
  type Policy,
  type PolicyContext,
  type TransactionId,
} from "../../policy.js";
import { AffinityAccounts } from "./affinity-accounts.js";
import { ArrivalGate, type GateClient } from "./arrival-gate.js";
import { BatchPlanner } from "./batch-planner.js";
import { BlockSelection } from "./block-selection.js";
import { ConflictChains } from "./conflict-chains.js";
import { CostForecast } from "./cost-forecast.js";
import { ReadyQueue } from "./ready-queue.js";
import { OVERDUE, StarvationGuard } from "./starvation-guard.js";
import { WorkerSpeed } from "./worker-speed.js";

/** A chain needs no head start if it is shorter than this share of a worker's work, or these compute units. */
const NEGLIGIBLE_SHARE = 1 / 4;
const NEGLIGIBLE_WORK = 30_000;
/** Chains within about 9% of each other count as equally long, and priority decides between them. */
const STEPS_PER_DOUBLING = 8;
/** A chain shrinks as it runs. Its members keep their rank until that is this many steps too high. */
const STALE_STEPS = 4;

/** How many transactions of an affinity group may be skipped for their other locks before the whole group waits. */
const MAX_SKIPS = 8;

// The results of `place`.
const STARTED = 0;
/** It waits for a lock that the next of its affinity group may not need. */
const SKIPPED = 1;
const STOPPED = 2;

export class CriticalPathPolicy implements Policy, GateClient {
  private readonly speed: WorkerSpeed;
  private readonly gate: ArrivalGate;
  private readonly guard: StarvationGuard;
  private readonly chains: ConflictChains;
  private readonly selection: BlockSelection;
  private readonly affinities: AffinityAccounts;
  private readonly ready: ReadyQueue;
  private readonly batches: BatchPlanner;

  constructor(private readonly context: PolicyContext) {
    this.guard = new StarvationGuard(context);
    this.chains = new ConflictChains(context);
    this.affinities = new AffinityAccounts(context);
    const forecast = new CostForecast(context);
    this.selection = new BlockSelection(context, forecast, this.chains, this.guard, this.affinities);
    this.ready = new ReadyQueue(context, this.affinities, (transaction) => this.urgency(transaction));
    this.batches = new BatchPlanner(context, this.chains);
    this.speed = new WorkerSpeed(context);
    this.gate = new ArrivalGate(context, forecast, this.speed, this);
  }

  get isHoldingBack(): boolean {
    return this.gate.isHoldingBack;
  }

  get refunds(): number {
    return this.selection.refunds;
  }

  add(transaction: TransactionId): void {
    if (this.context.slotProgress === undefined) this.admit(transaction);
    else this.gate.add(transaction);
  }

  remove(transaction: TransactionId): void {
    if (this.gate.isEmpty || this.gate.remove(transaction)) this.withdraw(transaction);
  }

  admit(transaction: TransactionId): void {
    this.guard.add(transaction);
    this.selection.add(transaction);
  }

  withdraw(transaction: TransactionId): void {
    this.leaveQueue(transaction);
    this.guard.remove(transaction);
    this.selection.remove(transaction);
  }

  complete(transaction: TransactionId, worker: number, actualCost: number): void {
    this.speed.answered(worker, actualCost);
    this.gate.wakeAccountsOf(transaction);
    this.batches.answered(transaction, worker);
    this.selection.answered(transaction, actualCost);
    this.ready.wakeAccountsOf(transaction, this.context.accountCount(transaction));
  }

  newSlot(): void {
    this.speed.newSlot();
    this.gate.newSlot();
    this.selection.newSlot();
  }

  schedule(): void {
    const { context, selection, batches, ready } = this;
    this.gate.open();
    this.promoteOverdue();
    if (selection.needsReview()) {
      for (let each = selection.first; each !== NONE; each = selection.first) this.deselect(each, true);
      selection.review();
    }
    // No reply is coming that could wake them.
    if (selection.inFlight === 0) {
      ready.wakeAll();
      selection.wakeAll();
    }
    this.select();
    batches.beginPass();
    for (let worker = 0; worker < context.workerCount; worker++) {
      // A queue can get room without a reply, as it is allowed to be deeper.
      const affinity = batches.affinityWaitingFor(worker);
      if (affinity !== NONE) ready.wake(affinity);
    }
    while (batches.anyOpen && context.canAssign) {
      if (ready.peek() === NONE) this.select();
      const first = ready.peek();
      if (first === NONE) return;
      if (!this.isStale(first)) this.placeRun(first);
    }
  }

  private promoteOverdue(): void {
    const { guard, ready } = this;
    guard.beginPass();
    for (let late = guard.nextOverdue(); late !== NONE; late = guard.nextOverdue()) {
      if (ready.has(late)) ready.pushAlone(late, OVERDUE);
      else this.selection.revalue(late);
    }
  }

  /** Chains are measured only once all newly selected transactions are in them. */
  private select(): void {
    const { selection, ready, affinities, chains } = this;
    for (let each = selection.select(); each !== NONE; each = selection.after(each)) {
      if (this.guard.isOverdue(each)) {
        ready.pushAlone(each, OVERDUE);
        continue;
      }
      const affinity = affinities.of(each);
      const length = chains.lengthThrough(each);
      // A transaction on a longer chain than its affinity account's must not wait behind that group.
      if (affinity !== NONE && length > chains.lengthOf(affinity) && !this.isNegligible(length))
        affinities.leave(each);
      if (ready.join(each)) ready.rank(each, this.urgencyAt(each, length));
    }
  }

  private deselect(transaction: TransactionId, isReview: boolean): void {
    this.leaveQueue(transaction);
    this.selection.deselect(transaction, isReview);
  }

  private leaveQueue(transaction: TransactionId): void {
    this.ready.remove(transaction);
    if (transaction === this.guard.claimant) this.endClaim();
  }

  /** The whole part ranks its chain, and is 0 for a negligible one. The fraction ranks its priority. */
  private urgency(transaction: TransactionId): number {
    if (this.guard.isOverdue(transaction)) return OVERDUE;
    return this.urgencyAt(transaction, this.chains.lengthThrough(transaction));
  }

  private urgencyAt(transaction: TransactionId, length: number): number {
    const tieBreak = -1 / (2 + this.context.priority(transaction));
    if (this.isNegligible(length)) return tieBreak;
    return Math.ceil(STEPS_PER_DOUBLING * Math.log2(length)) + tieBreak;
  }

  private isNegligible(length: number): boolean {
    const share = this.chains.totalWork / this.context.workerCount;
    return length < NEGLIGIBLE_WORK || length < NEGLIGIBLE_SHARE * share;
  }

  private isStale(transaction: TransactionId): boolean {
    const key = this.ready.key(transaction);
    if (key <= 0 || key === OVERDUE) return false;
    if (this.urgencyAt(transaction, this.chains.leastLengthThrough(transaction)) + STALE_STEPS >= key)
      return false;
    const urgency = this.urgency(transaction);
    if (urgency + STALE_STEPS >= key) return false;
    this.ready.rekey(transaction, urgency);
    return true;
  }

  /** Starts the most urgent transaction, and behind it the others of its affinity group, so that they share a batch. */
  private placeRun(first: TransactionId): void {
    const { context, ready } = this;
    const affinity = this.guard.isOverdue(first) ? NONE : this.affinities.of(first);
    let skips = 0;
    for (let next = first; next !== NONE && context.canAssign && this.batches.anyOpen; ) {
      const placed = this.place(next, affinity, skips < MAX_SKIPS);
      if (affinity === NONE || placed === STOPPED || !this.batches.areConflictsRare) return;
      if (placed === SKIPPED) skips++;
      next = ready.firstOfGroup(affinity);
    }
  }

  /** Starts a transaction, or else blocks, deselects or defers it. */
  private place(transaction: TransactionId, affinity: AccountId, maySkip: boolean): number {
    const { context, batches, ready, guard } = this;
    if (this.selection.mustYield(transaction)) {
      this.deselect(transaction, false);
      // The rest of its group must not overtake it.
      if (affinity !== NONE && batches.areConflictsRare)
        for (let next = ready.firstOfGroup(affinity); next !== NONE; next = ready.firstOfGroup(affinity))
          this.deselect(next, false);
      this.select();
      return STOPPED;
    }
    const claimed = guard.claimedAccount(transaction);
    const eligible = claimed === NONE ? context.eligibleWorker(transaction) : NO_WORKER;
    const worker = eligible === ANY_WORKER ? batches.choose(transaction, affinity) : eligible;
    if (worker === NO_WORKER || !batches.isOpen(worker)) {
      const account = claimed === NONE ? this.lockedAccount(transaction, affinity) : claimed;
      const skips = affinity !== NONE && account !== affinity && maySkip;
      if (account !== affinity) batches.noteConflict();
      else if (worker !== NO_WORKER) batches.noteWaiting(affinity, worker);
      if (skips) ready.skip(transaction, account);
      else ready.block(transaction, account);
      if (guard.mayClaim(transaction)) {
        this.endClaim();
        guard.claim(transaction);
      }
      return skips ? SKIPPED : STOPPED;
    }
    if (batches.assign(transaction, worker, affinity)) {
      this.selection.noteStarted(transaction);
      this.speed.started(worker);
      guard.noteStarted(transaction);
      this.remove(transaction);
      return STARTED;
    }
    if (!context.fits(transaction)) {
      this.remove(transaction);
      context.defer(transaction);
    }
    return STOPPED;
  }

  private endClaim(): void {
    const { claimant } = this.guard;
    if (claimant === NONE) return;
    this.guard.endClaim();
    this.ready.wakeAccountsOf(claimant, this.context.accountCount(claimant));
  }

  /** An account whose lock keeps `transaction` from every open worker, preferring `affinity`. There must be one. */
  private lockedAccount(transaction: TransactionId, affinity: AccountId): AccountId {
    const { context } = this;
    const writes = context.writeCount(transaction);
    let first = affinity === NONE ? ANY_WORKER : context.holder(affinity, true);
    if (first === NO_WORKER || (first !== ANY_WORKER && !this.batches.isOpen(first))) return affinity;
    for (let index = 0; ; index++) {
      const account = context.account(transaction, index);
      const holder = context.holder(account, index < writes);
      if (holder === ANY_WORKER || holder === first) continue;
      if (holder === NO_WORKER || first !== ANY_WORKER || !this.batches.isOpen(holder)) return account;
      first = holder;
    }
  }
}
