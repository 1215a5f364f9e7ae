// Reading an account out of LiteSVM costs about as much as a token transfer, and within a batch LiteSVM already holds
// the latest state. So a written account is read once: when the batch ends, or earlier if our own code needs it.
import { Address, classifyKey, decodeBase58, KnownProgram, sameKey } from "#bindings";
import type { LoadedTransaction } from "../../execution/loaded-transaction.js";
import { type Row, Stale, type StaleRowReader, type WorkingSet } from "../../execution/working-set.js";
import type { NativeAccount, Simulated } from "../../litesvm/binding.js";
import type { SvmAccountCache } from "./account-cache.js";

/** These give an account another owner only as they close it, which also empties it. */
const TOKEN_PROGRAMS = [Address.TOKEN_PROGRAM, Address.TOKEN_2022_PROGRAM].map((address) =>
  decodeBase58(address),
);

/** Moves what transactions wrote in a worker's LiteSVM into the working set. */
export class ReadBack implements StaleRowReader {
  constructor(private readonly cache: SvmAccountCache) {}

  /** Call after a success in LiteSVM. It brings only the fee payer's lamports up to date. */
  noteWrites({ view, rows }: LoadedTransaction, accounts: WorkingSet, namesSystem: boolean): void {
    for (let key = 0; key < view.keyCount; key++) {
      if (!view.isWritable(key)) continue;
      const row = rows[key];
      if (!accounts.exists(row) || this.cache.hidesBuiltIn(accounts.entries[row])) {
        // It may be, or may have exposed, a built-in account, which the next transaction must find in place.
        accounts.markStale(row, Stale.EVERYTHING, this);
        accounts.refresh(row);
        continue;
      }
      const isWallet = accounts.isPlain(row) && accounts.isMarkedExempt(row);
      accounts.markStale(row, namesSystem ? Stale.EVERYTHING : isWallet ? Stale.LAMPORTS : Stale.DATA, this);
    }
    if (accounts.staleness(rows[0]) > Stale.LAMPORTS) this.readLamports(rows[0], accounts);
    else accounts.refresh(rows[0]);
  }

  /** For a success that LiteSVM only simulated. Its own copies stay at their older versions. */
  readSimulated({ view, rows }: LoadedTransaction, accounts: WorkingSet, result: Simulated): void {
    // They are the writable accounts, in order. Reading an `address` aborts the process if the thread is terminated then.
    const written = result.postAccounts();
    for (let key = 0, next = 0; key < view.keyCount; key++)
      if (view.isWritable(key)) this.store(written[next++].account(), rows[key], accounts, false);
  }

  read(row: Row, accounts: WorkingSet, level: number): void {
    const { cache } = this;
    if (level === Stale.LAMPORTS) {
      this.readLamports(row, accounts);
      return;
    }
    const entry = accounts.entries[row];
    const account = cache.svm.getAccount(cache.addressOf(entry));
    this.store(account, row, accounts, level === Stale.DATA);
    if (account === null) cache.restoreBuiltIn(entry);
    cache.markCurrent(row, accounts);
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
