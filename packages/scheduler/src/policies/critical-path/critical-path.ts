/**
 * Real blocks are bound by a few hot accounts, whose writers can only run one after another. So, of the
 * transactions that will fit the block anyway, this policy starts those on the longest such chains first, and
 * fills the other workers with the rest. What will fit is decided by fees per expected cost.
 *
 * A waiting transaction is a candidate until `Admission` finds room for it. It is then counted in `Chains`,
 * and queued here by urgency until its locks let a worker take it. Transactions with one home account go in order
 * of priority and, while conflicts are rare, in the same batches on the same worker, which then copies that account
 * in and out of LiteSVM once a batch.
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
import { Admission } from "./admission.js";
import { Batches } from "./batches.js";
import { Chains } from "./chains.js";
import { HomeAccounts } from "./home-accounts.js";
import { ReadyQueue } from "./ready-queue.js";
import { OVERDUE, Seniority } from "./seniority.js";

/** A chain needs no head start if it is shorter than this share of a worker's work, or these compute units. */
const NEGLIGIBLE_SHARE = 1 / 4;
const NEGLIGIBLE_WORK = 30_000;
/** Chains within about 9% of each other count as equally long, and priority decides between them. */
const STEPS_PER_DOUBLING = 8;
/** A chain shrinks as it runs. Its members keep their rank until that is this many steps too high. */
const STALE_STEPS = 4;

/** How many of a home's transactions in a row may be passed over for their other locks, before all wait. */
const MOST_SKIPS = 8;

// What placing a transaction came to.
const STARTED = 0;
/** It waits for a lock that the next of its home may not need. */
const SKIPPED = 1;
const STOPPED = 2;

export class CriticalPathPolicy implements Policy {
  private readonly seniority: Seniority;
  private readonly chains: Chains;
  private readonly admission: Admission;
  private readonly homes: HomeAccounts;
  private readonly ready: ReadyQueue;
  private readonly batches: Batches;

  constructor(private readonly context: PolicyContext) {
    this.seniority = new Seniority(context);
    this.chains = new Chains(context);
    this.homes = new HomeAccounts(context);
    this.admission = new Admission(context, this.chains, this.seniority, this.homes);
    this.ready = new ReadyQueue(context, this.homes, (transaction) => this.urgency(transaction));
    this.batches = new Batches(context, this.chains);
  }

  add(transaction: TransactionId): void {
    this.seniority.add(transaction);
    this.admission.add(transaction);
  }

  remove(transaction: TransactionId): void {
    this.leaveQueue(transaction);
    this.seniority.remove(transaction);
    this.admission.remove(transaction);
  }

  complete(transaction: TransactionId, worker: number, actualCost: number): void {
    this.batches.answered(transaction, worker);
    this.admission.answered(transaction, actualCost);
    this.ready.wakeAccountsOf(transaction, this.context.accountCount(transaction));
  }

  newSlot(): void {
    this.admission.newSlot();
  }

  schedule(): void {
    const { context, admission, batches, ready } = this;
    this.promoteOverdue();
    if (admission.isDueForReview) {
      for (let each = admission.first; each !== NONE; each = admission.first) this.dismiss(each, true);
      admission.review();
    }
    // No reply is coming that could wake them.
    if (admission.inFlight === 0) {
      ready.wakeAll();
      admission.wakeAll();
    }
    this.admit();
    batches.beginPass();
    for (let worker = 0; worker < context.workerCount; worker++) {
      // A queue can get room without a reply, as it is allowed to be deeper.
      const home = batches.homeWaitingFor(worker);
      if (home !== NONE) ready.wake(home);
    }
    while (batches.anyOpen && context.canAssign) {
      if (ready.peek() === NONE) this.admit();
      const first = ready.peek();
      if (first === NONE) return;
      if (!this.isStale(first)) this.placeRun(first);
    }
  }

  private promoteOverdue(): void {
    const { seniority, ready } = this;
    seniority.beginPass();
    for (let late = seniority.nextOverdue(); late !== NONE; late = seniority.nextOverdue()) {
      if (ready.has(late)) ready.pushAlone(late, OVERDUE);
      else this.admission.revalue(late);
    }
  }

  /** Chains are measured only once all newcomers are in them. */
  private admit(): void {
    const { admission, ready, homes, chains } = this;
    for (let each = admission.admit(); each !== NONE; each = admission.after(each)) {
      if (this.seniority.isOverdue(each)) {
        ready.pushAlone(each, OVERDUE);
        continue;
      }
      if (homes.of(each) !== NONE) {
        // One that a longer chain is waiting for must not wait its turn at home.
        const length = chains.lengthThrough(each);
        if (length > chains.lengthOf(homes.of(each)) && !this.isNegligible(length)) homes.leave(each);
      }
      ready.push(each);
    }
  }

  private dismiss(transaction: TransactionId, isReview: boolean): void {
    this.leaveQueue(transaction);
    this.admission.dismiss(transaction, isReview);
  }

  private leaveQueue(transaction: TransactionId): void {
    this.ready.remove(transaction);
    if (transaction === this.seniority.claimant) this.endClaim();
  }

  /** The whole part ranks its chain, and is 0 for a negligible one. The fraction ranks its priority. */
  private urgency(transaction: TransactionId): number {
    if (this.seniority.isOverdue(transaction)) return OVERDUE;
    const { chains, context } = this;
    const length = chains.lengthThrough(transaction);
    const tieBreak = -1 / (2 + context.priority(transaction));
    if (this.isNegligible(length)) return tieBreak;
    return Math.ceil(STEPS_PER_DOUBLING * Math.log2(length)) + tieBreak;
  }

  private isNegligible(length: number): boolean {
    const share = this.chains.totalWork / this.context.workerCount;
    return length < NEGLIGIBLE_WORK || length < NEGLIGIBLE_SHARE * share;
  }

  private isStale(transaction: TransactionId): boolean {
    const key = this.ready.key(transaction);
    if (key <= 0) return false;
    const urgency = this.urgency(transaction);
    if (urgency + STALE_STEPS >= key) return false;
    this.ready.rekey(transaction, urgency);
    return true;
  }

  /** Starts the most urgent transaction, and behind it the others of its home, so that they share a batch. */
  private placeRun(first: TransactionId): void {
    const { context, ready } = this;
    const home = this.seniority.isOverdue(first) ? NONE : this.homes.of(first);
    let skips = 0;
    for (let next = first; next !== NONE && context.canAssign && this.batches.anyOpen; ) {
      const placed = this.place(next, home, skips < MOST_SKIPS);
      if (home === NONE || placed === STOPPED || !this.batches.isCalm) return;
      if (placed === SKIPPED) skips++;
      next = ready.firstAt(home);
    }
  }

  /** Starts a transaction, or takes it out of the way. */
  private place(transaction: TransactionId, home: AccountId, maySkip: boolean): number {
    const { context, batches, ready, seniority } = this;
    if (this.admission.mustYield(transaction)) {
      this.dismiss(transaction, false);
      // Those behind it must not get ahead.
      if (home !== NONE && batches.isCalm)
        for (let next = ready.firstAt(home); next !== NONE; next = ready.firstAt(home))
          this.dismiss(next, false);
      this.admit();
      return STOPPED;
    }
    const claimed = seniority.claimedAccount(transaction);
    const eligible = claimed === NONE ? context.eligibleWorker(transaction) : NO_WORKER;
    const worker = eligible === ANY_WORKER ? batches.choose(transaction, home) : eligible;
    if (worker === NO_WORKER || !batches.isOpen(worker)) {
      const account = claimed === NONE ? this.lockedAccount(transaction, home) : claimed;
      const skips = home !== NONE && account !== home && maySkip;
      if (account !== home) batches.noteConflict();
      else if (worker !== NO_WORKER) batches.noteWaiting(home, worker);
      if (skips) ready.skip(transaction, account);
      else ready.block(transaction, account);
      if (seniority.deservesClaim(transaction)) {
        this.endClaim();
        seniority.claim(transaction);
      }
      return skips ? SKIPPED : STOPPED;
    }
    if (batches.assign(transaction, worker, home)) {
      this.admission.noteStarted(transaction);
      seniority.noteStarted(transaction);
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
    const { claimant } = this.seniority;
    if (claimant === NONE) return;
    this.seniority.endClaim();
    this.ready.wakeAccountsOf(claimant, this.context.accountCount(claimant));
  }

  /** An account whose lock keeps `transaction` from every open worker; its home, if that is one. There must be one. */
  private lockedAccount(transaction: TransactionId, home: AccountId): AccountId {
    const { context } = this;
    const writes = context.writeCount(transaction);
    let first = home === NONE ? ANY_WORKER : context.holder(home, true);
    if (first === NO_WORKER || (first !== ANY_WORKER && !this.batches.isOpen(first))) return home;
    for (let index = 0; ; index++) {
      const account = context.account(transaction, index);
      const holder = context.holder(account, index < writes);
      if (holder === ANY_WORKER || holder === first) continue;
      if (holder === NO_WORKER || first !== ANY_WORKER || !this.batches.isOpen(holder)) return account;
      first = holder;
    }
  }
}
