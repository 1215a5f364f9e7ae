import {
  Address,
  DEFAULT_HEAP_BYTES,
  decodeBase58,
  type Failure,
  type InnerInstruction,
  MAX_ACCOUNT_LOCKS,
  sameKey,
  type TransactionError,
} from "#bindings";
import { type AccountSource, type DeclineReason, type Environment, instructionsSysvar, Vm } from "#sbpf";
import type { AccountBody } from "../../bank/account-store.js";
import { PLAIN_BODY } from "../../bank/accounts.js";
import { copyKeyWords } from "../../bank/addresses.js";
import { rentExemptMinimum } from "../../bank/genesis.js";
import type { LoadedTransaction } from "../../execution/loaded-transaction.js";
import type { WorkingSet } from "../../execution/working-set.js";
import type { ChainAccounts } from "../../svm/chain-accounts.js";
import { loadedSize, UNKNOWN_SIZE } from "../../svm/loaded-size.js";
import type { ExecutionResult } from "../backend.js";

const INSTRUCTIONS_SYSVAR = decodeBase58(Address.INSTRUCTIONS_SYSVAR);
const SYSVAR_OWNER = decodeBase58(Address.SYSVAR_OWNER);
const HALF = 2 ** 32;

/** Converts a u64 to its halves. */
const long = new BigUint64Array(1);
const halves = new Uint32Array(long.buffer);

/** Moves a transaction's accounts into the VM, runs it, and after a success moves them back. It is the last run's result. */
export class VmRunner implements ExecutionResult, AccountSource {
  readonly vm: Vm;
  loadedBytes = 0;
  private logBytesLimit = 0;
  private sysvarIndex = -1;
  // These are set before the VM calls back.
  private rows!: Int32Array;
  private accounts!: WorkingSet;
  /** By key: the account that the transaction sees, unless it sees its row. */
  private readonly bodies = new Array<AccountBody | undefined>(MAX_ACCOUNT_LOCKS).fill(undefined);

  constructor(environment: Environment) {
    this.vm = new Vm(environment, this);
  }

  get err(): TransactionError | null {
    return this.vm.err;
  }

  get computeUnits(): number {
    return this.vm.computeUnits;
  }

  logs(): string[] {
    return this.vm.logs(this.logBytesLimit);
  }

  innerInstructions(): InnerInstruction[][] {
    return this.vm.innerInstructions();
  }

  returnData(): ReturnType<ExecutionResult["returnData"]> {
    return this.vm.returnData();
  }

  failure(): Failure | undefined {
    return this.vm.failure(this.logBytesLimit);
  }

  data(key: number): Uint8Array {
    return this.bodies[key]?.data ?? this.accounts.data(this.rows[key]);
  }

  copyOwner(key: number, target: Int32Array, at: number): void {
    const body = this.bodies[key];
    if (body === undefined) this.accounts.copyOwner(this.rows[key], target, at);
    else copyKeyWords(body.owner, target, at);
  }

  /** Returns why it declines, if it does. */
  run(transaction: LoadedTransaction, accounts: WorkingSet, chain: ChainAccounts): DeclineReason | undefined {
    const { view, cost } = transaction;
    const { computeUnitLimit, logBytesLimit } = chain.bank.genesis;
    this.logBytesLimit = logBytesLimit;
    transaction.refreshAccounts(accounts);
    this.loadedBytes = loadedSize(transaction, accounts, chain);
    if (this.loadedBytes === UNKNOWN_SIZE) return "PROGRAM_NOT_LOADED";
    if (this.loadedBytes > cost.loadedDataLimit) return "RULE_VIOLATION";
    if (cost.fee > Number.MAX_SAFE_INTEGER || !this.copyIn(transaction, accounts, chain)) return "TOO_LARGE";
    // With a chain's own limit, LiteSVM ignores the request for a larger heap as well.
    const heapBytes = computeUnitLimit === undefined ? cost.heapBytes : DEFAULT_HEAP_BYTES;
    const reason = this.vm.execute(
      view,
      computeUnitLimit ?? cost.computeUnitLimit,
      heapBytes,
      this.sysvarIndex,
    );
    if (reason === undefined && this.vm.err === null) this.copyOut(transaction, accounts, chain);
    return reason;
  }

  private copyIn(transaction: LoadedTransaction, accounts: WorkingSet, chain: ChainAccounts): boolean {
    const { view, rows, cost } = transaction;
    const copies = this.vm.accounts;
    copies.clear();
    this.rows = rows;
    this.accounts = accounts;
    this.sysvarIndex = -1;
    for (let key = 0; key < view.keyCount; key++) {
      const row = rows[key];
      const builtIn = chain.visibleBuiltIn(transaction, key, accounts);
      let body = builtIn?.body;
      let low = 0;
      let high = 0;
      if (builtIn !== undefined) {
        long[0] = builtIn.lamports;
        low = halves[0];
        high = halves[1];
      } else if (accounts.exists(row)) {
        low = accounts.lowLamports(row) - (key === 0 ? cost.fee : 0);
        const borrow = Math.floor(low / HALF);
        low -= borrow * HALF;
        high = accounts.highLamports(row) + borrow;
      } else if (sameKey(view.keyBytes(key), view.keyOffset(key), INSTRUCTIONS_SYSVAR, 0)) {
        const data = instructionsSysvar(view);
        if (data === undefined) return false;
        this.sysvarIndex = key;
        body = { data, owner: SYSVAR_OWNER, executable: false };
      } else body = PLAIN_BODY;
      this.bodies[key] = body;
      const length = body === undefined ? accounts.dataLength(row) : body.data.length;
      const executable = body === undefined ? accounts.isExecutable(row) : body.executable;
      copies.add(transaction.keySource(key), view.keyOffset(key), low, high, length, executable);
    }
    return true;
  }

  private copyOut(transaction: LoadedTransaction, accounts: WorkingSet, chain: ChainAccounts): void {
    const { view, rows } = transaction;
    const { genesis } = chain.bank;
    const copies = this.vm.accounts;
    for (let key = 0; key < view.keyCount; key++) {
      if (!view.isWritable(key)) continue;
      const row = rows[key];
      // A built-in account enters the store once a transaction that may write it succeeds.
      const builtIn = accounts.exists(row) ? undefined : chain.visibleBuiltIn(transaction, key, accounts);
      if (builtIn !== undefined) accounts.set(row, builtIn.lamports, builtIn.rentEpoch, builtIn.body);
      // The runtime marks a new account as exempt from rent, and one that was exempt when it was loaded.
      const isExempt =
        accounts.isMarkedExempt(row) ||
        !accounts.exists(row) ||
        accounts.lamportsAfter(row, rentExemptMinimum(genesis, accounts.dataLength(row))) >= 0;
      accounts.update(
        row,
        copies.lowLamports(key),
        copies.highLamports(key),
        isExempt,
        copies.newData(key),
        copies.newOwner(key),
      );
    }
  }
}
