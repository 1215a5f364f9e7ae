import { errorOfReason, Reason } from "#bindings";
import { accountOf } from "../bank/accounts.js";
import { viewOf } from "../bank/addresses.js";
import type { Batch } from "../execution/batch.js";
import type { BatchExecutor, WorkerContext } from "../execution/executor.js";
import type { Verifier } from "../signatures/verifier.js";
import type { Simulation } from "./task.js";

/** Runs a transaction on a snapshot of its accounts, and keeps nothing. `bytes` may be overwritten. */
export function simulate(
  bytes: Uint8Array,
  options: { verifier: Verifier | undefined; replaceBlockhash: boolean },
  { context, batch, executor }: { context: WorkerContext; batch: Batch; executor: BatchExecutor },
): Simulation {
  const { bank } = context;
  const [transaction] = batch.transactions;
  const { view, cost, rows } = transaction;
  const nothing = {
    slot: bank.slot,
    failure: null,
    fee: 0n,
    computeUnits: 0,
    costUnits: 0,
    logs: [],
    accounts: {},
  };
  const refused = (reason: number): Simulation => ({ ...nothing, reason, err: errorOfReason(reason) });

  if (transaction.parse(bytes, viewOf(bytes), 0, bytes.length) !== 0) return refused(Reason.SANITIZE_FAILURE);
  if (options.verifier?.verifyTransaction(view) === false) return refused(Reason.SIGNATURE_FAILURE);
  const budgetFault = cost.compute(view);
  if (budgetFault !== 0) return { ...refused(budgetFault), err: cost.error() };
  if (options.replaceBlockhash) bytes.set(bank.blockhashes.latest, view.blockhashOffset);
  transaction.identify();
  transaction.wantsLogs = true;

  context.lockBank();
  transaction.reason = batch.admitAlone();
  bank.heap.unlock();
  if (transaction.reason !== 0) return refused(transaction.reason);
  batch.count = 1;
  batch.run(0);
  const { accounts } = batch;
  executor.discard?.(accounts);
  if (transaction.reason !== 0) return refused(transaction.reason);

  const after: Simulation["accounts"] = {};
  for (let key = 0; key < view.keyCount; key++) {
    if (!view.isWritable(key)) continue;
    const row = rows[key];
    after[transaction.address(key)] = accounts.exists(row)
      ? accountOf(accounts.lamports(row), accounts.rentEpoch(row), accounts.body(row))
      : null;
  }
  const { costUnits, computeUnits, details } = transaction;
  return { ...refused(0), fee: cost.exactFee(), costUnits, computeUnits, accounts: after, ...details };
}
