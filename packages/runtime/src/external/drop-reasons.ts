import {
  type CheckResponse,
  FeePayerBalanceFlags,
  MAX_ACCOUNT_LOCKS,
  Reason,
  ResolveFlags,
  TransactionCost,
  TransactionView,
} from "#bindings";
import { statusReason } from "#scheduler";

const NO_KEYS = new Uint8Array(0);

/**
 * A scheduler drops a transaction by freeing it, and cannot say why. This remembers what the scheduler was told of
 * each, so that results give the reason that the built-in pack would. `index` is unique among live transactions.
 */
export class DropReasons {
  /** The latest reason that a worker gave, or 0. */
  private readonly lastReason: Uint8Array;
  /** The payer's lamports at the latest check; `Infinity` if unknown. */
  private readonly balances: Float64Array;
  private readonly view = new TransactionView();
  private readonly cost = new TransactionCost();

  constructor(blocks: number) {
    this.lastReason = new Uint8Array(blocks);
    this.balances = new Float64Array(blocks);
  }

  start(index: number): void {
    this.lastReason[index] = 0;
    this.balances[index] = Infinity;
  }

  checked(index: number, response: CheckResponse): void {
    const isUnresolved = (response.resolveFlags & ResolveFlags.FAILED) !== 0;
    const reason = isUnresolved ? Reason.ADDRESS_LOOKUP_TABLE_NOT_FOUND : statusReason(response);
    if (reason !== 0) this.lastReason[index] = reason;
    if (response.feePayerBalanceFlags & FeePayerBalanceFlags.PERFORMED) {
      this.balances[index] = response.feePayerBalanceApprox;
    }
  }

  refused(index: number, reason: number): void {
    this.lastReason[index] = reason;
  }

  explain(index: number, bytes: Uint8Array, offset: number, length: number): number {
    const reason = this.faultIn(bytes, offset, length) || this.lastReason[index];
    if (reason !== 0) return reason;
    if (this.balances[index] >= this.cost.fee) return Reason.DROPPED_BY_SCHEDULER;
    return this.balances[index] === 0 ? Reason.ACCOUNT_NOT_FOUND : Reason.INSUFFICIENT_FUNDS_FOR_FEE;
  }

  /** The faults that a scheduler can find without asking a worker. */
  private faultIn(bytes: Uint8Array, offset: number, length: number): number {
    const { view } = this;
    const reason = view.parse(bytes, offset, length);
    if (reason !== 0) return reason;
    if (view.keyCount > MAX_ACCOUNT_LOCKS) return Reason.TOO_MANY_ACCOUNT_LOCKS;
    return (view.lookupCount === 0 && view.resolve(NO_KEYS, 0)) || this.cost.compute(view);
  }
}
