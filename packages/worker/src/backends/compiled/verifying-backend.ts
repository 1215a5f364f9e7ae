import { inspect, isDeepStrictEqual } from "node:util";
import { type Account, encodeBase58, SIGNATURE_SIZE } from "#bindings";
import { bodyOf, readAccount } from "../../bank/accounts.js";
import type { CompilerLink } from "../../control/compilation.js";
import type { LoadedTransaction } from "../../execution/loaded-transaction.js";
import type { WorkingSet } from "../../execution/working-set.js";
import type { ChainAccounts } from "../../svm/chain-accounts.js";
import { type Backend, type ExecutionResult, failureOf } from "../backend.js";

/** The transaction's writable accounts, by key. */
function readWritable(transaction: LoadedTransaction, accounts: WorkingSet): Map<number, Account | null> {
  const { view, rows } = transaction;
  const found = new Map<number, Account | null>();
  transaction.refreshAccounts(accounts);
  for (let key = 0; key < view.keyCount; key++)
    if (view.isWritable(key)) found.set(key, readAccount(accounts, rows[key]));
  return found;
}

/** Everything that a transaction has done, by name. */
function effectsOf(
  transaction: LoadedTransaction,
  accounts: WorkingSet,
  result: ExecutionResult,
): Record<string, unknown> {
  const written = [...readWritable(transaction, accounts)];
  return {
    "the error": result.err,
    "the logs": result.logs(),
    "the failing program": failureOf(transaction, result),
    "the compute units": result.computeUnits,
    "the loaded size": result.loadedBytes,
    "the inner instructions": result.innerInstructions(),
    "the return data": result.returnData(),
    ...Object.fromEntries(written.map(([key, account]) => [`account ${transaction.address(key)}`, account])),
  };
}

/** Runs each transaction that a back end accepts again in the reference, keeps that result, and reports any difference. */
export class VerifyingBackend implements Backend {
  constructor(
    private readonly checked: Backend,
    private readonly reference: Backend,
    private readonly link: CompilerLink,
  ) {}

  startBatch(chain: ChainAccounts): void {
    this.checked.startBatch?.(chain);
  }

  execute(
    transaction: LoadedTransaction,
    accounts: WorkingSet,
    chain: ChainAccounts,
  ): ExecutionResult | undefined {
    const { view, rows } = transaction;
    const before = readWritable(transaction, accounts);
    const result = this.checked.execute(transaction, accounts, chain);
    if (result === undefined) return undefined;
    const actual = effectsOf(transaction, accounts, result);
    for (const [key, account] of before) {
      if (isDeepStrictEqual(account, readAccount(accounts, rows[key]))) continue;
      accounts.set(
        rows[key],
        account?.lamports ?? 0n,
        account?.rentEpoch ?? 0n,
        account ? bodyOf(account) : undefined,
      );
    }

    // The signatures have been checked, so the reference gives a result.
    const expected = this.reference.execute(transaction, accounts, chain) as ExecutionResult;
    const difference = Object.entries(effectsOf(transaction, accounts, expected)).find(
      ([name, value]) => !isDeepStrictEqual(value, actual[name]),
    );
    if (difference !== undefined) {
      const [name, value] = difference;
      const signature = encodeBase58(view.bytes, view.signaturesOffset, SIGNATURE_SIZE);
      const show = (shown: unknown): string => inspect(shown, { depth: 4, maxArrayLength: 400 });
      this.link.reportDifference(
        `compiled code and LiteSVM differ in ${name} of transaction ${signature}. This is a fault in Ringpack; ` +
          `set compile to never to avoid it.\nCompiled: ${show(actual[name])}\nLiteSVM: ${show(value)}`,
      );
    }
    return expected;
  }
}
