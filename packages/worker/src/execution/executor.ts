import type { Arena } from "#bindings";
import type { BankState } from "../bank/bank-state.js";
import type { TransactionMeta } from "../control/transaction-meta.js";
import type { Verifier } from "../signatures/verifier.js";
import type { LoadedTransaction } from "./loaded-transaction.js";
import type { Row, WorkingSet } from "./working-set.js";

/** What a worker shares with the code that serves its requests. */
export interface WorkerContext {
  readonly worker: number;
  readonly workers: number;
  readonly arena: Arena;
  readonly arenaView: DataView;
  readonly meta: TransactionMeta | undefined;
  /** Set once it has loaded, where signatures are checked. */
  verifier: Verifier | undefined;
  /** Replaced when the pool is attached to another bank. */
  bank: BankState;
  /** Blocks until it has the bank's lock. */
  lockBank(): void;
}

/** Runs transactions that hold their locks. */
export interface BatchExecutor {
  /** Whether blockhashes, nonces and fee payers are checked, and fees taken. */
  readonly inclusionRules: boolean;
  /** Whether `execute` accepts unverified transactions, and skips those with an invalid signature. */
  readonly checksSignatures?: boolean;
  startBatch?(): void;
  /**
   * Sets the transaction's `computeUnits`, `costUnits` and `details`. If it fails, it writes nothing. If it succeeds, the
   * payer's lamports are in `accounts`; its other writes, the nonce among them, may wait for `refresh` or `endBatch`.
   */
  execute(transaction: LoadedTransaction, accounts: WorkingSet): void;
  /** Brings one row up to date. */
  refresh?(row: Row, accounts: WorkingSet): void;
  /** Brings every row up to date. */
  endBatch?(accounts: WorkingSet): void;
  /** The writes in `accounts` will not be committed. */
  discard?(accounts: WorkingSet): void;
}
