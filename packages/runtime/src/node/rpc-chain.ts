import { readStatusMeta } from "#bindings";
import type { Journal } from "#ledger";
import {
  type Chain,
  type DataFilter,
  inSlices,
  type KeyedAccount,
  type ScannedAccount,
  type SimulatedExecution,
  type State,
} from "#rpc";
import { type Bank, BankCopy, rentExemptMinimum, slotBlockhash } from "#worker";
import type { ClusterFork } from "../cloning/cluster-fork.js";
import type { Engine } from "../engine/engine.js";
import { LedgerWriter } from "../ledgers/ledger-writer.js";
import type { Observer } from "../results/observer.js";
import { BuiltInAccounts } from "./built-in-accounts.js";
import { CheckpointWriter } from "./checkpoints.js";
import type { Faucet } from "./faucet.js";
import { fetchForSearch, readFetching, SEARCHES, withFetched } from "./fork-reads.js";
import { type History, WITH_LOGS } from "./history.js";

const ALREADY_DURABLE = Promise.resolve();

export interface RpcChainOptions {
  history: History;
  faucet: Faucet;
  journal?: Journal;
  sigverify: boolean;
  fork?: ClusterFork;
  /** Called with each transaction that is submitted. */
  onArrival?(wire: Uint8Array): void;
}

/** An engine as the RPC server sees it. It also records the engine's blocks in the history and the journal. */
export class RpcChain implements Chain {
  readonly genesis: Bank["genesis"];
  readonly sigverify: boolean;
  readonly history: History;
  readonly confirmed: State;
  /** With a journal. */
  readonly checkpoints: CheckpointWriter | undefined;
  private readonly open: State;
  private readonly copy: BankCopy;
  private readonly builtIns: BuiltInAccounts;

  /** Nothing may be pending, unless it keeps its logs. */
  static async attach(engine: Engine, options: RpcChainOptions): Promise<RpcChain> {
    const [readAccount, listBuiltIns] = await Promise.all([engine.accountReader(), engine.builtInLister()]);
    const stateOf = (bank: Bank): State => ({
      get slot() {
        return bank.slot;
      },
      account: (address) => readAccount(bank, address),
    });
    return engine.exclusively(() => new RpcChain(engine, options, stateOf, listBuiltIns));
  }

  private constructor(
    private readonly engine: Engine,
    private readonly options: RpcChainOptions,
    stateOf: (bank: Bank) => State,
    listBuiltIns: (owner?: string) => string[],
  ) {
    const { history, journal, fork } = options;
    this.genesis = engine.bank.genesis;
    this.sigverify = options.sigverify;
    this.history = history;
    this.copy = new BankCopy(engine.bank);
    this.confirmed = fork ? withFetched(stateOf(this.copy.bank), fork) : stateOf(this.copy.bank);
    this.open = stateOf(engine.bank);
    this.builtIns = new BuiltInAccounts(listBuiltIns, this.copy.bank, this.confirmed);
    engine.observe(history);
    engine.observe({ restore: (bank, _, reachedSlot) => bank.state.extendBlockhashes({ reachedSlot }) });
    if (journal === undefined) return;
    engine.observe(new LedgerWriter(journal));
    engine.observe({
      block: ({ slot }) => journal.endBlock(slot),
      throttle: () => (journal.isBehind ? journal.synced : undefined),
    });
    this.checkpoints = new CheckpointWriter(engine.bank, this.copy, history, journal);
    engine.observe(this.checkpoints);
  }

  get maxBlockhashAge(): number {
    return this.engine.bank.state.maxBlockhashAge;
  }

  get slotsPerEpoch(): number {
    return this.genesis.slotsPerEpoch;
  }

  rentExemptMinimum(dataLength: number): number {
    return rentExemptMinimum(this.genesis, dataLength);
  }

  get openSlot(): number {
    return this.engine.bank.slot;
  }

  get firstAvailableSlot(): number {
    return Math.max(this.genesis.slot, this.history.firstCompleteSlot);
  }

  blockhash(slot: number): string {
    const listed = slot < this.genesis.slot ? this.genesis.blockhashes.at(-1) : undefined;
    return listed ?? slotBlockhash(this.genesis, slot);
  }

  isBlockhashValid(blockhash: string): boolean {
    return this.engine.bank.isBlockhashValid(blockhash);
  }

  blockTime(slot: number): number | null {
    return this.history.times.timeOf(slot, this.copy.bank);
  }

  async read<T>(slot: "confirmed" | "open", work: (state: State) => T): Promise<T> {
    const read = async <Result>(use: (state: State) => Result): Promise<Result> =>
      slot === "confirmed" ? use(this.confirmed) : this.engine.exclusively(() => use(this.open));
    const { fork } = this.options;
    return fork ? readFetching(fork, read, work) : read(work);
  }

  prepareCall(method: string, params: unknown[]): Promise<void> | undefined {
    const { fork } = this.options;
    return fork && SEARCHES.has(method) ? fetchForSearch(this.engine, fork, method, params) : undefined;
  }

  scan(visit: (account: ScannedAccount) => void, owner?: string): Promise<number> {
    this.builtIns.scan(visit, owner);
    return inSlices(this.copy.scan(visit, owner));
  }

  async select(owner: string, filter: DataFilter): ReturnType<Chain["select"]> {
    const { slot, accounts } = await inSlices(this.copy.select(owner, filter));
    return { slot, accounts: this.builtIns.addTo(accounts, owner, filter) };
  }

  hasChanged(address: string): boolean {
    return this.copy.hasChanged(address);
  }

  changesOwnedBy(owner: string, filter: DataFilter): KeyedAccount[] {
    return this.copy.changesOwnedBy(owner, filter);
  }

  observe(observer: Observer): void {
    this.engine.observe(observer);
  }

  async submit(wire: Uint8Array): Promise<void> {
    this.options.onArrival?.(wire);
    await this.engine.submit(wire, WITH_LOGS);
  }

  async simulate(...request: Parameters<Chain["simulate"]>): Promise<SimulatedExecution> {
    const { statusMeta, logs = [], ...rest } = await this.engine.simulate(...request);
    return {
      ...rest,
      logs,
      meta: statusMeta === undefined ? undefined : readStatusMeta(JSON.parse(statusMeta)),
    };
  }

  signAirdrop(
    recipient: string,
    lamports: bigint,
    blockhash = this.blockhash(this.confirmed.slot),
  ): Uint8Array {
    return this.options.faucet.sign(recipient, lamports, blockhash);
  }

  durable(): Promise<void> {
    const { journal } = this.options;
    // A failure may have kept a block from the journal.
    if (this.engine.failure) return Promise.reject(this.engine.failure);
    journal?.reach(this.openSlot);
    return journal?.synced ?? ALREADY_DURABLE;
  }
}
