import {
  CheckFlags,
  type CheckResponse,
  MAX_ACCOUNT_LOCKS,
  type PackSession,
  Reason,
  TpuFlags,
  type TpuToPack,
  TransactionCost,
  TransactionView,
} from "#bindings";
import { EntryBuilder } from "../core/entry-builder.js";
import type { TransactionTable } from "../core/transaction-table.js";
import type { CheckClient, CheckRequests } from "./check-requests.js";
import type { ExpirySweeper } from "./expiry-sweeper.js";
import { CheckState, IncomingQueue, type IncomingTransaction, WINDOW } from "./incoming-queue.js";
import { MAX_BUNDLE_MEMBERS, type TransactionBuffer } from "./transaction-buffer.js";

const { UNSENT, SENT, DONE } = CheckState;

export interface ReceiveOptions {
  readonly capacity: number;
  readonly evicts: boolean;
  /** Whether to check status and funds too, or only to resolve lookups. */
  readonly checksStatus: boolean;
}

/** Moves transactions from the TPU ring to the buffer, in arrival order. Their checks run in parallel. */
export class ReceiveAndBuffer implements CheckClient {
  readonly checkFlags: number;
  private readonly incoming: IncomingQueue;
  /** How many of the oldest incoming transactions have had their check sent, or need none. */
  private sentCount = 0;
  private readonly bytes: Uint8Array;
  private readonly builder: EntryBuilder;
  private readonly view = new TransactionView();
  private readonly cost = new TransactionCost();

  constructor(
    private readonly session: PackSession,
    table: TransactionTable,
    private readonly buffer: TransactionBuffer,
    private readonly checks: CheckRequests,
    private readonly expiry: ExpirySweeper,
    private readonly options: ReceiveOptions,
  ) {
    this.checkFlags =
      CheckFlags.LOAD_ADDRESS_LOOKUP_TABLES |
      (options.checksStatus ? CheckFlags.STATUS_CHECKS | CheckFlags.LOAD_FEE_PAYER_BALANCE : 0);
    this.bytes = session.arena.bytes;
    this.incoming = new IncomingQueue(this.bytes, table.accounts);
    this.builder = new EntryBuilder(table);
  }

  /** No transaction awaits its check, and nothing more can be taken from the ring. */
  get isIdle(): boolean {
    return this.incoming.size === 0 && (!this.hasRoom || this.session.tpuToPack.pending() === 0);
  }

  /** A check could not be sent because the ring or the arena was full. */
  get hasUnsentChecks(): boolean {
    return this.sentCount < this.incoming.size;
  }

  /** Takes a bounded number of transactions from the ring, and sends their checks. True if it did either. */
  receive(): boolean {
    const { tpuToPack } = this.session;
    let count = 0;
    for (; count < WINDOW && this.hasRoom; count++) {
      const message = tpuToPack.next();
      if (message === undefined) break;
      if (message.flags & TpuFlags.BUNDLED) this.receiveBundle(message);
      else this.receiveOne(message);
    }
    if (count > 0) tpuToPack.release();
    return this.sendChecks() || count > 0;
  }

  checked(position: number, response: CheckResponse | undefined): void {
    this.incoming.record(position, response);
  }

  /** Buffers the oldest incoming transactions whose checks are complete. True if there were any. */
  bufferChecked(): boolean {
    const { incoming } = this;
    const before = incoming.size;
    while (incoming.size > 0) {
      const oldest = incoming.at(0);
      if (oldest.state !== DONE) break;
      if (oldest.bundleSize === 0) this.bufferOne(this.parse(oldest));
      else if (!this.bufferBundle(oldest.bundleSize)) break;
    }
    return incoming.size !== before;
  }

  /** Finishes all that has not reached the policy, including what is still in the ring. */
  abandon(reason: number): boolean {
    const { tpuToPack } = this.session;
    const any = this.incoming.size + tpuToPack.pending() > 0;
    while (this.incoming.size > 0) this.reject(reason);
    for (let left = tpuToPack.pending(); left > 0; left--) {
      this.push(tpuToPack.next() as TpuToPack, DONE);
      this.reject(reason);
    }
    tpuToPack.release();
    return any;
  }

  private get hasRoom(): boolean {
    const { capacity, evicts } = this.options;
    return this.incoming.size < WINDOW - MAX_BUNDLE_MEMBERS && (evicts || this.buffer.received < capacity);
  }

  private push(message: TpuToPack, state: number): IncomingTransaction {
    this.buffer.received++;
    return this.incoming.push(message.transactionOffset, message.transactionLength, state);
  }

  private receiveOne(message: TpuToPack): void {
    const arrival = this.push(message, UNSENT);
    if (this.options.checksStatus) return;
    const reason = this.parse(arrival);
    if (reason === 0 && this.view.lookupCount > 0) return;
    arrival.state = DONE;
    // With nothing ahead of it, it can enter while it is still parsed.
    if (this.incoming.size === 1) this.bufferOne(reason);
  }

  /** A bundle is published at once, so its end is in the ring or it has none. */
  private receiveBundle(first: TpuToPack): void {
    const { incoming, buffer } = this;
    let size = 0;
    let isComplete = false;
    let message: TpuToPack | undefined = first;
    while (message !== undefined && message.flags & TpuFlags.BUNDLED) {
      if (++size <= MAX_BUNDLE_MEMBERS) {
        const arrival = this.push(message, UNSENT);
        if (!this.options.checksStatus && (this.parse(arrival) !== 0 || this.view.lookupCount === 0))
          arrival.state = DONE;
      } else {
        buffer.received++;
        buffer.finish(message.transactionOffset, Reason.INVALID_BUNDLE, 0);
      }
      isComplete = (message.flags & TpuFlags.BUNDLE_CONTINUES) === 0;
      message = isComplete ? undefined : this.session.tpuToPack.next();
    }
    const kept = Math.min(size, MAX_BUNDLE_MEMBERS);
    if (isComplete && size === kept) {
      incoming.at(incoming.size - size).bundleSize = size;
      return;
    }
    incoming.size -= kept;
    for (let member = 0; member < kept; member++) {
      buffer.finish(incoming.at(incoming.size + member).offset, Reason.INVALID_BUNDLE, 0);
    }
    if (message !== undefined) this.receiveOne(message);
  }

  private sendChecks(): boolean {
    const { incoming, checks } = this;
    let any = false;
    for (; this.sentCount < incoming.size; this.sentCount++) {
      const arrival = incoming.at(this.sentCount);
      if (arrival.state !== UNSENT) continue;
      if (!checks.add(this, arrival.position, arrival.offset, arrival.length)) break;
      arrival.state = SENT;
      arrival.checkTime = this.buffer.writes.time;
      any = true;
    }
    if (any) checks.flush();
    return any;
  }

  private parse(arrival: IncomingTransaction): number {
    return this.view.parse(this.bytes, arrival.offset, arrival.length);
  }

  /** Prices the parsed transaction and adds it to the builder. Returns 0, or why it cannot be scheduled. */
  private prepare(arrival: IncomingTransaction): number {
    const { view, incoming, builder, cost } = this;
    if (view.keyCount > MAX_ACCOUNT_LOCKS) return Reason.TOO_MANY_ACCOUNT_LOCKS;
    if (arrival.keyCount !== view.lookedUpCount) return Reason.ADDRESS_LOOKUP_TABLE_NOT_FOUND;
    // The builder takes over the references.
    arrival.keyCount = 0;
    const reason = builder.addAccounts(view, incoming.lookedUp, arrival.lookedUpStart) || cost.compute(view);
    if (reason === 0) builder.addCost(view, cost);
    return reason;
  }

  /**
   * Why the prepared transaction is sure to be left out, or 0. A check's result for a nonce or a payer is not trusted
   * while an earlier transaction, or an earlier member of its bundle, may write that account.
   */
  private rejectionReason(arrival: IncomingTransaction, followsMember: boolean): number {
    const { view, incoming } = this;
    const status = arrival.status;
    if (status !== 0) {
      const nonce = status === Reason.BLOCKHASH_NOT_FOUND ? view.nonceAccountIndex() : -1;
      return nonce >= 0 && (followsMember || this.mayChange(arrival, nonce)) ? 0 : status;
    }
    const balance = incoming.balances[arrival.position];
    if (balance >= this.cost.fee || followsMember || this.mayChange(arrival, 0)) return 0;
    return balance === 0 ? Reason.ACCOUNT_NOT_FOUND : Reason.INSUFFICIENT_FUNDS_FOR_FEE;
  }

  private mayChange(arrival: IncomingTransaction, key: number): boolean {
    return this.buffer.writes.mayChange(this.bytes, this.view.keyOffset(key), arrival.checkTime, 0);
  }

  private bufferOne(parseFailure: number): void {
    const arrival = this.incoming.at(0);
    const reason = parseFailure || this.prepare(arrival) || this.rejectionReason(arrival, false);
    if (reason === 0) {
      this.enter(1, false);
      return;
    }
    this.builder.discard();
    this.reject(reason);
  }

  /** Returns false while a member's check is unanswered. */
  private bufferBundle(size: number): boolean {
    const { incoming } = this;
    for (let member = 1; member < size; member++) if (incoming.at(member).state !== DONE) return false;
    for (let failedMember = 0; failedMember < size; failedMember++) {
      const arrival = incoming.at(failedMember);
      const reason =
        this.parse(arrival) || this.prepare(arrival) || this.rejectionReason(arrival, failedMember > 0);
      if (reason === 0) continue;
      this.builder.discard();
      for (let member = 0; member < size; member++) {
        this.reject(member === failedMember ? reason : Reason.ALL_OR_NOTHING_BATCH_FAILURE);
      }
      return true;
    }
    this.enter(size, true);
    return true;
  }

  private enter(size: number, isBundle: boolean): void {
    const { incoming, buffer } = this;
    const transaction = this.builder.insert(isBundle);
    for (let member = 0; member < size; member++) {
      const { offset, length } = incoming.at(0);
      buffer.addMember(transaction, offset, length);
      this.shift();
    }
    if (this.options.checksStatus) this.expiry.track(transaction);
    buffer.enter(transaction, this.options.capacity);
  }

  /** Finishes the oldest incoming transaction as not included. */
  private reject(reason: number): void {
    const { offset } = this.incoming.at(0);
    this.shift();
    this.buffer.finish(offset, reason, 0);
  }

  private shift(): void {
    this.incoming.shift();
    if (this.sentCount > 0) this.sentCount--;
  }
}
