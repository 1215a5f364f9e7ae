import { errorOfReason, Reason } from "#bindings";
import { readAccount } from "../bank/accounts.js";
import { viewOf } from "../bank/addresses.js";
import type { ExecutionBatch } from "../execution/execution-batch.js";
import type { BatchExecutor, WorkerContext } from "../execution/executor.js";
import type { Verifier } from "../signatures/verifier.js";
import type { TransactionSimulation } from "./task.js";

/** Runs a transaction on a snapshot of its accounts, and keeps nothing. `bytes` may be overwritten. */
export function simulate(
  bytes: Uint8Array,
  options: { verifier: Verifier | undefined; replaceBlockhash: boolean },
  { context, batch, executor }: { context: WorkerContext; batch: ExecutionBatch; executor: BatchExecutor },
): TransactionSimulation {
  const { bank } = context;
  const [transaction] = batch.transactions;
  const { view, cost, rows } = transaction;
  const empty = {
    slot: bank.slot,
    failure: null,
    fee: 0n,
    computeUnits: 0,
    costUnits: 0,
    logs: [],
    accounts: {},
  };
  const rejected = (reason: number): TransactionSimulation => ({
    ...empty,
    reason,
    err: errorOfReason(reason),
  });

  if (transaction.parse(bytes, viewOf(bytes), 0, bytes.length) !== 0)
    return rejected(Reason.SANITIZE_FAILURE);
  if (options.verifier?.verifyTransaction(view) === false) return rejected(Reason.SIGNATURE_FAILURE);
  const budgetFault = cost.compute(view);
  if (budgetFault !== 0) return { ...rejected(budgetFault), err: cost.error() };
  if (options.replaceBlockhash) bytes.set(bank.blockhashes.latest, view.blockhashOffset);
  transaction.loadMessageHash();
  transaction.wantsLogs = true;

  context.lockBank();
  transaction.reason = batch.admitForSimulation();
  bank.heap.unlock();
  if (transaction.reason !== 0) return rejected(transaction.reason);
  batch.count = 1;
  batch.run(0);
  const { accounts } = batch;
  executor.discard?.(accounts);
  if (transaction.reason !== 0) return rejected(transaction.reason);

  const after: TransactionSimulation["accounts"] = {};
  for (let key = 0; key < view.keyCount; key++) {
    if (view.isWritable(key)) after[transaction.address(key)] = readAccount(accounts, rows[key]);
  }
  const { costUnits, computeUnits, details } = transaction;
  return { ...rejected(0), fee: cost.exactFee(), costUnits, computeUnits, accounts: after, ...details };
}
