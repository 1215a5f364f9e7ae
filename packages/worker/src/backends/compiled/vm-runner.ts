import {
  Address,
  DEFAULT_HEAP_BYTES,
  decodeBase58,
  type InnerInstruction,
  sameKey,
  type TransactionError,
} from "#bindings";
import { type DeclineReason, type Environment, instructionsSysvar, Vm } from "#sbpf";
import { PLAIN_BODY } from "../../bank/accounts.js";
import { rentExemptMinimum } from "../../bank/genesis.js";
import type { LoadedTransaction } from "../../execution/loaded-transaction.js";
import type { WorkingSet } from "../../execution/working-set.js";
import type { ChainAccounts } from "../../svm/chain-accounts.js";
import { loadedSize, UNKNOWN_SIZE } from "../../svm/loaded-size.js";
import type { ExecutionResult } from "../backend.js";

const INSTRUCTIONS_SYSVAR = decodeBase58(Address.INSTRUCTIONS_SYSVAR);
const HALF = 2 ** 32;

/** Converts a u64 to its halves. */
const long = new BigUint64Array(1);
const halves = new Uint32Array(long.buffer);

/** Moves a transaction's accounts into the VM, runs it, and after a success moves them back. It is the last run's result. */
export class VmRunner implements ExecutionResult {
  readonly vm: Vm;
  loadedBytes = 0;
  private logBytesLimit = 0;
  private sysvarIndex = -1;

  constructor(environment: Environment) {
    this.vm = new Vm(environment);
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
    this.sysvarIndex = -1;
    for (let key = 0; key < view.keyCount; key++) {
      const row = rows[key];
      const bytes = view.keyBytes(key);
      const offset = view.keyOffset(key);
      const builtIn = chain.visibleBuiltIn(transaction, key, accounts);
      if (builtIn !== undefined) {
        long[0] = builtIn.lamports;
        copies.add(bytes, offset, halves[0], halves[1], builtIn.body);
      } else if (accounts.exists(row)) {
        const low = accounts.lowLamports(row) - (key === 0 ? cost.fee : 0);
        const borrow = Math.floor(low / HALF);
        copies.add(
          bytes,
          offset,
          low - borrow * HALF,
          accounts.highLamports(row) + borrow,
          accounts.body(row),
        );
      } else if (sameKey(bytes, offset, INSTRUCTIONS_SYSVAR, 0)) {
        const contents = instructionsSysvar(view);
        if (contents === undefined) return false;
        this.sysvarIndex = key;
        copies.add(bytes, offset, 0, 0, contents);
      } else copies.add(bytes, offset, 0, 0, PLAIN_BODY);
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
        copies.changedContents(key),
      );
    }
  }
}
