// The size of the accounts that a transaction loads, by SIMD-0186. It is part of the transaction's cost.
import { Address, classifyKey, decodeBase58, KEY_SIZE, KnownProgram, sameKey } from "#bindings";
import type { LoadedTransaction } from "../../execution/loaded-transaction.js";
import { MAX_ROWS, type Row, type WorkingSet } from "../../execution/working-set.js";
import { programDataOffset } from "../../litesvm/binding.js";
import type { SvmAccountCache } from "./account-cache.js";
import type { ReadBack } from "./read-back.js";

/** Counted for each account that exists, besides its data. */
export const ACCOUNT_BYTES = 64;
export const LOOKUP_TABLE_BYTES = 8248;
/** In place of a size that only LiteSVM knows. */
export const UNKNOWN_SIZE = -1;

const INSTRUCTIONS_SYSVAR = decodeBase58(Address.INSTRUCTIONS_SYSVAR);

/** An account that is not written, and that LiteSVM has built in or loads together with its program data. */
interface AccountSize {
  bytes: number;
  programData: Uint8Array | undefined;
  programDataBytes: number;
}

export class LoadedSize {
  /** By the entry of the account. Each is valid until a program, its data or a sysvar changes. */
  private readonly measured = new Map<number, AccountSize>();
  private readonly byRow = new Array<AccountSize | undefined>(MAX_ROWS).fill(undefined);
  private measuredAt = -1;

  constructor(
    private readonly cache: SvmAccountCache,
    private readonly readBack: ReadBack,
  ) {}

  endBatch(accounts: WorkingSet): void {
    this.byRow.fill(undefined, 0, accounts.size);
  }

  /** Call once the cache is prepared for the transaction, and before it runs. Returns bytes or `UNKNOWN_SIZE`. */
  of(transaction: LoadedTransaction, accounts: WorkingSet): number {
    const { view, rows } = transaction;
    if (this.measuredAt !== this.cache.programChanges) {
      this.measuredAt = this.cache.programChanges;
      this.measured.clear();
      this.endBatch(accounts);
    }
    let bytes = view.lookupCount * LOOKUP_TABLE_BYTES;
    for (let key = 0; key < view.keyCount; key++) {
      const row = rows[key];
      if (this.readBack.isUnread(row)) return UNKNOWN_SIZE;
      // A wallet counts only if it still exists.
      this.readBack.read(row, accounts);
      const known = this.byRow[row] ?? this.measure(transaction, key, accounts);
      if (known === undefined) {
        if (accounts.exists(row)) bytes += ACCOUNT_BYTES + accounts.dataLength(row);
        continue;
      }
      if (view.isWritable(key)) return UNKNOWN_SIZE;
      bytes += known.bytes;
      if (known.programData === undefined) continue;
      if (this.isCountedElsewhere(transaction, key, known.programData)) return UNKNOWN_SIZE;
      bytes += known.programDataBytes;
    }
    return bytes;
  }

  /** Undefined for an ordinary account, whose size is in the working set. */
  private measure(
    transaction: LoadedTransaction,
    key: number,
    accounts: WorkingSet,
  ): AccountSize | undefined {
    const { view, rows } = transaction;
    const row = rows[key];
    const isReserved = !view.isWritable(key) && this.isReserved(transaction, key);
    if (!isReserved && accounts.exists(row) && !this.isLoaderAccount(row, accounts)) return undefined;
    const entry = accounts.entries[row];
    let known = this.measured.get(entry);
    if (known === undefined) {
      if (!isReserved && !accounts.exists(row) && !this.cache.isBuiltIn(transaction, key, accounts))
        return undefined;
      known = this.readSize(this.cache.addressOf(entry));
      this.measured.set(entry, known);
    }
    this.byRow[row] = known;
    return known;
  }

  private readSize(address: Uint8Array): AccountSize {
    const { svm } = this.cache;
    const account = sameKey(address, 0, INSTRUCTIONS_SYSVAR, 0) ? null : svm.getAccount(address);
    if (account === null) return { bytes: 0, programData: undefined, programDataBytes: 0 };
    const data = account.data();
    const at = programDataOffset(account.owner(), data);
    const programData = at < 0 ? undefined : data.slice(at, at + KEY_SIZE);
    const loaded = programData && svm.getAccount(programData);
    return {
      bytes: ACCOUNT_BYTES + data.length,
      programData,
      programDataBytes: loaded ? ACCOUNT_BYTES + loaded.data().length : 0,
    };
  }

  private isReserved({ view }: LoadedTransaction, key: number): boolean {
    return classifyKey(view.keyBytes(key), view.keyOffset(key)) !== KnownProgram.OTHER;
  }

  private isLoaderAccount(row: Row, accounts: WorkingSet): boolean {
    return accounts.ownerKind(row) === KnownProgram.UPGRADEABLE_LOADER;
  }

  /** Whether the transaction names the program data itself, or an earlier program that shares it. */
  private isCountedElsewhere(
    { view, rows }: LoadedTransaction,
    key: number,
    programData: Uint8Array,
  ): boolean {
    for (let other = 0; other < view.keyCount; other++) {
      if (sameKey(programData, 0, view.keyBytes(other), view.keyOffset(other))) return true;
      const shared = other < key ? this.byRow[rows[other]]?.programData : undefined;
      if (shared !== undefined && sameKey(programData, 0, shared, 0)) return true;
    }
    return false;
  }
}
