import {
  type Account,
  classifyKey,
  codedError,
  decodeBase58,
  encodeBase58,
  KEY_SIZE,
  KnownProgram,
  lookupTableOf,
  Reason,
  resolveLookups,
  TransactionView,
} from "#bindings";
import { type Batches, printWarning } from "#ledger";
import { type BankSnapshot, completeAccount } from "#worker";
import type { Engine } from "../engine/engine.js";
import type { AccountLoader } from "../engine/held-transactions.js";
import { backdate } from "./backdate.js";
import type { ClusterAccounts, Fetched } from "./cluster-accounts.js";
import { KeySet } from "./key-set.js";

const ABSENT = completeAccount({ lamports: 0 });

/**
 * Fetches an account from a cluster when it is first used, and sets it in the bank. An absent one is set with no
 * lamports, so that a produced ledger records the absence too.
 *
 * An address is `known` once it has been fetched or set here. No transaction runs before all of its addresses are
 * known, so whatever is written or closed here is known, and is never fetched again.
 */
export class ClusterFork implements AccountLoader {
  /** What was fetched in the open slot. It also applies to earlier slots, whose state lacks it. */
  readonly fetchedInSlot = new Map<string, Account | null>();
  private known = new KeySet();
  private readonly knownAt = new WeakMap<BankSnapshot, KeySet>();
  /** What was fetched since the first snapshot, so that each restore is followed by the same accounts. */
  private kept: Map<string, Fetched> | undefined = undefined;
  private engine: Engine | undefined = undefined;
  private readonly loading = new Map<string, Promise<void>>();
  private readonly view = new TransactionView();

  /** What has been fetched and waits to be set. */
  private arrived: { fetched: Fetched; isSet: Promise<void> } | undefined = undefined;
  private readonly reported = new WeakSet<object>();

  constructor(readonly cluster: ClusterAccounts) {}

  /**
   * Fetches into this engine's bank from now on. Call it once the starting accounts are set, and observed. After a
   * failed fetch, the engine either fails or leaves out the transactions that needed it.
   */
  async attach(engine: Engine, onFailure: "fail" | "leaveOut"): Promise<void> {
    this.engine = engine;
    this.fetchedInSlot.clear();
    engine.observe({
      account: (address) => this.known.add(decodeBase58(address)),
      block: () => this.fetchedInSlot.clear(),
      snapshot: (snapshot) => {
        this.kept ??= new Map();
        this.knownAt.set(snapshot, this.known.copy());
      },
      restore: (_, snapshot) => {
        this.known = (this.knownAt.get(snapshot) as KeySet).copy();
        this.fetchedInSlot.clear();
      },
    });
    const { accounts } = engine.bank.state;
    for (const entry of accounts.entries())
      if (accounts.version(entry) > 0) this.known.add(accounts.key(entry));
    engine.loadAccountsWith(this, onFailure === "fail" ? undefined : (error) => this.report(error as Error));
    // It is credited without being named by any transaction.
    const { leader } = engine.bank.genesis;
    if (leader !== undefined) await this.load([leader]);
  }

  /** Passes on the ledger of a chain that is resumed, and notes the accounts that it has set or may have closed. */
  async *remembering(ledger: Batches): Batches {
    const { view, known } = this;
    for await (const batch of ledger) {
      for (const record of batch) {
        if (record.kind === "account") known.add(decodeBase58(record.address));
        if (record.kind !== "transaction" || view.parse(record.bytes) !== Reason.NONE) continue;
        for (let key = 0; key < view.staticKeyCount; key++)
          if (view.requestsWrite(key)) known.add(record.bytes, view.keyOffset(key));
      }
      yield batch;
    }
  }

  has(address: string): boolean {
    return this.hasKey(decodeBase58(address), 0);
  }

  hasAccountsOf(transaction: Uint8Array): boolean {
    const { view } = this;
    // The engine refuses a malformed transaction without reading any account.
    if (view.parse(transaction) !== Reason.NONE) return true;
    if (this.unknownOf(transaction, view.staticKeysOffset, view.staticKeyCount).length > 0) return false;
    if (view.lookupCount === 0) return true;
    // Only a known table is in the bank.
    const keys = new Uint8Array(view.lookedUpCount * KEY_SIZE);
    const isResolved = this.engine?.bank.tryLookUp(view, keys) === Reason.NONE;
    return isResolved && this.unknownOf(keys, 0, view.lookedUpCount).length === 0;
  }

  async loadAccountsOf(transaction: Uint8Array): Promise<number> {
    const { view } = this;
    if (view.parse(transaction) !== Reason.NONE) return Reason.NONE;
    const tables = Array.from({ length: view.lookupCount }, (_, lookup) =>
      encodeBase58(transaction, view.lookupKeyOffset(lookup), KEY_SIZE),
    );
    const named = this.load(this.unknownOf(transaction, view.staticKeysOffset, view.staticKeyCount));
    const [reason] = await Promise.all([
      tables.length > 0 ? this.loadLookups(transaction, tables) : Reason.NONE,
      named,
    ]);
    return reason;
  }

  async load(addresses: readonly string[]): Promise<void> {
    await Promise.all(addresses.map((address) => this.loading.get(address) ?? this.startLoading(address)));
  }

  /** The transactions of one call share its error. */
  private report(error: Error): void {
    if (!this.reported.has(error))
      printWarning(`transactions were left out, since their accounts could not be fetched: ${error.message}`);
    this.reported.add(error);
  }

  private startLoading(address: string): Promise<void> | undefined {
    if (this.has(address)) return undefined;
    if (this.engine?.isClosing)
      throw codedError("ERR_CLOSED", `${address} was not fetched before the chain closed`);
    const loaded = this.fetch(address)
      .then((fetched) => this.set(fetched))
      .finally(() => this.loading.delete(address));
    this.loading.set(address, loaded);
    return loaded;
  }

  private async fetch(address: string): Promise<Fetched> {
    const fetched = this.kept?.get(address) ?? (await this.cluster.get(address));
    this.kept?.set(address, fetched);
    return fetched;
  }

  private async loadLookups(transaction: Uint8Array, addresses: string[]): Promise<number> {
    const engine = this.engine as Engine;
    const accounts = await Promise.all(addresses.map((address) => engine.getAccount(address)));
    const tables = accounts.map(lookupTableOf);
    const { view } = this;
    view.parse(transaction);
    const keys = new Uint8Array(view.lookedUpCount * KEY_SIZE);
    // As of the next slot, in which what this one has added to a table can be used.
    const reason = resolveLookups(view, engine.bank.slot + 1, { lookupTable: () => tables.shift() }, keys, 0);
    if (reason === Reason.NONE) await this.load(this.unknownOf(keys, 0, view.lookedUpCount));
    return reason;
  }

  private hasKey(bytes: Uint8Array, offset: number): boolean {
    // Sysvars and native programs are this chain's own.
    return classifyKey(bytes, offset) !== KnownProgram.OTHER || this.known.has(bytes, offset);
  }

  private unknownOf(bytes: Uint8Array, start: number, count: number): string[] {
    const unknown: string[] = [];
    for (let offset = start; offset < start + count * KEY_SIZE; offset += KEY_SIZE)
      if (!this.hasKey(bytes, offset)) unknown.push(encodeBase58(bytes, offset, KEY_SIZE));
    return unknown;
  }

  /** What arrives together is set together, since setting pauses the workers. */
  private set(fetched: Fetched): Promise<void> {
    if (this.arrived === undefined) {
      const together: Fetched = [];
      const isSet = Promise.resolve().then(() =>
        (this.engine as Engine).setAccounts(this.stillUnknown(together)),
      );
      this.arrived = { fetched: together, isSet };
    }
    this.arrived.fetched.push(...fetched);
    return this.arrived.isSet;
  }

  /** Read while no worker runs, so that an account that was set during its fetch is kept. */
  private *stillUnknown(fetched: Fetched): Generator<[string, Account]> {
    this.arrived = undefined;
    for (const [address, account] of fetched) {
      if (this.has(address)) continue;
      const usable = account && backdate(account, (this.engine as Engine).bank.slot);
      yield [address, usable ?? ABSENT];
      this.fetchedInSlot.set(address, usable);
    }
  }
}
