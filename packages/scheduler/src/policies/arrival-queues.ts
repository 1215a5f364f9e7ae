import { grown } from "../collections/grown.js";
import { NONE } from "../collections/id-list.js";
import type { AccountId, PolicyContext, TransactionId } from "../policy.js";

// Per account.
/** How many readers hold it, or WRITER. */
const HOLDERS = 0;
/** Its first and last waiter; 0 for none. */
const FIRST = 1;
const LAST = 2;
const ACCOUNT_WORDS = 4;
const WRITER = -1;

// Per waiter. Waiters are numbered by their first word, from WAITER_WORDS.
/** The transaction times two, plus one if it writes. */
const REQUEST = 0;
const NEXT = 1;
const PREVIOUS = 2;
const ACCOUNT = 3;
/** The same transaction's waiter on another account. */
const SIBLING = 4;
const WAITER_WORDS = 5;

/** A read-write lock for each account, granted strictly in the order asked. */
export class ArrivalQueues {
  private accounts = new Int32Array(0);
  private waiters = new Int32Array(1024 * WAITER_WORDS);
  private waitersEnd = WAITER_WORDS;
  private firstFree = 0;
  /** Per transaction: how many accounts it still waits for. */
  private readonly missing: Int32Array;
  /** Per transaction: its waiters, which it keeps until it holds all its accounts. */
  private readonly firstWaiter: Int32Array;

  /** `unblocked` is called with each transaction as soon as it holds all its accounts. */
  constructor(
    private readonly context: PolicyContext,
    private readonly unblocked: (transaction: TransactionId) => void,
  ) {
    this.missing = new Int32Array(context.capacity);
    this.firstWaiter = new Int32Array(context.capacity);
  }

  requestAll(transaction: TransactionId): void {
    const { context } = this;
    const words = context.accountCapacity * ACCOUNT_WORDS;
    if (this.accounts.length < words) this.accounts = grown(this.accounts, words);
    const writes = context.writeCount(transaction);
    const count = context.accountCount(transaction);
    for (let index = 0; index < count; index++) {
      this.request(transaction, context.account(transaction, index), index < writes);
    }
    if (this.missing[transaction] === 0) this.unblocked(transaction);
  }

  /** For a transaction that holds all its accounts. */
  releaseAll(transaction: TransactionId): void {
    const { context } = this;
    const count = context.accountCount(transaction);
    for (let index = 0; index < count; index++) this.release(context.account(transaction, index));
  }

  /** For a transaction that may still wait for some. */
  cancelAll(transaction: TransactionId): void {
    const { context } = this;
    const count = context.accountCount(transaction);
    for (let index = 0; index < count; index++) this.cancel(transaction, context.account(transaction, index));
  }

  /** Takes the account, or queues for it. A reader queues behind any waiter, so that no writer starves. */
  private request(transaction: TransactionId, account: AccountId, write: boolean): void {
    const { accounts } = this;
    const at = account * ACCOUNT_WORDS;
    const holders = accounts[at + HOLDERS];
    if (write ? holders === 0 : holders !== WRITER && accounts[at + FIRST] === 0) {
      accounts[at + HOLDERS] = write ? WRITER : holders + 1;
    } else this.enqueue(transaction, account, write);
  }

  private release(account: AccountId): void {
    const { accounts } = this;
    const at = account * ACCOUNT_WORDS;
    const holders = accounts[at + HOLDERS];
    accounts[at + HOLDERS] = holders === WRITER ? 0 : holders - 1;
    if (accounts[at + FIRST] !== 0) this.grant(account);
  }

  /** Gives up `account`, whether `transaction` holds it or still waits for it. */
  private cancel(transaction: TransactionId, account: AccountId): void {
    const { waiters } = this;
    let waiter = this.firstWaiter[transaction];
    while (waiter !== 0 && waiters[waiter + ACCOUNT] !== account) waiter = waiters[waiter + SIBLING];
    if (waiter === 0) {
      this.release(account);
      return;
    }
    this.dequeue(waiter);
    if (--this.missing[transaction] === 0) this.freeWaiters(transaction);
    this.grant(account);
  }

  /** Hands the account to its first waiter if it can have it, and to the readers right behind a reader. */
  private grant(account: AccountId): void {
    const { accounts, waiters } = this;
    const at = account * ACCOUNT_WORDS;
    for (let waiter = accounts[at + FIRST]; waiter !== 0; waiter = accounts[at + FIRST]) {
      const holders = accounts[at + HOLDERS];
      const request = waiters[waiter + REQUEST];
      if (request & 1 ? holders !== 0 : holders === WRITER) return;
      accounts[at + HOLDERS] = request & 1 ? WRITER : holders + 1;
      this.dequeue(waiter);
      if (--this.missing[request >> 1] > 0) continue;
      this.freeWaiters(request >> 1);
      this.unblocked(request >> 1);
    }
  }

  private enqueue(transaction: TransactionId, account: AccountId, write: boolean): void {
    let waiter = this.firstFree;
    if (waiter !== 0) this.firstFree = this.waiters[waiter + SIBLING];
    else {
      waiter = this.waitersEnd;
      this.waitersEnd += WAITER_WORDS;
      this.waiters = grown(this.waiters, this.waitersEnd);
    }
    const { accounts, waiters } = this;
    const at = account * ACCOUNT_WORDS;
    const last = accounts[at + LAST];
    waiters[waiter + REQUEST] = 2 * transaction + (write ? 1 : 0);
    waiters[waiter + NEXT] = 0;
    waiters[waiter + PREVIOUS] = last;
    waiters[waiter + ACCOUNT] = account;
    waiters[waiter + SIBLING] = this.firstWaiter[transaction];
    if (last === 0) accounts[at + FIRST] = waiter;
    else waiters[last + NEXT] = waiter;
    accounts[at + LAST] = waiter;
    this.firstWaiter[transaction] = waiter;
    this.missing[transaction]++;
  }

  private dequeue(waiter: number): void {
    const { accounts, waiters } = this;
    const at = waiters[waiter + ACCOUNT] * ACCOUNT_WORDS;
    const next = waiters[waiter + NEXT];
    const previous = waiters[waiter + PREVIOUS];
    if (previous === 0) accounts[at + FIRST] = next;
    else waiters[previous + NEXT] = next;
    if (next === 0) accounts[at + LAST] = previous;
    else waiters[next + PREVIOUS] = previous;
    waiters[waiter + ACCOUNT] = NONE;
  }

  private freeWaiters(transaction: TransactionId): void {
    const { waiters } = this;
    let last = this.firstWaiter[transaction];
    while (waiters[last + SIBLING] !== 0) last = waiters[last + SIBLING];
    waiters[last + SIBLING] = this.firstFree;
    this.firstFree = this.firstWaiter[transaction];
    this.firstWaiter[transaction] = 0;
  }
}
