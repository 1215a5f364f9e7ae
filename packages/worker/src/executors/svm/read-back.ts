// Reading an account out of LiteSVM costs about as much as a token transfer, and within a batch LiteSVM already holds
// the latest state. So a written account is read once: when the batch ends, or earlier if our own code needs it.
import { Address, classifyKey, decodeBase58, KnownProgram, sameKey } from "#bindings";
import { U64_MAX as EXEMPT } from "../../bank/accounts.js";
import type { LoadedTransaction } from "../../execution/loaded-transaction.js";
import { MAX_ROWS, type Row, type WorkingSet } from "../../execution/working-set.js";
import type { NativeAccount, Simulated } from "../../litesvm/binding.js";
import type { SvmAccountCache } from "./account-cache.js";

// What may differ between LiteSVM's copy of a row and the working set's. Each level includes those below it.
const NOTHING = 0;
const LAMPORTS = 1;
/** The data too, and the owner if its program changed that. */
const DATA = 2;
/** The System program may have created the account, or given it data or another owner. */
const EVERYTHING = 3;

/** These give an account another owner only as they close it, which also empties it. */
const TOKEN_PROGRAMS = [Address.TOKEN_PROGRAM, Address.TOKEN_2022_PROGRAM].map((address) =>
  decodeBase58(address),
);

/** Moves what transactions wrote in a worker's LiteSVM into the working set. */
export class ReadBack {
  private readonly unread = new Uint8Array(MAX_ROWS);

  constructor(private readonly cache: SvmAccountCache) {}

  /** Whether the working set may be wrong about more of the row than its balance. */
  isUnread(row: Row): boolean {
    return this.unread[row] >= DATA;
  }

  /** Call after a success in LiteSVM. It brings only the fee payer's lamports up to date. */
  noteWrites({ view, rows }: LoadedTransaction, accounts: WorkingSet, namesSystem: boolean): void {
    const { unread, cache } = this;
    for (let key = 0; key < view.keyCount; key++) {
      if (!view.isWritable(key)) continue;
      const row = rows[key];
      if (!accounts.exists(row) || cache.hidesBuiltIn(accounts.entries[row])) {
        // It may be, or may have exposed, a built-in account, which the next transaction must find in place.
        unread[row] = EVERYTHING;
        this.read(row, accounts);
        continue;
      }
      const isWallet = accounts.isPlain(row) && accounts.rentEpoch(row) === EXEMPT;
      unread[row] = Math.max(unread[row], namesSystem ? EVERYTHING : isWallet ? LAMPORTS : DATA);
    }
    if (unread[rows[0]] === NOTHING) return;
    this.readLamports(rows[0], accounts);
    if (unread[rows[0]] === LAMPORTS) unread[rows[0]] = NOTHING;
  }

  /** For a success that LiteSVM only simulated. Its own copies stay at their older versions. */
  readSimulated({ view, rows }: LoadedTransaction, accounts: WorkingSet, result: Simulated): void {
    for (const written of result.postAccounts()) {
      const { address } = written;
      for (let key = 0; key < view.keyCount; key++) {
        if (view.isWritable(key) && sameKey(address, 0, view.keyBytes(key), view.keyOffset(key)))
          this.store(written.account(), rows[key], accounts, false);
      }
    }
  }

  /** Brings a row up to date. */
  read(row: Row, accounts: WorkingSet): void {
    const { cache } = this;
    const level = this.unread[row];
    if (level === NOTHING) return;
    this.unread[row] = NOTHING;
    if (level === LAMPORTS) {
      this.readLamports(row, accounts);
      return;
    }
    const entry = accounts.entries[row];
    const account = cache.svm.getAccount(cache.addressOf(entry));
    this.store(account, row, accounts, level === DATA);
    if (account === null) cache.restoreBuiltIn(entry);
    cache.markCurrent(row, accounts);
  }

  /** Brings every account of a transaction up to date. */
  readAccountsOf({ view, rows }: LoadedTransaction, accounts: WorkingSet): void {
    for (let key = 0; key < view.keyCount; key++) this.read(rows[key], accounts);
  }

  readAll(accounts: WorkingSet): void {
    for (let row = 0; row < accounts.size; row++) this.read(row, accounts);
  }

  private readLamports(row: Row, accounts: WorkingSet): void {
    const { cache } = this;
    const lamports = cache.svm.getBalance(cache.addressOf(accounts.entries[row])) ?? 0n;
    if (lamports === accounts.lamports(row)) return;
    accounts.set(row, lamports, accounts.rentEpoch(row));
    cache.markCurrent(row, accounts);
  }

  private store(account: NativeAccount | null, row: Row, accounts: WorkingSet, withoutSystem: boolean): void {
    const lamports = account?.lamports() ?? 0n;
    if (account === null || lamports === 0n) {
      if (accounts.exists(row)) accounts.set(row, 0n, 0n);
      return;
    }
    const before = accounts.body(row);
    const data = account.data();
    const keepsOwner =
      withoutSystem && data.length > 0 && data.length === before.data.length && this.isToken(before.owner);
    const owner = keepsOwner ? before.owner : account.owner();
    // An account that could not be loaded as a program was given to LiteSVM as plain data.
    const executable = before.executable || (!keepsOwner && account.executable());
    const rentEpoch = account.rentEpoch();
    const sameBody =
      executable === before.executable &&
      (keepsOwner || sameKey(owner, 0, before.owner, 0)) &&
      Buffer.compare(data, before.data) === 0;
    if (sameBody && lamports === accounts.lamports(row) && rentEpoch === accounts.rentEpoch(row)) return;
    const isSpecial = executable || classifyKey(owner, 0) > KnownProgram.SYSTEM;
    this.cache.noteWrite(isSpecial, Math.max(0, data.length - before.data.length));
    accounts.set(row, lamports, rentEpoch, sameBody ? undefined : { data, owner, executable });
  }

  private isToken(owner: Uint8Array): boolean {
    return (
      this.cache.hasAllBuiltIns &&
      (sameKey(owner, 0, TOKEN_PROGRAMS[0], 0) || sameKey(owner, 0, TOKEN_PROGRAMS[1], 0))
    );
  }
}
