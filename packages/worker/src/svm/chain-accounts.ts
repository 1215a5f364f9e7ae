import { Address, classifyKey, decodeBase58, KnownProgram } from "#bindings";
import { viewOf } from "../bank/addresses.js";
import type { BankState } from "../bank/bank-state.js";
import type { Genesis } from "../bank/genesis.js";
import type { WorkerContext } from "../execution/executor.js";
import type { LoadedTransaction } from "../execution/loaded-transaction.js";
import type { WorkingSet } from "../execution/working-set.js";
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

/** Whether the runtime owns the account at a key: a sysvar or a native program. What the store has there is ignored. */
export const isReserved = ({ view }: LoadedTransaction, key: number): boolean =>
  !view.isWritable(key) && classifyKey(view.keyBytes(key), view.keyOffset(key)) !== KnownProgram.OTHER;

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
    if (accounts.exists(rows[key]) && !isReserved(transaction, key)) return undefined;
    return this.builtInAt(view.keyBytes(key), view.keyOffset(key));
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
