// The size of the accounts that a transaction loads, by SIMD-0186. It is part of the transaction's cost.

import { classifyKey, KnownProgram, MAX_ACCOUNT_LOCKS } from "#bindings";
import type { AccountEntry } from "../bank/account-store.js";
import type { LoadedTransaction } from "../execution/loaded-transaction.js";
import { Stale, type WorkingSet } from "../execution/working-set.js";
import type { ChainAccounts } from "./chain-accounts.js";

/** Counted for each account that exists, besides its data. */
export const ACCOUNT_BYTES = 64;
export const LOOKUP_TABLE_BYTES = 8248;
/** In place of a size that only LiteSVM knows. */
export const UNKNOWN_SIZE = -1;

/** The program data that the transaction in hand has been charged for. */
const counted = new Int32Array(MAX_ACCOUNT_LOCKS);

function names({ view, rows }: LoadedTransaction, entry: AccountEntry, accounts: WorkingSet): boolean {
  for (let key = 0; key < view.keyCount; key++) if (accounts.entries[rows[key]] === entry) return true;
  return false;
}

/** Call it before the transaction runs. Returns bytes or `UNKNOWN_SIZE`. */
export function loadedSize(
  transaction: LoadedTransaction,
  accounts: WorkingSet,
  chain: ChainAccounts,
): number {
  const { view, rows } = transaction;
  let bytes = view.lookupCount * LOOKUP_TABLE_BYTES;
  let countedCount = 0;
  for (let key = 0; key < view.keyCount; key++) {
    const row = rows[key];
    // Reading the account would cost more than asking LiteSVM for the sum.
    if (accounts.staleness(row) >= Stale.DATA) return UNKNOWN_SIZE;
    accounts.refresh(row);
    const builtIn = chain.visibleBuiltIn(transaction, key, accounts);
    if (builtIn === undefined && !accounts.exists(row)) continue;
    // A program that the ledger supplies at a reserved address.
    if (builtIn === undefined && accounts.isReserved(row)) return UNKNOWN_SIZE;
    bytes += ACCOUNT_BYTES + (builtIn ? builtIn.body.data.length : accounts.dataLength(row));
    const ownerKind = builtIn ? classifyKey(builtIn.body.owner, 0) : accounts.ownerKind(row);
    if (ownerKind !== KnownProgram.UPGRADEABLE_LOADER) continue;

    const deployment = chain.deployments.ofRow(row, accounts);
    if (deployment === undefined) return UNKNOWN_SIZE;
    const { programData } = deployment;
    if (programData === undefined) continue;
    // LiteSVM holds a stand-in for a built-in program whose stored program data does not load.
    if ((builtIn && !deployment.isBuiltIn) || classifyKey(programData.key, 0) !== KnownProgram.OTHER)
      return UNKNOWN_SIZE;
    if (programData.bytes < 0 || names(transaction, programData.entry, accounts)) continue;
    if (countedCount > 0 && counted.lastIndexOf(programData.entry, countedCount - 1) >= 0) continue;
    counted[countedCount++] = programData.entry;
    bytes += ACCOUNT_BYTES + programData.bytes;
  }
  return bytes;
}
