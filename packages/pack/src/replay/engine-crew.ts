import { type Crew, NO_LIMITS, type PackObserver, ReplayLoop, type Task } from "#scheduler";
import { Bank, type WorkerOptions } from "#worker";
import { Engine } from "../runtime/engine.js";
import type { Outcome } from "../runtime/outcome.js";
import type { BankFork } from "./fork.js";

/** An engine with a replay loop in pack's place, whose workers move from fork to fork. */
export class EngineCrew implements Crew<BankFork, Outcome> {
  private readonly engine: Engine;
  private loop!: ReplayLoop;
  private fork: BankFork | undefined = undefined;
  private isAttached = false;
  /** What the engine could not take yet, in order. */
  private backlog: { bytes: Uint8Array; task: Task<Outcome> }[] = [];
  /** Set while transactions must go to the backlog; resolves once that is empty. */
  private catchingUp: Promise<void> | undefined = undefined;

  constructor(options: WorkerOptions) {
    this.engine = new Engine(Bank.create(), {
      ...options,
      leavesSlotOpen: true,
      direct: true,
      scheduler: (session, { observer }, { host }) => {
        this.loop = new ReplayLoop(session, observer as PackObserver, (view, keys) =>
          host.bank.tryLookUp(view, keys),
        );
        return this.loop;
      },
    });
  }

  get ready(): Promise<void> {
    return this.engine.ready;
  }

  get failure(): Error | undefined {
    return this.engine.failure;
  }

  get peakAccounts(): number {
    return this.loop.peakAccounts;
  }

  get busyMs(): number {
    return this.engine.host.busyMs.reduce((sum, busy) => sum + busy);
  }

  knows(fork: BankFork): boolean {
    return this.fork === fork;
  }

  begin(fork: BankFork): void {
    this.loop.newBlock();
    if (this.knows(fork)) return;
    this.fork = fork;
    this.isAttached = false;
  }

  execute(bytes: Uint8Array, task: Task<Outcome>): void {
    // Not before there is work, so that a drain always follows, and no move is still under way when the fork is left.
    if (!this.isAttached) this.catchingUp = this.catchUp(this.attach());
    if (this.catchingUp === undefined && this.engine.submit(bytes, task)) return;
    this.backlog.push({ bytes: new Uint8Array(bytes), task });
    this.catchingUp ??= this.catchUp(this.engine.room());
  }

  async drain(): Promise<void> {
    while (this.catchingUp !== undefined) await this.catchingUp;
    await this.engine.drain();
  }

  dispose(): Promise<void> {
    return this.engine.close("now");
  }

  private attach(): Promise<void> {
    const { engine } = this;
    this.isAttached = true;
    // It rejects only if the engine has failed, which every task will hear of.
    return engine.host.attach((this.fork as BankFork).bank.withLimits(NO_LIMITS)).catch(() => engine.closed);
  }

  private async catchUp(start: Promise<void>): Promise<void> {
    await start;
    while (this.backlog.length > 0) {
      const waiting = this.backlog;
      this.backlog = [];
      for (const { bytes, task } of waiting)
        while (!this.engine.submit(bytes, task)) await this.engine.room();
    }
    this.catchingUp = undefined;
  }
}
