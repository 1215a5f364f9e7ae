import type { Arena } from "#bindings";
import type { BankState } from "../bank/bank-state.js";
import type { TranslatedProgram } from "../control/compilation.js";
import type { TransactionMeta } from "../control/transaction-meta.js";
import type { Verifier } from "../signatures/verifier.js";
import type { LoadedTransaction } from "./loaded-transaction.js";
import type { WorkingSet } from "./working-set.js";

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
  /** Takes a program that the host has had translated. */
  addProgram?(program: TranslatedProgram): void;
  startBatch?(): void;
  /**
   * Sets the transaction's `computeUnits`, `costUnits` and `details`. If it fails, it writes nothing. If it succeeds, the
   * payer's lamports are in `accounts`; its other writes, the nonce among them, may be in rows marked as stale.
   */
  execute(transaction: LoadedTransaction, accounts: WorkingSet): void;
  endBatch?(accounts: WorkingSet): void;
  /** The writes in `accounts` will not be committed. */
  discard?(accounts: WorkingSet): void;
}
