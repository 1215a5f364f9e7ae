import {
  type Account,
  attributeFailure,
  rangeError,
  type TransactionError,
  type TransactionView,
  typeError,
} from "#bindings";
import { type AccountInput, bodyOf, completeAccount, readAccount } from "../bank/accounts.js";
import type { BatchExecutor, WorkerContext } from "../execution/executor.js";
import { payFeeAndAdvanceNonce } from "../execution/inclusion.js";
import type { LoadedTransaction } from "../execution/loaded-transaction.js";
import type { WorkingSet } from "../execution/working-set.js";

/** A transaction that holds its account locks. It is valid only during the call. */
export interface ExecutorTransaction {
  /** The slot in which it runs. */
  readonly slot: number;
  /** Its instructions, signers and writable keys. */
  readonly view: TransactionView;
  /** Its accounts' addresses, looked-up ones included. The two methods take a position in this list. */
  readonly addresses: readonly string[];
  /** A copy of the account, from before the fee is taken; null if it does not exist. */
  getAccount(index: number): Account | null;
  /** Takes effect if the transaction succeeds. Throws unless the account is writable. */
  setAccount(index: number, account: AccountInput): void;
}

/** How a transaction ended. Every field is optional: the default is a success that used no compute units. */
export interface ExecutorOutcome {
  /** Why it failed, as Solana's RPC prints it. */
  err?: TransactionError | null;
  /** Counted against the block, up to the transaction's limit. */
  computeUnits?: number;
  /** Its log messages. */
  logs?: string[];
  /** The data that a program returned. */
  returnData?: { programAddress: string; data: Uint8Array };
}

/** Runs transactions in your own way. An exception counts as a crash of the worker; return `err` to fail. */
export interface Executor {
  /** False skips the checks of blockhash, nonce and fee payer, and takes no fee. True by default. */
  inclusionRules?: boolean;
  /** Runs one transaction, synchronously. Returning nothing means success. */
  execute(transaction: ExecutorTransaction): ExecutorOutcome | undefined;
}

/**
 * The default export of an executor module. Each worker thread calls it once.
 *
 * @example
 * const createExecutor: ExecutorFactory = ({ worker }) => ({
 *   execute: (transaction) => ({ computeUnits: 100, logs: [`${transaction.addresses[0]} on worker ${worker}`] }),
 * });
 * export default createExecutor;
 */
export type ExecutorFactory = (context: { worker: number; data: unknown }) => Executor | Promise<Executor>;

export async function loadModule(url: string, data: unknown, context: WorkerContext): Promise<BatchExecutor> {
  const { default: factory } = (await import(url)) as { default?: ExecutorFactory };
  const executor =
    typeof factory === "function" ? await factory({ worker: context.worker, data }) : undefined;
  if (typeof executor?.execute !== "function") {
    throw typeError(
      `${url} must export, as its default, a function that returns { execute(transaction) }`,
      "ERR_EXECUTOR_FAILED",
    );
  }
  return new ModuleExecutor(executor, context);
}

/** Throws now for an outcome that cannot be posted or printed, so that the crash counts against this transaction. */
function checkedOutcome(outcome: ExecutorOutcome): ExecutorOutcome {
  if (outcome instanceof Promise)
    throw typeError("an executor's execute() must not be asynchronous", "ERR_EXECUTOR_FAILED");
  const { logs, returnData } = outcome;
  const err =
    outcome.err == null ? null : (JSON.parse(JSON.stringify(outcome.err) ?? "{}") as TransactionError);
  if (err !== null && typeof err !== "string" && Object.keys(err).length !== 1) {
    throw typeError(
      "an executor's err must be as RPC prints it, such as { InstructionError: [0, { Custom: 1 }] }",
      "ERR_EXECUTOR_FAILED",
    );
  }
  if (logs !== undefined && !(Array.isArray(logs) && logs.every((line) => typeof line === "string"))) {
    throw typeError("an executor's logs must be an array of strings", "ERR_EXECUTOR_FAILED");
  }
  if (returnData === undefined) return { err, logs };
  const { programAddress, data } = returnData;
  if (typeof programAddress !== "string" || !(data instanceof Uint8Array)) {
    throw typeError(
      "an executor's returnData must be { programAddress: string, data: Uint8Array }",
      "ERR_EXECUTOR_FAILED",
    );
  }
  return { err, logs, returnData: { programAddress, data: new Uint8Array(data) } };
}

class ModuleExecutor implements BatchExecutor {
  readonly inclusionRules: boolean;

  constructor(
    private readonly executor: Executor,
    private readonly context: WorkerContext,
  ) {
    this.inclusionRules = executor.inclusionRules ?? true;
  }

  execute(transaction: LoadedTransaction, accounts: WorkingSet): void {
    const { view, rows, cost } = transaction;
    const addresses = transaction.addresses();
    const writes = new Map<number, Account>();
    const outcome = this.executor.execute({
      slot: this.context.bank.slot,
      view,
      addresses,
      getAccount(index: number): Account | null {
        if (addresses[index] === undefined) throw rangeError(`the transaction has no account ${index}`);
        const written = writes.get(index);
        if (written)
          return written.lamports === 0n ? null : { ...written, data: new Uint8Array(written.data) };
        return readAccount(accounts, rows[index]);
      },
      setAccount(index: number, input: AccountInput): void {
        if (addresses[index] === undefined || !view.isWritable(index)) {
          throw rangeError(`account ${index} of the transaction is not writable`);
        }
        const account = completeAccount(input);
        writes.set(index, { ...account, data: new Uint8Array(account.data) });
      },
    });
    const { err: ownError, logs, returnData } = checkedOutcome(outcome ?? {});
    let err = ownError ?? null;
    const payerAfter = writes.get(0)?.lamports ?? accounts.lamports(rows[0]);
    if (err === null && this.inclusionRules && payerAfter < cost.exactFee()) err = "InsufficientFundsForFee";
    const computeUnits = Math.max(0, Math.min(Math.ceil(outcome?.computeUnits || 0), cost.computeUnitLimit));
    transaction.computeUnits = computeUnits;
    transaction.costUnits = cost.actualCost(computeUnits, 1);
    if (err !== null || transaction.wantsLogs) {
      const failure = attributeFailure({ ...transaction.evidence(), err, logs });
      transaction.details = {
        err,
        failure,
        computeUnits,
        ...(transaction.wantsLogs && { logs: [...(logs ?? [])], returnData }),
      };
    }
    if (err !== null) return;
    for (const [index, account] of writes) {
      if (index !== transaction.nonceKey)
        accounts.set(rows[index], account.lamports, account.rentEpoch, bodyOf(account));
    }
    if (this.inclusionRules) payFeeAndAdvanceNonce(transaction, accounts, this.context.bank);
  }
}
