import { NO_LIMITS, type PackObserver, ReplayLoop } from "#scheduler";
import { Bank, type WorkerOptions } from "#worker";
import { Engine } from "../engine/engine.js";
import type { Ticket } from "../engine/pending-transactions.js";
import type { BankFork } from "./fork.js";

/**
 * The worker threads of one block scheduler: an engine with a replay loop in pack's place, reused from fork to fork.
 */
export class ReplayWorkers {
  readonly engine: Engine;
  private loop!: ReplayLoop;
  private bank: Bank | undefined = undefined;
  private isOnFork = false;

  /** @param id stays the same each time these workers are reused */
  constructor(
    readonly id: number,
    options: WorkerOptions,
  ) {
    this.engine = Engine.start(Bank.create(), {
      ...options,
      leavesSlotOpen: true,
      direct: true,
      scheduler: (session, { observer }) => {
        this.loop = new ReplayLoop(session, observer as PackObserver, (view, keys) =>
          this.engine.bank.tryLookUp(view, keys),
        );
        return this.loop;
      },
    });
  }

  /** The most accounts that they have had to track at once. */
  get peakAccounts(): number {
    return this.loop.peakAccounts;
  }

  /** How long they have worked, added up. */
  get busyMs(): number {
    return this.engine.busyMs.reduce((sum, busy) => sum + busy);
  }

  /** Whether they were the last to run on `fork`, and so still have its accounts and programs cached. */
  hasCached(fork: BankFork): boolean {
    return this.bank === fork.bank;
  }

  /** Starts a block on `fork`. The engine must be new, or drained. */
  begin(fork: BankFork): void {
    this.loop.newBlock();
    if (this.hasCached(fork)) return;
    this.bank = fork.bank;
    this.isOnFork = false;
  }

  /** Copies and queues a transaction. Conflicting transactions run in the order of the calls. */
  execute(bytes: Uint8Array, ticket: Ticket): void {
    // Switch only once there is work: a drain then always follows, so no switch is under way when the fork is released.
    if (!this.isOnFork) this.engine.switchBank((this.bank as Bank).withLimits(NO_LIMITS));
    this.isOnFork = true;
    void this.engine.submit(bytes, ticket);
  }
}
