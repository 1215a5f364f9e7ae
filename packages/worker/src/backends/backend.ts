import { attributeFailure, type Failure, type InnerInstruction, type TransactionError } from "#bindings";
import type { ExecutionOutput } from "../control/commit-log.js";
import type { LoadedTransaction } from "../execution/loaded-transaction.js";
import type { WorkingSet } from "../execution/working-set.js";
import type { ChainAccounts } from "../svm/chain-accounts.js";

/** What a transaction did. It lasts until its back end runs another. Few callers need what the methods build. */
export interface ExecutionResult {
  readonly err: TransactionError | null;
  readonly computeUnits: number;
  readonly loadedBytes: number;
  logs(): string[];
  /** A list for each of its instructions; none if it did not load. */
  innerInstructions(): InnerInstruction[][];
  returnData(): ExecutionOutput["returnData"];
  /** What `attributeFailure` would find, if the back end knows that without the logs. */
  failure?(): Failure | undefined;
}

export function failureOf(transaction: LoadedTransaction, result: ExecutionResult): Failure | null {
  const { err } = result;
  if (err === null) return null;
  const known = result.failure?.();
  if (known !== undefined) return known;
  const innerInstructions = result.innerInstructions().map((calls, index) => ({
    index,
    instructions: calls.map(([programIdIndex, , , stackHeight]) => ({ programIdIndex, stackHeight })),
  }));
  return attributeFailure({ ...transaction.evidence(), err, logs: result.logs(), innerInstructions });
}

/** One way to run transactions. Each gives the result that LiteSVM gives, or declines. */
export interface Backend {
  /**
   * Runs a transaction that can pay its fee, once its signatures are found valid. A success takes the fee and writes to
   * `accounts`, or marks the rows as stale; a failure changes nothing. Returns undefined, having changed nothing, if it
   * declines or a signature is invalid.
   */
  execute(
    transaction: LoadedTransaction,
    accounts: WorkingSet,
    chain: ChainAccounts,
  ): ExecutionResult | undefined;
  /** Gets the result of a transaction that it declined. */
  noteDeclined?(
    transaction: LoadedTransaction,
    accounts: WorkingSet,
    chain: ChainAccounts,
    result: ExecutionResult,
  ): void;
  startBatch?(chain: ChainAccounts): void;
  endBatch?(accounts: WorkingSet): void;
  /** The writes in `accounts` will not be committed. */
  discard?(accounts: WorkingSet): void;
}
