// Collects the `TransactionStatusMeta` of a transaction that has run.

import {
  Address,
  decodeBase58,
  formatStatusMeta,
  type InnerInstruction,
  isTokenAccountData,
  KEY_SIZE,
  sameKey,
  type TokenBalance,
} from "#bindings";
import type { AccountBody } from "../../bank/account-store.js";
import type { LoadedTransaction } from "../../execution/loaded-transaction.js";
import type { WorkingSet } from "../../execution/working-set.js";
import type { Metadata } from "../../litesvm/binding.js";
import type { SvmAccountCache } from "./account-cache.js";

export interface Balances {
  lamports: bigint[];
  tokens: TokenBalance[];
}

const TOKEN_PROGRAMS = [Address.TOKEN_PROGRAM, Address.TOKEN_2022_PROGRAM].map((address) => ({
  address,
  key: decodeBase58(address),
}));
/** A token account starts with its mint, owner and amount. */
const TOKEN_HEAD_SIZE = 72;

const base64 = (bytes: Uint8Array): string => Buffer.from(bytes).toString("base64");

function tokenBalanceOf(key: number, { owner, data }: AccountBody): TokenBalance | undefined {
  const program = TOKEN_PROGRAMS.find((known) => sameKey(owner, 0, known.key, 0));
  if (program === undefined || !isTokenAccountData(data)) return undefined;
  return [key, program.address, base64(data.subarray(0, TOKEN_HEAD_SIZE))];
}

export function readBalances({ view, rows }: LoadedTransaction, accounts: WorkingSet): Balances {
  const balances: Balances = { lamports: [], tokens: [] };
  for (let key = 0; key < view.keyCount; key++) {
    balances.lamports.push(accounts.lamports(rows[key]));
    const token = accounts.isPlain(rows[key]) ? undefined : tokenBalanceOf(key, accounts.body(rows[key]));
    if (token !== undefined) balances.tokens.push(token);
  }
  return balances;
}

function innerInstructionsOf(metadata: Metadata): InnerInstruction[][] {
  return metadata.innerInstructions().map((calls) =>
    calls.map((call): InnerInstruction => {
      const instruction = call.instruction();
      const accountKeys = [...instruction.accounts()];
      return [instruction.programIdIndex(), accountKeys, base64(instruction.data()), call.stackHeight()];
    }),
  );
}

/**
 * Call it once the transaction has run, and before the fee of a failed one is taken.
 *
 * @param metadata undefined if it took the fast path
 */
export function collectStatusMeta(
  transaction: LoadedTransaction,
  accounts: WorkingSet,
  cache: SvmAccountCache,
  before: Balances,
  metadata: Metadata | undefined,
): string {
  const { view, cost, lookedUp, loadedBytes } = transaction;
  const after = readBalances(transaction, accounts);
  if (transaction.failed) after.lamports[0] -= cost.exactFee();
  for (let key = 0; key < view.keyCount; key++) {
    if (before.lamports[key] === 0n && after.lamports[key] === 0n)
      before.lamports[key] = after.lamports[key] = cache.builtInLamports(transaction, key, accounts);
  }
  return formatStatusMeta({
    preBalances: before.lamports.map(String),
    postBalances: after.lamports.map(String),
    preTokenBalances: before.tokens,
    postTokenBalances: after.tokens,
    lookedUpKeys: view.lookedUpCount === 0 ? "" : base64(lookedUp.subarray(0, view.lookedUpCount * KEY_SIZE)),
    innerInstructions: metadata === undefined ? [] : innerInstructionsOf(metadata),
    loadedAccountsDataSize: loadedBytes,
  });
}
