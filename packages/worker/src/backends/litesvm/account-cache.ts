// A worker's own LiteSVM, and which version of each account it holds. Before a transaction, only what is stale is
// copied in. Where the store has no account, LiteSVM keeps whatever it has built in at that address, such as the Token
// program.
import { Address, classifyKey, decodeBase58, KEY_SIZE, KnownProgram, sameKey } from "#bindings";
import type { AccountBody, AccountEntry } from "../../bank/account-store.js";
import { PLAIN_BODY, readAccount } from "../../bank/accounts.js";
import {
  CONFIG_PROGRAM,
  FEATURE_PROGRAM,
  MEMO_4_PROGRAM,
  NATIVE_MINT,
  viewOf,
} from "../../bank/addresses.js";
import type { BankState } from "../../bank/bank-state.js";
import type { LoadedTransaction } from "../../execution/loaded-transaction.js";
import { MAX_ROWS, type Row, type WorkingSet } from "../../execution/working-set.js";
import {
  type LiteSvm,
  litesvm,
  type NativeAccount,
  programDataOffset,
  unloadProgram,
} from "../../litesvm/binding.js";
import { type BuiltInAccount, toNative } from "../../svm/built-in-account.js";
import type { ChainAccounts } from "../../svm/chain-accounts.js";
import { setUncallable } from "./program-calls.js";

/** The sysvars that change and that LiteSVM reads without a transaction's naming them. */
const UNNAMED_SYSVARS = [Address.CLOCK_SYSVAR, Address.SLOT_HASHES_SYSVAR];
const LOADER_V4 = decodeBase58(Address.LOADER_V4);
const UPGRADEABLE_BUILT_INS = [
  Address.TOKEN_PROGRAM,
  Address.TOKEN_2022_PROGRAM,
  Address.STAKE_PROGRAM,
  Address.LOOKUP_TABLE_PROGRAM,
].map((address) => decodeBase58(address));
/** Reserved addresses at which Agave has a program and LiteSVM has none. */
const MISSING_PROGRAMS = [CONFIG_PROGRAM, FEATURE_PROGRAM].map((address) => decodeBase58(address));
const NATIVE_MINT_KEY = decodeBase58(NATIVE_MINT);
const STALE = -1;
/** In place of the version of a program's data, while the program cannot be called yet. */
const DELAYED = -2;
/** Past either bound, the cache is rebuilt, so that no worker keeps a second copy of the whole state. */
const MAX_ACCOUNTS = 250_000;
const MAX_BYTES = 256 * 1024 * 1024;

export class SvmAccountCache {
  readonly svm: LiteSvm;
  private readonly bank: BankState;
  /** The changing sysvars, as LiteSVM has them. */
  private readonly sysvars = new Map<string, BuiltInAccount>();
  private readonly versions = new Map<AccountEntry, number>();
  /** For each upgradeable program, the version of its program data when it was compiled. */
  private readonly compiledFrom = new Map<AccountEntry, number>();
  /** The built-in accounts that an account of the store has replaced, to be put back if that one goes. */
  private readonly shadowedBuiltIns = new Map<AccountEntry, BuiltInAccount>();
  private readonly key = new Uint8Array(KEY_SIZE);
  private readonly keyView = viewOf(this.key);
  private readonly keyWords = new Int32Array(this.key.buffer);
  /** Per row of this batch: its version when LiteSVM was last found to hold it, plus one; 0 before that. */
  private readonly prepared = new Float64Array(MAX_ROWS);
  /** The addresses of the lookup tables that this batch has copied in. */
  private readonly tables: Uint8Array[] = [];
  private bytes = 0;
  /** A program or a built-in account has been written. Those cannot be put back one by one. */
  private wroteSpecial = false;
  private isInvalid = false;
  private shadowsProgram = false;

  constructor(private readonly chain: ChainAccounts) {
    this.bank = chain.bank;
    this.svm = chain.builtIns.createInstance();
    for (const address of UPGRADEABLE_BUILT_INS) this.loadStoredProgramData(address);
    if (!this.bank.rules.hasGenesisAccounts) return;
    this.loadStoredProgramData(decodeBase58(MEMO_4_PROGRAM));
    for (const address of MISSING_PROGRAMS) this.loadStoredProgram(address);
  }

  get isUsable(): boolean {
    return (
      this.chain.isCurrent && !this.isInvalid && this.versions.size < MAX_ACCOUNTS && this.bytes < MAX_BYTES
    );
  }

  /** Whether the built-in programs are the ones that run. */
  get hasAllBuiltIns(): boolean {
    return !this.shadowsProgram;
  }

  hidesBuiltIn(entry: AccountEntry): boolean {
    return this.shadowedBuiltIns.size > 0 && this.shadowedBuiltIns.has(entry);
  }

  /** Valid until the next call. */
  addressOf(entry: AccountEntry): Uint8Array {
    this.bank.accounts.copyKey(entry, this.keyWords);
    return this.key;
  }

  /** Copies into LiteSVM every stale account that the transaction can read. */
  prepare(transaction: LoadedTransaction, accounts: WorkingSet): void {
    const { view, rows } = transaction;
    const { prepared } = this;
    for (const address of UNNAMED_SYSVARS) this.copySysvar(address);
    for (let lookup = 0; lookup < view.lookupCount; lookup++)
      this.prepareTable(view.bytes, view.lookupKeyOffset(lookup), accounts);
    for (let key = 0; key < view.keyCount; key++) {
      const row = rows[key];
      // Once the block has charged a program, it can come to count as just deployed while its version stays the same.
      const mayBeDelayed = accounts.costs[row] > 0 && accounts.isExecutable(row);
      if (prepared[row] === accounts.versions[row] + 1 && !mayBeDelayed) continue;
      if (accounts.isReserved(row)) {
        const builtIn = this.chain.builtIns.find(view.keyBytes(key), view.keyOffset(key));
        if (builtIn?.owner === Address.SYSVAR_OWNER) this.copySysvar(builtIn.address);
      } else {
        if (accounts.ownerKind(row) === KnownProgram.UPGRADEABLE_LOADER) this.prepareProgram(row, accounts);
        // This cache may have been created after the batch's write.
        this.wroteSpecial ||= accounts.isExecutable(row) && accounts.isChanged(row);
        this.copyRow(row, accounts);
      }
      prepared[row] = accounts.versions[row] + 1;
    }
  }

  /** Makes `prepare` look at every account again, as it must in a new batch, or once program data may have changed. */
  resetPrepared(accounts: WorkingSet): void {
    this.prepared.fill(0, 0, accounts.size);
    this.tables.length = 0;
  }

  /** Records that LiteSVM's copy equals the working set's row. */
  markCurrent(row: Row, accounts: WorkingSet): void {
    this.versions.set(accounts.entries[row], accounts.versions[row]);
    this.prepared[row] = accounts.versions[row] + 1;
  }

  /** @param isSpecial the account is a program, or a reserved program owns it */
  noteWrite(isSpecial: boolean, addedBytes: number): void {
    this.wroteSpecial ||= isSpecial;
    this.bytes += addedBytes;
  }

  /** Records that LiteSVM's copy matches no version of the row. */
  invalidate(row: Row, accounts: WorkingSet): void {
    if (this.versions.has(accounts.entries[row])) this.versions.set(accounts.entries[row], STALE);
    this.prepared[row] = 0;
  }

  discard(accounts: WorkingSet): void {
    for (let row = 0; row < accounts.size; row++) if (accounts.isChanged(row)) this.invalidate(row, accounts);
    this.isInvalid ||= this.wroteSpecial;
  }

  /** Puts back what was built in at the entry's address, if anything was. */
  restoreBuiltIn(entry: AccountEntry): boolean {
    const builtIn = this.shadowedBuiltIns.get(entry);
    if (builtIn === undefined) return false;
    this.svm.setAccount(this.addressOf(entry), toNative(builtIn));
    return true;
  }

  private copySysvar(address: string): void {
    const account = this.chain.sysvars.get(address);
    if (account === undefined || account === this.sysvars.get(address)) return;
    this.sysvars.set(address, account);
    this.svm.setAccount(decodeBase58(address), toNative(account));
  }

  /** If the store has program data for a built-in program, loads it now, without waiting for a transaction to name it. */
  private loadStoredProgramData(address: Uint8Array): void {
    const program = this.svm.getAccount(address) as NativeAccount;
    const data = program.data();
    const at = programDataOffset(program.owner(), data);
    if (at < 0 || this.copyUnlocked(data, at) === 0) return;
    unloadProgram(this.svm, address);
    try {
      this.svm.setAccount(address, program);
    } catch {
      // The data is not a valid program, so calls keep failing.
    }
  }

  /** For a reserved address, which `prepare` skips. */
  private loadStoredProgram(address: Uint8Array): void {
    const { accounts, heap } = this.bank;
    this.chain.context.lockBank();
    const entry = accounts.find(viewOf(address), 0);
    const program = entry === 0 ? null : readAccount(accounts, entry);
    heap.unlock();
    if (!program?.executable) return;
    const { lamports, data, rentEpoch } = program;
    const owner = decodeBase58(program.owner);
    const at = programDataOffset(owner, data);
    if (at < 0) return;
    this.copyUnlocked(data, at);
    this.setAccount(entry, STALE, lamports, rentEpoch, { data, owner, executable: true });
  }

  /** An upgradeable program is compiled when its account is set, from the program data that LiteSVM then holds. */
  private prepareProgram(row: Row, accounts: WorkingSet): void {
    const { data, owner, executable } = accounts.body(row);
    const at = programDataOffset(owner, data);
    if (at < 0) return;
    const dataVersion = this.copyUnlocked(data, at, accounts);
    if (!executable) return;
    const version = this.chain.deployments.isJustDeployed(row, accounts) ? DELAYED : dataVersion;
    if (this.compiledFrom.get(accounts.entries[row]) === version) return;
    this.compiledFrom.set(accounts.entries[row], version);
    this.invalidate(row, accounts);
  }

  /** The batch's lookups were resolved before it ran, so one copy of a table serves all of them. */
  private prepareTable(bytes: Uint8Array, offset: number, accounts: WorkingSet): void {
    for (const table of this.tables) if (sameKey(table, 0, bytes, offset)) return;
    this.tables.push(bytes.subarray(offset, offset + KEY_SIZE));
    this.copyUnlocked(bytes, offset, accounts);
  }

  /** Copies in an account that a transaction reads without naming it, and so without a lock. Returns its version. */
  private copyUnlocked(bytes: Uint8Array, offset: number, accounts?: WorkingSet): number {
    const { accounts: store, heap } = this.bank;
    const address = this.copyKey(bytes, offset);
    if (classifyKey(address, 0) !== KnownProgram.OTHER) return 0;
    this.chain.context.lockBank();
    const entry = store.find(this.keyView, 0);
    const row = entry === 0 || accounts === undefined ? -1 : accounts.find(entry);
    const written = accounts !== undefined && row >= 0 && accounts.isChanged(row);
    const version = written ? accounts.versions[row] : entry === 0 ? 0 : store.version(entry);
    if (entry !== 0 && !written && this.versions.get(entry) !== version) {
      this.setAccount(entry, version, store.lamports(entry), store.rentEpoch(entry), store.body(entry));
    }
    heap.unlock();
    if (written) this.copyRow(row, accounts);
    return version;
  }

  private copyRow(row: Row, accounts: WorkingSet): void {
    const entry = accounts.entries[row];
    const version = accounts.versions[row];
    if (this.versions.get(entry) === version) return;
    this.setAccount(entry, version, accounts.lamports(row), accounts.rentEpoch(row), accounts.body(row));
  }

  private setAccount(
    entry: AccountEntry,
    version: number,
    lamports: bigint,
    rentEpoch: bigint,
    body: AccountBody,
  ): void {
    const known = this.versions.has(entry);
    const address = this.addressOf(entry);
    // Transactions often write the built-in mint. Keeping it here lets such a write be undone without a new LiteSVM.
    if (lamports === 0n && !known && !sameKey(address, 0, NATIVE_MINT_KEY, 0)) return;
    const { data, owner, executable } = lamports === 0n ? PLAIN_BODY : body;
    if (!known) {
      this.bytes += data.length;
      const builtIn = this.chain.builtInAt(address, 0);
      if (builtIn !== undefined) {
        this.shadowedBuiltIns.set(entry, builtIn);
        this.shadowsProgram ||= !sameKey(address, 0, NATIVE_MINT_KEY, 0);
      }
    }
    this.versions.set(entry, version);
    if (lamports === 0n && this.restoreBuiltIn(entry)) return;

    if (this.compiledFrom.has(entry) || this.shadowedBuiltIns.get(entry)?.body.executable)
      unloadProgram(this.svm, address);
    try {
      const runnable = executable && !sameKey(owner, 0, LOADER_V4, 0);
      const account = new litesvm.Account(lamports, data, owner, runnable, rentEpoch);
      if (this.compiledFrom.get(entry) === DELAYED) setUncallable(this.svm, address, account);
      else this.svm.setAccount(address, account);
    } catch {
      // Marked executable, but not a valid program. Calling it fails, as it does in Agave.
      this.svm.setAccount(address, new litesvm.Account(lamports, data, owner, false, rentEpoch));
    }
  }

  private copyKey(bytes: Uint8Array, offset: number): Uint8Array {
    for (let i = 0; i < KEY_SIZE; i++) this.key[i] = bytes[offset + i];
    return this.key;
  }
}
