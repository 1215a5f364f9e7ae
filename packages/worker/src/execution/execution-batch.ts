// A batch goes through three steps. `admit` takes its account locks and reserves its cost, `run` executes it on a
// private working set, and `commit` or `abandon` ends it. Only the first and the last need the bank's lock.

import {
  ExecutionFlags,
  ExecutionResponse,
  MAX_TRANSACTIONS_PER_MESSAGE,
  Reason,
  reasonOfError,
  TransactionRegion,
} from "#bindings";
import type { BankState, BlockTotals } from "../bank/bank-state.js";
import { StoredLookupTables } from "../bank/lookup-tables.js";
import { sameMessage } from "../bank/status-cache.js";
import type { CommitLog } from "../control/commit-log.js";
import type { WorkerStatus } from "../control/control.js";
import type { BatchExecutor, WorkerContext } from "./executor.js";
import { checkAge, checkFeePayer, payFeeAndAdvanceNonce } from "./inclusion.js";
import { LoadedTransaction } from "./loaded-transaction.js";
import { Prefetcher } from "./prefetcher.js";
import { WorkingSet } from "./working-set.js";

export class ExecutionBatch {
  readonly transactions = Array.from({ length: MAX_TRANSACTIONS_PER_MESSAGE }, () => new LoadedTransaction());
  count = 0;
  readonly accounts: WorkingSet;
  readonly totals: BlockTotals = { transactions: 0, cost: 0, allocatedBytes: 0, entryBytes: 0, reward: 0n };
  private readonly bank: BankState;
  private readonly tables: StoredLookupTables;
  private readonly prefetcher = new Prefetcher();
  /** The low and high half of each payer's lamports after its transaction. */
  private readonly payerBalances = new Uint32Array(2 * MAX_TRANSACTIONS_PER_MESSAGE);
  /** The first word of each included message's hash, and 0 for the others. */
  private readonly includedMessages = new Int32Array(MAX_TRANSACTIONS_PER_MESSAGE);
  private costLeft = Number.POSITIVE_INFINITY;
  private allocationLeft = Number.POSITIVE_INFINITY;

  constructor(
    private readonly context: WorkerContext,
    private readonly executor: BatchExecutor,
    private readonly status: WorkerStatus,
  ) {
    this.bank = context.bank;
    this.accounts = new WorkingSet(this.bank.accounts);
    this.tables = new StoredLookupTables(this.bank.accounts);
  }

  /** Reads the transactions. As in Agave, any fault found here, a bad compute budget too, is a failure to sanitise. */
  load(region: TransactionRegion, batchOffset: number, count: number): void {
    const { arena, arenaView, meta } = this.context;
    this.count = count;
    this.prefetcher.request(this.context, region, batchOffset, count);
    for (let position = 0; position < count; position++) {
      const transaction = this.transactions[position];
      const { transactionOffset, transactionLength } = region.at(
        batchOffset + position * TransactionRegion.SIZE,
      );
      const isValid =
        transaction.parse(arena.bytes, arenaView, transactionOffset, transactionLength, meta) === 0 &&
        transaction.cost.compute(transaction.view) === 0;
      transaction.reason = isValid ? Reason.NONE : Reason.SANITIZE_FAILURE;
      if (this.status.hasCrashedTooOften(position)) transaction.reason = Reason.WORKER_CRASHED;
      if (transaction.reason !== 0) continue;
      transaction.loadMessageHash();
      transaction.encodeSignature();
      transaction.isUnverified = meta?.claimVerification(transactionOffset) === true;
    }
    this.prefetcher.accounts(this.bank, this.transactions, count);
  }

  /** Needs the bank's lock. */
  admit(): void {
    const { bank } = this;
    const { worker, workers } = this.context;
    this.accounts.clear();
    this.costLeft = bank.costLeft(workers);
    this.allocationLeft = bank.allocationLeft(workers);
    let cost = 0;
    let allocatedBytes = 0;
    for (let position = 0; position < this.count; position++) {
      const transaction = this.transactions[position];
      if (transaction.reason !== 0) continue;
      if (transaction.lookUp(bank.slot, this.tables) !== 0)
        transaction.reason = Reason.ADDRESS_LOOKUP_TABLE_NOT_FOUND;
      else if (this.findAccounts(transaction) !== 0) transaction.reason = Reason.SANITIZE_FAILURE;
      else transaction.reason = this.checkLimits(transaction) || this.lock(transaction);
      if (transaction.reason !== 0) continue;
      cost += transaction.cost.estimatedCost;
      allocatedBytes += transaction.cost.allocatedBytes;
    }
    bank.reserve(worker, cost, allocatedBytes);
  }

  /** Needs the bank's lock. Snapshots the first transaction's accounts, without locks. Returns 0 or a `Reason`. */
  admitForSimulation(): number {
    const [transaction] = this.transactions;
    this.accounts.clear();
    const reason = transaction.lookUp(this.bank.slot, this.tables) || this.findAccounts(transaction);
    this.accounts.snapshot();
    return reason;
  }

  /** Executes what was admitted, in order, and adds up what is included. */
  run(flags: number): void {
    const atomic = (flags & ExecutionFlags.ALL_OR_NOTHING) !== 0;
    const dropsFailures = (flags & ExecutionFlags.DROP_ON_FAILURE) !== 0;
    let aborted =
      atomic && this.transactions.some(({ reason }, position) => position < this.count && reason !== 0);
    this.executor.startBatch?.();
    for (let position = 0; position < this.count && !aborted; position++) {
      const transaction = this.transactions[position];
      this.includedMessages[position] = 0;
      if (transaction.reason !== 0) continue;
      transaction.reason = this.runOne(transaction, position, dropsFailures);
      aborted = atomic && transaction.reason !== 0;
    }
    this.accounts.refreshAll();
    this.executor.endBatch?.(this.accounts);
    this.verifyLeftOut(aborted);
    if (aborted) {
      for (let position = 0; position < this.count; position++) {
        this.transactions[position].reason ||= Reason.ALL_OR_NOTHING_BATCH_FAILURE;
      }
    }
    this.computeTotals();
  }

  /** Needs the bank's lock. Publishes all the writes, and releases the locks. */
  commit(log: CommitLog | undefined): void {
    const { bank } = this;
    const { slot, statuses } = bank;
    let commit = bank.commits;
    this.accounts.commit();
    statuses.reserve(this.totals.transactions, slot);
    for (let position = 0; position < this.count; position++) {
      const transaction = this.transactions[position];
      if (transaction.reason !== 0) continue;
      statuses.add(transaction.messageHash, 0, slot);
      log?.moveTo(commit++).write(transaction);
    }
    bank.addToBlock(this.totals);
    this.release();
  }

  /** Needs the bank's lock. Releases the locks and publishes nothing. */
  abandon(): void {
    this.executor.discard?.(this.accounts);
    this.release();
  }

  /** Gives every transaction the same reason. */
  rejectAll(count: number, reason: number): void {
    this.count = count;
    for (let position = 0; position < count; position++) this.transactions[position].reason = reason;
  }

  writeResponses(response: ExecutionResponse, offset: number, slot: number): void {
    for (let position = 0; position < this.count; position++) {
      const { reason, costUnits } = this.transactions[position];
      response.at(offset + position * ExecutionResponse.SIZE);
      response.executionSlot = slot;
      response.notIncludedReason = reason;
      response.costUnits = reason === 0 ? costUnits : 0;
      if (reason !== 0) response.setFeePayerBalance(0, 0);
      else
        response.setFeePayerBalance(this.payerBalances[2 * position], this.payerBalances[2 * position + 1]);
    }
  }

  private findAccounts(transaction: LoadedTransaction): number {
    const { view, rows } = transaction;
    const { bank } = this;
    const reason = view.resolve(transaction.lookedUp, 0);
    if (reason !== 0) return reason;
    for (let key = 0; key < view.keyCount; key++) {
      rows[key] = this.accounts.add(bank.accounts.intern(transaction.keySource(key), view.keyOffset(key)));
    }
    transaction.alreadyIncluded = bank.statuses.find(transaction.messageHash, 0, bank.slot) >= 0;
    return Reason.NONE;
  }

  private checkLimits({ view, rows, cost }: LoadedTransaction): number {
    const { costs, reserved } = this.accounts;
    const accountRoom = this.bank.genesis.limits.accountCost - cost.estimatedCost;
    if (cost.estimatedCost > this.costLeft) return Reason.WOULD_EXCEED_MAX_BLOCK_COST_LIMIT;
    for (let key = 0; key < view.keyCount; key++) {
      if (view.isWritable(key) && costs[rows[key]] + reserved[rows[key]] > accountRoom) {
        return Reason.WOULD_EXCEED_MAX_ACCOUNT_COST_LIMIT;
      }
    }
    return cost.allocatedBytes > this.allocationLeft
      ? Reason.WOULD_EXCEED_ACCOUNT_DATA_BLOCK_LIMIT
      : Reason.NONE;
  }

  /** Takes all the transaction's locks and reserves its cost, or does neither. */
  private lock({ view, rows, cost }: LoadedTransaction): number {
    const { entries, reserved, store } = this.accounts;
    const { worker } = this.context;
    for (let key = 0; key < view.keyCount; key++) {
      if (!store.canLock(entries[rows[key]], worker, view.isWritable(key))) return Reason.ACCOUNT_IN_USE;
    }
    for (let key = 0; key < view.keyCount; key++) {
      store.lock(entries[rows[key]], worker, view.isWritable(key));
      if (view.isWritable(key)) reserved[rows[key]] += cost.estimatedCost;
    }
    this.costLeft -= cost.estimatedCost;
    this.allocationLeft -= cost.allocatedBytes;
    return Reason.NONE;
  }

  private release(): void {
    const { entries, size, store } = this.accounts;
    for (let row = 0; row < size; row++) store.unlock(entries[row], this.context.worker);
    this.bank.reserve(this.context.worker, 0, 0);
  }

  /** Returns 0, or the reason to leave the transaction out, in which case it has changed nothing. */
  private runOne(transaction: LoadedTransaction, position: number, dropsFailures: boolean): number {
    const { accounts, bank, executor, status } = this;
    const { view, rows } = transaction;
    const rules = executor.inclusionRules;
    accounts.refresh(rows[0]);
    const nonce = view.nonceAccountIndex();
    if (nonce >= 0) accounts.refresh(rows[nonce]);
    const reason =
      (rules ? checkAge(transaction, accounts, bank) : 0) ||
      (this.isDuplicate(transaction, position) ? Reason.ALREADY_PROCESSED : 0) ||
      (rules ? checkFeePayer(transaction, accounts, bank.genesis) : 0);
    if (reason !== 0) return reason;

    status.beat();
    status.running = position;
    if (executor.checksSignatures || transaction.verify(this.context.verifier))
      executor.execute(transaction, accounts);
    status.running = -1;
    if (transaction.isUnverified) return Reason.SIGNATURE_FAILURE;
    const err = transaction.details?.err ?? null;
    if (err !== null && dropsFailures) return reasonOfError(err);
    if (err !== null && rules) payFeeAndAdvanceNonce(transaction, accounts, bank);

    for (let key = 0; key < view.keyCount; key++) {
      if (view.isWritable(key)) accounts.charge(rows[key], transaction.costUnits);
    }
    this.includedMessages[position] = transaction.messageHash[0];
    this.payerBalances[2 * position] = accounts.lowLamports(rows[0]);
    this.payerBalances[2 * position + 1] = accounts.highLamports(rows[0]);
    return Reason.NONE;
  }

  /** An invalid signature overrides any other reason. Valid ones are marked, so that a retry skips the check. */
  private verifyLeftOut(all: boolean): void {
    const { meta, verifier } = this.context;
    for (let position = 0; position < this.count; position++) {
      const transaction = this.transactions[position];
      const { reason, isUnverified, view } = transaction;
      if (!isUnverified || reason === Reason.SIGNATURE_FAILURE || (reason === 0 && !all)) continue;
      if (transaction.verify(verifier)) meta?.markVerified(view.offset);
      this.status.beat();
    }
  }

  // Two copies of a message share a fee payer, whose lock keeps them out of different workers' batches.
  private isDuplicate({ alreadyIncluded, messageHash }: LoadedTransaction, position: number): boolean {
    const firstWord = messageHash[0];
    for (let earlier = 0; earlier < position; earlier++) {
      if (this.includedMessages[earlier] !== firstWord) continue;
      if (sameMessage(this.transactions[earlier].messageHash, 0, messageHash, 0)) return true;
    }
    return alreadyIncluded;
  }

  private computeTotals(): void {
    const { totals } = this;
    totals.transactions = totals.cost = totals.allocatedBytes = totals.entryBytes = 0;
    let smallRewards = 0;
    let largeRewards = 0n;
    for (let position = 0; position < this.count; position++) {
      const { reason, cost, costUnits, view } = this.transactions[position];
      if (reason !== 0) continue;
      totals.transactions++;
      totals.cost += costUnits;
      totals.allocatedBytes += cost.allocatedBytes;
      totals.entryBytes += view.length;
      // 64 of these add up exactly in a double.
      if (cost.fee < 2 ** 46) smallRewards += cost.reward;
      else largeRewards += cost.exactFee() - BigInt(Math.floor(cost.baseFee / 2));
    }
    totals.reward = this.executor.inclusionRules ? largeRewards + BigInt(smallRewards) : 0n;
  }
}
