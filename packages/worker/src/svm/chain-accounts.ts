import { Address, decodeBase58 } from "#bindings";
import { viewOf } from "../bank/addresses.js";
import type { BankState } from "../bank/bank-state.js";
import type { Genesis } from "../bank/genesis.js";
import type { WorkerContext } from "../execution/executor.js";
import type { LoadedTransaction } from "../execution/loaded-transaction.js";
import { MAX_ROWS, type WorkingSet } from "../execution/working-set.js";
import type { BuiltInAccount } from "./built-in-account.js";
import { BuiltIns } from "./built-ins.js";
import { Deployments } from "./deployments.js";
import { Sysvars } from "./sysvars.js";

const CLOCK = viewOf(decodeBase58(Address.CLOCK_SYSVAR));

/** Equal for chains whose built-in accounts and LiteSVM are set up alike. */
const setUpOf = (genesis: Genesis): string =>
  JSON.stringify([
    ...[genesis.rules, genesis.deactivatedFeatures, genesis.lamportsPerByte, genesis.slotsPerEpoch],
    ...[genesis.logBytesLimit, genesis.computeUnitLimit],
  ]);

/**
 * What a worker's transactions see besides their accounts in the store, whichever back end runs them. It lasts as long as
 * the bank's entries and versions keep their meaning.
 */
export class ChainAccounts {
  readonly bank: BankState;
  readonly sysvars: Sysvars;
  readonly deployments: Deployments;
  private readonly generation: number;
  private loadedBuiltIns: BuiltIns | undefined = undefined;
  /** Per row of the batch: what is built in at its address, or null; undefined before that is needed. */
  private readonly byRow = new Array<BuiltInAccount | null | undefined>(MAX_ROWS).fill(undefined);
  private rowsUsed = 0;

  /** @param previous the one that this replaces */
  constructor(
    readonly context: WorkerContext,
    previous?: ChainAccounts,
  ) {
    this.bank = context.bank;
    this.generation = this.bank.generation;
    this.sysvars = new Sysvars(this.bank, () => this.readClock());
    this.deployments = new Deployments(context, (key) => this.builtIns.find(key, 0)?.account);
    if (previous && setUpOf(previous.bank.genesis) === setUpOf(this.bank.genesis))
      this.loadedBuiltIns = previous.loadedBuiltIns;
  }

  get isCurrent(): boolean {
    return this.bank === this.context.bank && this.generation === this.bank.generation;
  }

  /** Loaded when first used, since transfers between existing wallets need none. */
  get builtIns(): BuiltIns {
    this.loadedBuiltIns ??= new BuiltIns(this.bank.genesis);
    return this.loadedBuiltIns;
  }

  startBatch(): void {
    this.byRow.fill(undefined, 0, this.rowsUsed);
    this.rowsUsed = 0;
  }

  /** What is built in at a key, whether or not the store hides it. */
  builtInAt(bytes: Uint8Array, offset: number): BuiltInAccount | undefined {
    const builtIn = this.builtIns.find(bytes, offset);
    if (builtIn?.owner !== Address.SYSVAR_OWNER) return builtIn?.account;
    return this.sysvars.get(builtIn.address) ?? builtIn.account;
  }

  /** The built-in account that a transaction sees at one of its keys; undefined if it sees the store's, or none. */
  visibleBuiltIn(
    transaction: LoadedTransaction,
    key: number,
    accounts: WorkingSet,
  ): BuiltInAccount | undefined {
    const { view, rows } = transaction;
    const row = rows[key];
    if (accounts.exists(row) && !accounts.isReserved(row)) return undefined;
    let builtIn = this.byRow[row];
    if (builtIn === undefined) {
      builtIn = this.builtInAt(view.keyBytes(key), view.keyOffset(key)) ?? null;
      this.byRow[row] = builtIn;
      this.rowsUsed = accounts.size;
    }
    return builtIn ?? undefined;
  }

  private readClock(): Uint8Array | undefined {
    const { accounts, heap } = this.bank;
    this.context.lockBank();
    const entry = accounts.find(CLOCK, 0);
    const data = entry === 0 ? undefined : new Uint8Array(accounts.body(entry).data);
    heap.unlock();
    return data;
  }
}
