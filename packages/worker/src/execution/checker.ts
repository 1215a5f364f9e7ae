import {
  CheckFlags,
  type CheckResponse,
  FeePayerBalanceFlags,
  KEY_SIZE,
  MAX_ACCOUNT_LOCKS,
  ParsingFlags,
  ResolveFlags,
  SchedulingDetailsFlags,
  StatusCheckFlags,
  type TransactionRegion,
} from "#bindings";
import type { BankState } from "../bank/bank-state.js";
import { StoredLookupTables } from "../bank/lookup-tables.js";
import type { WorkerContext } from "./executor.js";
import { hasRecentBlockhash, holdsNonce } from "./inclusion.js";
import { LoadedTransaction } from "./loaded-transaction.js";

/** Answers the four checks from the committed state. Needs the bank's lock. */
export class Checker {
  private readonly transaction = new LoadedTransaction();
  private readonly bank: BankState;
  private readonly tables: StoredLookupTables;
  private readonly balance = new Int32Array(4);

  /**
   * @param inclusionRules false where nothing is too old and every payer can pay
   * @param takeBlock gives a block for looked-up keys
   */
  constructor(
    private readonly context: WorkerContext,
    private readonly inclusionRules: boolean,
    private readonly takeBlock: () => number,
  ) {
    this.bank = context.bank;
    this.tables = new StoredLookupTables(this.bank.accounts);
  }

  check(
    { transactionOffset, transactionLength }: TransactionRegion,
    flags: number,
    response: CheckResponse,
  ): void {
    const { arena, arenaView, meta } = this.context;
    const status = (flags & CheckFlags.STATUS_CHECKS) !== 0;
    const balance = (flags & CheckFlags.LOAD_FEE_PAYER_BALANCE) !== 0;
    const lookups = (flags & CheckFlags.LOAD_ADDRESS_LOOKUP_TABLES) !== 0;
    const details = (flags & CheckFlags.CALCULATE_SCHEDULING_DETAILS) !== 0;
    response.clear();
    if (status) response.statusCheckFlags = StatusCheckFlags.REQUESTED;
    if (balance) response.feePayerBalanceFlags = FeePayerBalanceFlags.REQUESTED;
    if (lookups) response.resolveFlags = ResolveFlags.REQUESTED;
    if (details) response.schedulingDetailsFlags = SchedulingDetailsFlags.REQUESTED;

    const { transaction } = this;
    if (transaction.parse(arena.bytes, arenaView, transactionOffset, transactionLength, meta) !== 0) {
      response.parsingFlags = ParsingFlags.FAILED;
      return;
    }
    if (balance) this.loadBalance(response);
    const resolved =
      transaction.view.keyCount <= MAX_ACCOUNT_LOCKS && transaction.lookUp(this.bank.slot, this.tables) === 0;
    const priced = !details || this.price(resolved, response);
    if (!resolved) {
      if (lookups) response.resolveFlags |= ResolveFlags.PERFORMED | ResolveFlags.FAILED;
      return;
    }
    if (!priced) return;
    if (lookups) this.writeResolvedKeys(response);
    if (status) this.checkStatus(response);
  }

  private loadBalance(response: CheckResponse): void {
    const { accounts, slot } = this.bank;
    const { source, view } = this.transaction;
    response.feePayerBalanceFlags |= FeePayerBalanceFlags.PERFORMED;
    response.balanceSlot = slot;
    const payer = accounts.find(source, view.keyOffset(0));
    if (!this.inclusionRules) response.setFeePayerBalance(-1, -1);
    else if (payer !== 0) {
      accounts.readBalance(payer, this.balance, 0);
      response.setFeePayerBalance(this.balance[0], this.balance[1]);
    }
  }

  private price(resolved: boolean, response: CheckResponse): boolean {
    const { cost, view } = this.transaction;
    response.schedulingDetailsFlags |= SchedulingDetailsFlags.PERFORMED;
    if (!resolved || cost.compute(view) !== 0) {
      response.schedulingDetailsFlags |= SchedulingDetailsFlags.FAILED;
      return false;
    }
    response.transactionFeeApprox = cost.baseFee;
    if (cost.priorityFee <= Number.MAX_SAFE_INTEGER) response.prioritizationFeeApprox = cost.priorityFee;
    else response.prioritizationFee = cost.exactPriorityFee();
    response.estimatedCostUnits = cost.estimatedCost;
    response.allocatedBytes = cost.allocatedBytes;
    return true;
  }

  private writeResolvedKeys(response: CheckResponse): void {
    const { view, lookedUp } = this.transaction;
    response.resolveFlags |= ResolveFlags.PERFORMED;
    response.resolutionSlot = this.bank.slot;
    response.minAltDeactivationSlot = view.minDeactivationSlot;
    if (view.lookedUpCount === 0) return;
    const block = this.takeBlock();
    this.context.arena.bytes.set(lookedUp.subarray(0, view.lookedUpCount * KEY_SIZE), block);
    response.resolvedOffset = block;
    response.resolvedCount = view.lookedUpCount;
  }

  private checkStatus(response: CheckResponse): void {
    const { bank, transaction } = this;
    response.statusCheckFlags |= StatusCheckFlags.PERFORMED;
    if (this.inclusionRules && !this.hasValidLifetime()) {
      response.statusCheckFlags |= StatusCheckFlags.TOO_OLD;
      return;
    }
    transaction.loadMessageHash();
    const includedSlot = bank.statuses.find(transaction.messageHash, 0, bank.slot);
    if (includedSlot < 0) return;
    response.statusCheckFlags |= StatusCheckFlags.ALREADY_PROCESSED;
    response.includedSlot = includedSlot;
  }

  private hasValidLifetime(): boolean {
    const { bank, transaction } = this;
    if (bank.genesis.anyBlockhash || hasRecentBlockhash(transaction, bank)) return true;
    const key = transaction.view.nonceAccountIndex();
    const entry = key < 0 ? 0 : bank.accounts.find(transaction.source, transaction.view.keyOffset(key));
    return entry !== 0 && holdsNonce(transaction, bank.accounts.body(entry), bank);
  }
}
