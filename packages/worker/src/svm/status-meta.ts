// Collects the `TransactionStatusMeta` of a transaction that has run.

import {
  Address,
  decodeBase58,
  formatStatusMeta,
  type InnerInstruction,
  isMintData,
  isTokenAccountData,
  KEY_SIZE,
  sameKey,
  type TokenBalance,
} from "#bindings";
import type { AccountBody } from "../bank/account-store.js";
import { viewOf } from "../bank/addresses.js";
import type { WorkerContext } from "../execution/executor.js";
import type { LoadedTransaction } from "../execution/loaded-transaction.js";
import type { WorkingSet } from "../execution/working-set.js";
import type { ChainAccounts } from "./chain-accounts.js";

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
const MINT_DECIMALS = 44;
/** Its token accounts work on a chain that lacks the mint's account. */
const NATIVE_MINT = decodeBase58("So11111111111111111111111111111111111111112");
const NATIVE_DECIMALS = 9;

const base64 = (bytes: Uint8Array): string => Buffer.from(bytes).toString("base64");

const tokenProgramAt = (bytes: Uint8Array, offset: number): (typeof TOKEN_PROGRAMS)[number] | undefined =>
  TOKEN_PROGRAMS.find(({ key }) => sameKey(bytes, offset, key, 0));

function keyIndexOf({ view }: LoadedTransaction, key: Uint8Array): number {
  for (let at = 0; at < view.keyCount; at++)
    if (sameKey(view.keyBytes(at), view.keyOffset(at), key, 0)) return at;
  return -1;
}

/** The decimals of a token account's mint as it stands now, which the transaction need not name; -1 if there is none. */
function decimalsOf(
  token: AccountBody,
  transaction: LoadedTransaction,
  accounts: WorkingSet,
  context: WorkerContext,
): number {
  const address = token.data.subarray(0, KEY_SIZE);
  if (sameKey(address, 0, NATIVE_MINT, 0)) return NATIVE_DECIMALS;
  const read = ({ owner, data }: AccountBody): number =>
    sameKey(owner, 0, token.owner, 0) && isMintData(data) ? data[MINT_DECIMALS] : -1;
  const key = keyIndexOf(transaction, address);
  if (key >= 0) return read(accounts.body(transaction.rows[key]));

  const { store } = accounts;
  context.lockBank();
  const entry = store.find(viewOf(address), 0);
  const committed = entry === 0 ? -1 : read(store.body(entry));
  context.bank.heap.unlock();
  // An earlier transaction of the batch may have made it.
  const row = entry === 0 ? -1 : accounts.find(entry);
  if (row < 0) return committed;
  accounts.refresh(row);
  return read(accounts.body(row));
}

/** As in Agave, token balances are read only if the transaction names a token program. */
export function readBalances(
  transaction: LoadedTransaction,
  accounts: WorkingSet,
  context: WorkerContext,
): Balances {
  const { view, rows } = transaction;
  transaction.refreshAccounts(accounts);
  const balances: Balances = { lamports: [], tokens: [] };
  let namesTokenProgram: boolean | undefined;
  for (let key = 0; key < view.keyCount; key++) {
    balances.lamports.push(accounts.lamports(rows[key]));
    if (accounts.isPlain(rows[key])) continue;
    const body = accounts.body(rows[key]);
    const program = tokenProgramAt(body.owner, 0);
    if (program === undefined || !isTokenAccountData(body.data)) continue;
    namesTokenProgram ??= TOKEN_PROGRAMS.some((known) => keyIndexOf(transaction, known.key) >= 0);
    const decimals = namesTokenProgram ? decimalsOf(body, transaction, accounts, context) : -1;
    if (decimals < 0) continue;
    balances.tokens.push([key, program.address, base64(body.data.subarray(0, TOKEN_HEAD_SIZE)), decimals]);
  }
  return balances;
}

/** Call it once the transaction has run, and before the fee of a failed one is taken. */
export function collectStatusMeta(
  transaction: LoadedTransaction,
  chain: ChainAccounts,
  [before, after]: Balances[],
  innerInstructions: InnerInstruction[][],
): string {
  const { view, cost, lookedUp, loadedBytes } = transaction;
  if (transaction.failed) after.lamports[0] -= cost.exactFee();
  for (let key = 0; key < view.keyCount; key++) {
    if (before.lamports[key] === 0n && after.lamports[key] === 0n)
      before.lamports[key] = after.lamports[key] =
        chain.builtInAt(view.keyBytes(key), view.keyOffset(key))?.lamports ?? 0n;
  }
  return formatStatusMeta({
    preBalances: before.lamports.map(String),
    postBalances: after.lamports.map(String),
    preTokenBalances: before.tokens,
    postTokenBalances: after.tokens,
    lookedUpKeys: view.lookedUpCount === 0 ? "" : base64(lookedUp.subarray(0, view.lookedUpCount * KEY_SIZE)),
    innerInstructions,
    loadedAccountsDataSize: loadedBytes,
  });
}
