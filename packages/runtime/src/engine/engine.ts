import { type Account, joinAsPack, type PackSession, Reason, rangeError, TpuFlags } from "#bindings";
import { Pack, type PackOptions, PackStatistics, POLICIES, type PolicyFactory } from "#scheduler";
import {
  type Bank,
  type BankSnapshot,
  type Block,
  CompileTally,
  type HostOptions,
  type TransactionSimulation,
  WorkerHost,
} from "#worker";
import type { HostingChain } from "../external/hosting-chain.js";
import type { PluginSource } from "../plugins/options.js";
import type { PluginHost, PluginHostOptions } from "../plugins/plugin-host.js";
import type { Observer } from "../results/observer.js";
import { type AccountLoader, HeldTransactions } from "./held-transactions.js";
import { type HostingOptions, hostingChain } from "./hosting.js";
import { Ingress } from "./ingress.js";
import { type CloseMode, MainLoop, type MainLoopOptions, type Scheduler } from "./main-loop.js";
import { PendingTransactions, type Ticket } from "./pending-transactions.js";
import { Slots } from "./slots.js";
import { SubmitQueue } from "./submit-queue.js";

const NO_TICKET: Ticket = {};

export interface EngineOptions extends Omit<HostOptions, "tracked">, MainLoopOptions, HostingOptions {
  policy?: PolicyFactory;
  /** How many transactions pack buffers. */
  bufferSize?: number;
  /**
   * Makes it a live leader: slots end by the clock, blocks are paced, and a full buffer evicts unless `lossless`.
   * Otherwise a slot ends when every waiting transaction needs another block.
   */
  slotMs?: number;
  /** A slot ends as soon as its transactions are done, and blocks are not paced. `slotMs` is then the longest. */
  instant?: boolean;
  /** Until `resume` is called, nothing is scheduled and the clock does not run. */
  paused?: boolean;
  /** Creates what runs in place of `Pack`. */
  scheduler?: (session: PackSession, options: PackOptions, chain: HostingChain) => Scheduler;
}

/**
 * A running chain: a bank, its worker pool, pack and the slots, driven from the calling thread. Every command and the
 * public `Runtime` go through it. Submit transactions, observe their outcomes, and `finish`. While there is room, it
 * allocates nothing for a transaction, though `Runtime` and the RPC server do: promises, results and logs.
 */
export class Engine {
  /** Resolves once the workers have started. Transactions may be submitted before. */
  readonly ready: Promise<void>;
  /** Resolves once every transaction has its outcome and the workers are gone, after `close` or a failure. */
  readonly closed: Promise<void>;
  /** Kept only by a live leader, since counting adds work for each transaction. */
  readonly statistics: PackStatistics | undefined;
  readonly compiled: CompileTally;
  private readonly host: WorkerHost;
  private readonly transactions: PendingTransactions;
  private readonly ingress: Ingress;
  private readonly slots: Slots;
  private readonly loop: MainLoop;
  private readonly queue = new SubmitQueue(() => this.loop.room());
  private readonly keepsOrder: boolean;
  private held: HeldTransactions | undefined = undefined;
  private pluginsClosed: Promise<void> | undefined = undefined;

  /** Until the first submission, the caller may still use `bank` directly. */
  static start(bank: Bank, options: EngineOptions = {}): Engine {
    const { slotMs = 0 } = options;
    if (!(slotMs === 0 || (slotMs >= 10 && slotMs <= 60_000)))
      throw rangeError(`slotMs must be from 10 to 60,000, not ${slotMs}`);
    return new Engine(bank, slotMs, options);
  }

  private constructor(bank: Bank, slotMs: number, options: EngineOptions) {
    // Filtering out bad transactions before they are scheduled handles each one twice. A live leader has to, since it
    // cannot let them evict good ones. Either way, the worker that runs a transaction makes every check.
    const { gather = false, leavesSlotOpen, lossless } = options;
    const evicts = slotMs > 0 && !lossless;
    const { direct = !evicts && options.scheduler === undefined } = options;
    this.compiled = options.compileTally ?? new CompileTally();
    const host = new WorkerHost(bank, { ...options, tracked: true, direct, compileTally: this.compiled });
    const fail = (error: unknown): void => this.loop.fail(error);
    this.host = host;
    this.keepsOrder = Boolean(lossless) || options.policy === POLICIES.fifo;
    this.transactions = new PendingTransactions(host, fail);
    this.ingress = new Ingress(host, this.transactions);
    this.slots = new Slots(host, this.transactions, slotMs, fail);
    // One allocator for both ends makes every free a local one.
    const session = { ...joinAsPack(host.memory), allocator: host.session.allocator };
    this.statistics = evicts ? new PackStatistics() : undefined;
    const packOptions: PackOptions = {
      policy: options.policy,
      limits: bank.genesis.limits,
      capacity: options.bufferSize,
      checks: direct ? "lookups" : "all",
      statistics: this.statistics,
      whenFull: evicts ? "evict" : "wait",
      pace: slotMs > 0 && !options.instant,
      observer: this.transactions,
    };
    let scheduler: Scheduler;
    try {
      const chain = hostingChain(host, this.transactions, { ...options, loader: () => this.held?.loader });
      scheduler = options.scheduler?.(session, packOptions, chain) ?? new Pack(session, packOptions);
    } catch (error) {
      void host.close();
      throw error;
    }
    host.bankOpen = true;
    if (options.instant) this.slots.makeInstant();
    if (options.paused) this.slots.hold(true);
    else this.slots.start(gather);
    this.loop = new MainLoop(host, this.transactions, this.ingress, this.slots, scheduler, {
      gather,
      leavesSlotOpen,
      lossless,
    });
    this.closed = this.loop.closed;
    this.ready = host.ready.catch(async (error: unknown) => {
      await this.closed;
      throw error;
    });
    this.ready.catch(() => {});
  }

  /** While workers run, most of its methods are safe only inside `exclusively`. */
  get bank(): Bank {
    return this.host.bank;
  }

  /** What stopped the engine, if it did not close on request. */
  get failure(): Error | undefined {
    return this.loop.failure;
  }

  get isClosing(): boolean {
    return this.loop.isClosing;
  }

  /** How many transactions have been accepted and have no outcome yet. */
  get pending(): number {
    return this.transactions.count;
  }

  /** The block before the open slot, if a Clock that was set has ended it. */
  get warpedBlock(): Block | undefined {
    return this.slots.warpedBlock;
  }

  /** 0 without a clock. */
  get slotMs(): number {
    return this.slots.slotMs;
  }

  /** With a clock: the time from the start of the first slot. */
  get clockMs(): number {
    return this.slots.clockMs;
  }

  /** How long each worker has worked. */
  get busyMs(): number[] {
    return this.host.busyMs;
  }

  /** How much of that each has waited for the bank's lock. */
  get lockWaitMs(): number[] {
    return this.host.lockWaitMs;
  }

  /** Arena memory in use. Anything but 0 after closing is a leak. */
  get arenaBytesInUse(): number {
    return this.host.session.arena.outstandingBytes();
  }

  observe(observer: Observer): void {
    this.transactions.observers.push(observer);
  }

  /** Tells one listener of each transaction as it is accepted, by the offset that its `Outcome` will have. */
  onAccepted(listener: (offset: number) => void): void {
    this.transactions.onOpen = listener;
  }

  /**
   * Starts plugins on the events from now on, and unloads them when the engine has closed. With none, loads no code.
   */
  async startPlugins(
    sources: readonly PluginSource[] | undefined,
    options: PluginHostOptions,
  ): Promise<PluginHost | undefined> {
    if (sources === undefined || sources.length === 0) return undefined;
    const starting = import("../plugins/plugin-host.js").then(({ PluginHost }) =>
      PluginHost.start(sources, options),
    );
    this.pluginsClosed = this.closed.then(() =>
      starting.then(
        (host) => host.close(),
        () => {},
      ),
    );
    const plugins = await starting;
    this.observe({
      outcome: (outcome) => plugins.transactionResult(outcome),
      block: (block) => plugins.slotCompleted(block),
      throttle: () => (options.lossless && plugins.congested ? plugins.drained() : undefined),
    });
    return plugins;
  }

  /**
   * From now on a transaction, a simulation or a read waits until `loader` has its accounts.
   *
   * @param onError is told why a transaction's outcome is `ACCOUNT_FETCH_FAILED`; without it, the engine fails
   */
  loadAccountsWith(loader: AccountLoader, onError: (error: unknown) => void = this.loop.fail): void {
    const held = new HeldTransactions(loader, {
      inOrder: this.keepsOrder,
      accept: ({ members, tickets, tpuFlags, source }) =>
        tpuFlags === undefined
          ? this.acceptBundle(members, tickets)
          : this.accept(members[0], tickets[0], tpuFlags, source),
      refuse: (bytes, reason, ticket) => this.transactions.refuse(bytes, reason, ticket),
      drain: () => this.drainAccepted(),
      onError,
    });
    this.held = held;
    void this.closed.then(() => held.refuseAll(Reason.RUNTIME_CLOSED));
  }

  /** Starts the first slot of an engine that was created `paused`. */
  resume(): void {
    this.slots.start(false);
  }

  /** As the option `instant`, for a running engine that has no clock. */
  makeInstant(): void {
    this.slots.makeInstant();
  }

  /** Resolves once what has happened so far is in a slot that has ended. Unless slots are instant, it does not wait. */
  settled(): Promise<void> | undefined {
    return this.slots.settled();
  }

  /** From now on the Clock runs at the machine's pace, not at 200 ms a slot. */
  keepRealTime(): Promise<void> {
    return this.slots.keepRealTime();
  }

  /**
   * Copies a transaction and accepts it, in the order of the calls. If it has to wait for room, returns a promise that
   * resolves once it is accepted; a producer should await that. Once the engine is closing, the outcome is
   * `RUNTIME_CLOSED`.
   *
   * @param source the sender's IPv6 address, which must not change afterwards
   */
  submit(
    bytes: Uint8Array,
    ticket = NO_TICKET,
    tpuFlags: number = TpuFlags.NONE,
    source?: Uint8Array,
  ): Promise<void> | undefined {
    if (this.held === undefined || this.isClosing) return this.accept(bytes, ticket, tpuFlags, source);
    return this.held.submit({ members: [bytes], tickets: [ticket], tpuFlags, source });
  }

  /** As `submit`, for transactions that are included together and in order, or not at all. */
  submitBundle(
    members: readonly Uint8Array[],
    tickets = members.map(() => NO_TICKET),
  ): Promise<void> | undefined {
    if (this.held === undefined || this.isClosing) return this.acceptBundle(members, tickets);
    return this.held.submit({ members, tickets });
  }

  /** Lets the workers check the signatures of what has been accepted, without waiting for the event loop. */
  startVerifying(): void {
    this.loop.advanceVerification();
  }

  /** Resolves once everything submitted so far has been accepted. */
  accepted(): Promise<void> {
    return this.held ? this.held.released().then(() => this.queue.flushed) : this.queue.flushed;
  }

  /** Resolves once no transaction is waiting for room or pending. */
  async drain(): Promise<void> {
    if (this.held) await this.held.released();
    await this.drainAccepted();
  }

  /** Runs a transaction on a worker, against the committed state, and keeps nothing. */
  async simulate(
    bytes: Uint8Array,
    options: { sigverify: boolean; replaceBlockhash: boolean },
  ): Promise<TransactionSimulation> {
    if (this.held) await this.held.loader.loadAccountsOf(bytes);
    return this.host.simulate(bytes, options);
  }

  /** The account as last committed, or the built-in program or sysvar at its address. */
  async getAccount(address: string): Promise<Account | null> {
    if (this.held) await this.held.loader.load([address]);
    return this.host.getAccount(address);
  }

  /** A synchronous `getAccount`, for any bank that no worker is using. */
  accountReader(): Promise<(bank: Bank, address: string) => Account | null> {
    return this.host.accountReader();
  }

  builtInLister(): Promise<(owner?: string) => string[]> {
    return this.host.builtInLister();
  }

  /** Takes effect between batches, without waiting for pending transactions. */
  setAccounts(accounts: Iterable<readonly [string, Account]>): Promise<void> {
    return this.slots.setAccounts(accounts);
  }

  /** Replaces accounts by what `change` makes of them, with no transaction in between. */
  async updateAccounts(
    addresses: readonly string[],
    change: (current: (Account | null)[]) => Account[],
  ): Promise<void> {
    await this.held?.loader.load(addresses);
    const read = await this.accountReader();
    const { host } = this;
    // It runs only once the workers have paused.
    function* changed(): Generator<[string, Account]> {
      const accounts = change(addresses.map((address) => read(host.bank, address)));
      for (const [at, account] of accounts.entries()) yield [addresses[at], account];
    }
    await this.setAccounts(changed());
  }

  /** Lets running batches finish, reports their outcomes, and calls `work`, which must be synchronous. */
  exclusively<T>(work: (bank: Bank) => T): Promise<T> {
    return this.slots.exclusively(work);
  }

  /** Ends the open slot, and starts `next`, by default the one after. */
  endSlot(next?: number): Promise<Block> {
    return this.slots.end(next);
  }

  /** Takes effect between batches, like `restore`. Neither waits for pending transactions. */
  snapshot(): Promise<BankSnapshot> {
    return this.slots.snapshot();
  }

  restore(snapshot: BankSnapshot): Promise<void> {
    return this.slots.restore(snapshot);
  }

  /** Later submissions run on `bank`, which no other engine may be using. The engine must be drained. */
  switchBank(bank: Bank): void {
    // It rejects only if the engine has failed, which each transaction's outcome then shows.
    this.queue.pauseUntil(this.host.attach(bank).catch(() => this.closed));
  }

  /** From now on the workers do not keep the process alive, so a caller that waits for them must. */
  unref(): void {
    this.host.unref();
  }

  /** Replaces a worker's thread at once. False if it has none just now. */
  restartWorker(worker: number): boolean {
    return this.host.restartWorker(worker);
  }

  /**
   * Accepts nothing more, and ends the last slot. What does not get to run is `RUNTIME_CLOSED`. A later call can
   * choose a faster mode. Never rejects.
   */
  close(how: CloseMode = "drain"): Promise<void> {
    const { held } = this;
    if (held && held.count > 0 && how === "drain") return this.accepted().then(() => this.loop.close(how));
    held?.refuseAll(Reason.RUNTIME_CLOSED);
    return this.loop.close(how);
  }

  /** Closes the engine and waits for its plugins to unload. Rejects if the engine has failed. */
  async finish(how?: CloseMode): Promise<void> {
    await this.close(how);
    await this.pluginsClosed;
    if (this.failure) throw this.failure;
  }

  private accept(
    bytes: Uint8Array,
    ticket: Ticket,
    tpuFlags: number,
    source?: Uint8Array,
  ): Promise<void> | undefined {
    if (this.queue.isEmpty && this.trySubmit(bytes, ticket, tpuFlags, source)) return undefined;
    return this.submitLater(new Uint8Array(bytes), ticket, tpuFlags, source);
  }

  private acceptBundle(
    members: readonly Uint8Array[],
    tickets: readonly Ticket[],
  ): Promise<void> | undefined {
    if (this.queue.isEmpty && this.trySubmitBundle(members, tickets)) return undefined;
    const copies = members.map((bytes) => new Uint8Array(bytes));
    return this.queue.push(() => tickets[0].signal?.aborted || this.trySubmitBundle(copies, tickets));
  }

  private async drainAccepted(): Promise<void> {
    while (!this.queue.isEmpty) await this.queue.flushed;
    await this.loop.drain();
  }

  // A method of its own, since a closure in `submit` would allocate a context on every call.
  private submitLater(
    copy: Uint8Array,
    ticket: Ticket,
    tpuFlags: number,
    source?: Uint8Array,
  ): Promise<void> {
    return this.queue.push(() => ticket.signal?.aborted || this.trySubmit(copy, ticket, tpuFlags, source));
  }

  private trySubmit(bytes: Uint8Array, ticket: Ticket, tpuFlags: number, source?: Uint8Array): boolean {
    if (this.loop.isClosing) this.transactions.refuse(bytes, Reason.RUNTIME_CLOSED, ticket);
    else if (!this.ingress.accept(bytes, ticket, tpuFlags, source)) return false;
    this.loop.wake();
    return true;
  }

  private trySubmitBundle(members: readonly Uint8Array[], tickets: readonly Ticket[]): boolean {
    if (this.loop.isClosing) {
      for (const [member, bytes] of members.entries())
        this.transactions.refuse(bytes, Reason.RUNTIME_CLOSED, tickets[member]);
    } else if (!this.ingress.acceptBundle(members, tickets)) return false;
    this.loop.wake();
    return true;
  }
}
