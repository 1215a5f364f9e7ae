import { type Account, Address, LeaderState } from "#bindings";
import {
  type Bank,
  type BankSnapshot,
  type Block,
  decodeClock,
  SLOT_MILLISECONDS,
  type WorkerHost,
} from "#worker";
import { Gate } from "./gate.js";
import type { PendingTransactions } from "./pending-transactions.js";
import { RealTimeClock } from "./real-time-clock.js";

/** Agave reports progress in steps of this many percent. */
const PROGRESS_STEP = 5;
const LAST_STEP = 100 - PROGRESS_STEP;
/** Without a clock, an external scheduler gets a step this often, as in a slot of 200 ms. */
const UNTIMED_STEP_MS = 10;

/** The open slot: reports its progress to pack, ends it on request or by the clock, and notifies the observers. */
export class Slots {
  /** Pack is told that the slot has not started, so it gathers transactions and schedules none. */
  isHeld = false;
  /** How many slots in a row have ended with nothing included. */
  emptyInARow = 0;
  /** The block before the open slot, if a Clock that was set has ended it. */
  warpedBlock: Block | undefined = undefined;
  /** A slot in which something has happened ends as soon as nothing more can run in it. */
  isInstant = false;
  private changes = 0;
  private accountsSet = false;
  private readonly withAccountsSet = new WeakSet<BankSnapshot>();
  private readonly endGate = new Gate();
  private startMs = Number.NaN;
  private firstSlot = 0;
  private percent = 0;
  /** An external scheduler is logged on. It may pace by progress messages, and treat their absence as our exit. */
  private isHosting = false;
  private isStopped = false;
  /** Nothing was pending at the last tick, so the next is at the end of the slot. */
  private isIdle = false;
  private timer: NodeJS.Timeout | undefined = undefined;
  /** Ends an instant slot that no clock would end. */
  private lateTimer: NodeJS.Timeout | undefined = undefined;
  private realTime: RealTimeClock | undefined = undefined;
  private secondTimer: NodeJS.Timeout | undefined = undefined;

  /** @param slotMs 0 without a clock */
  constructor(
    private readonly host: WorkerHost,
    private readonly pending: PendingTransactions,
    readonly slotMs: number,
    private readonly onError: (error: unknown) => void,
  ) {}

  get isChanging(): boolean {
    return this.changes > 0;
  }

  /** Whether anything has happened in the open slot. */
  get isUsed(): boolean {
    return this.accountsSet || this.host.bank.state.block.transactions > 0;
  }

  /** The time from the start of the first slot, in which every slot that has ended counts as `slotMs`. */
  get clockMs(): number {
    const { slotMs } = this;
    // The time must not reach the next slot while this one is still open.
    const withinMs = Math.min(performance.now() - this.startMs, slotMs - 0.001);
    return (this.host.bank.slot - this.firstSlot) * slotMs + withinMs;
  }

  start(held: boolean): void {
    this.startMs = performance.now();
    this.firstSlot = this.host.bank.slot;
    this.hold(held);
    if (this.slotMs > 0) this.tick();
  }

  /** Call it at every step. The built-in pack gets progress messages only while transactions are pending. */
  resumeProgress(isHosting: boolean): void {
    const hasLoggedOn = isHosting && !this.isHosting;
    this.isHosting = isHosting;
    if (hasLoggedOn || (this.isIdle && this.pending.count > 0)) this.tick();
  }

  /**
   * Without a clock: sends an external scheduler the next step of the slot at once. Returns false if there is none, so
   * that the slot may end.
   */
  stepProgress(): boolean {
    if (!this.isHosting || this.isHeld || this.percent >= LAST_STEP) return false;
    this.percent += PROGRESS_STEP;
    this.hold(false);
    return true;
  }

  stopClock(): void {
    this.isStopped = true;
    clearTimeout(this.timer);
    clearTimeout(this.secondTimer);
    clearTimeout(this.lateTimer);
    this.lateTimer = undefined;
    this.endGate.open();
    this.realTime = undefined;
  }

  /** Idle slots still pass, without a clock too: clients wait for a later slot, or for a new blockhash. */
  makeInstant(): void {
    this.isInstant = true;
    if (this.slotMs === 0 && !this.isStopped) {
      this.lateTimer ??= setTimeout(() => {
        if (!this.isChanging) this.end().catch(this.onError);
      }, SLOT_MILLISECONDS);
    }
    this.host.session.packBell.ring();
  }

  /** Where slots are instant, resolves once the open one has ended, if anything has happened in it. */
  settled(): Promise<void> | undefined {
    return this.isInstant && this.isUsed && !this.isStopped ? this.endGate.wait() : undefined;
  }

  keepRealTime(): Promise<void> {
    return this.exclusively((bank) => {
      this.realTime ??= new RealTimeClock(bank);
      this.updateTime(bank);
    });
  }

  hold(held: boolean): void {
    this.isHeld = held;
    const leaderState = held ? LeaderState.LEADER_STARTING : LeaderState.LEADER_READY;
    this.host.announce({ leaderState, percent: this.percent, targetMs: this.slotMs });
  }

  /** Lets running batches finish, settles them, and calls `work`, which must be synchronous. */
  exclusively<T>(work: (bank: Bank) => T): Promise<T> {
    return this.host.exclusively((bank) => {
      this.pending.readCommits();
      return work(bank);
    });
  }

  setAccounts(accounts: Iterable<readonly [string, Account]>): Promise<void> {
    return this.exclusively((bank) => {
      for (let [address, account] of accounts) {
        const isClock = address === Address.CLOCK_SYSVAR;
        if (isClock) this.warpToClock(bank, account);
        if (isClock && this.realTime) account = this.realTime.set(bank, account);
        else bank.setAccount(address, account);
        this.accountsSet = true;
        for (const observer of this.pending.observers) observer.account?.(address, account, bank.slot);
      }
      if (this.isInstant) this.host.session.packBell.ring();
    });
  }

  /** The open slot is then that of the snapshot, as it was, and its time starts again. */
  restore(snapshot: BankSnapshot): Promise<void> {
    return this.exclusively((bank) => {
      const { slot } = bank;
      bank.restore(snapshot);
      this.warpedBlock = undefined;
      this.accountsSet = this.withAccountsSet.has(snapshot);
      this.emptyInARow = 0;
      this.startMs = performance.now();
      this.percent = 0;
      this.lateTimer?.refresh();
      this.realTime?.restart(bank);
      // A moment with no bank makes pack start its count of the block again.
      this.host.announce({ leaderState: LeaderState.NOT_LEADER, percent: 0, targetMs: 0 });
      this.hold(this.isHeld);
      for (const observer of this.pending.observers) observer.restore?.(bank, snapshot, slot);
      this.endGate.open();
      this.host.session.packBell.ring();
    });
  }

  snapshot(): Promise<BankSnapshot> {
    return this.exclusively((bank) => {
      const snapshot = bank.snapshot();
      if (this.accountsSet) this.withAccountsSet.add(snapshot);
      for (const observer of this.pending.observers) observer.snapshot?.(snapshot);
      return snapshot;
    });
  }

  /** Ends the open slot, and starts `next`, or the one after. */
  async end(next?: number): Promise<Block> {
    this.changes++;
    try {
      return await this.exclusively((bank) => this.advance(bank, next ?? bank.slot + 1));
    } finally {
      this.changes--;
      this.host.session.packBell.ring();
    }
  }

  /** A Clock with a later slot advances the chain to that slot. */
  private warpToClock(bank: Bank, { data }: Account): void {
    const slot = Number(decodeClock(data)?.slot ?? 0);
    if (slot <= bank.slot || !bank.state.rules.clockKeepsFields) return;
    this.warpedBlock = this.advance(bank, slot);
    this.host.session.packBell.ring();
  }

  /** A slot's time follows the machine's until something happens in it, and is fixed from then on. */
  private updateTime(bank: Bank): void {
    if (this.realTime === undefined) return;
    const account = this.isUsed ? undefined : this.realTime.update(bank);
    if (account) for (const observer of this.pending.observers) observer.clock?.(account);
    // It rejects only once the engine has stopped.
    const again = (): void => void this.exclusively((open) => this.updateTime(open)).catch(() => {});
    clearTimeout(this.secondTimer);
    this.secondTimer = setTimeout(again, this.realTime.nextSecondMs).unref();
  }

  private advance(bank: Bank, next: number): Block {
    const block = bank.advanceTo(next);
    this.warpedBlock = undefined;
    this.accountsSet = false;
    this.emptyInARow = block.transactions > 0 ? 0 : this.emptyInARow + 1;
    // A late timer shortens the next slot, unless that would take half of it.
    const now = performance.now();
    const due = this.startMs + this.slotMs;
    this.startMs = now >= due && now < due + this.slotMs / 2 ? due : now;
    this.percent = 0;
    this.lateTimer?.refresh();
    this.hold(this.isHeld);
    try {
      for (const observer of this.pending.observers) observer.block?.(block, bank);
      this.updateTime(bank);
    } catch (error) {
      this.onError(error);
    }
    this.endGate.open();
    return block;
  }

  private tick(): void {
    clearTimeout(this.timer);
    if (this.isStopped) return;
    const isTimed = this.slotMs > 0 && !Number.isNaN(this.startMs);
    if (!isTimed && !this.isHosting) return;
    if (!isTimed && !this.stepProgress()) this.hold(this.isHeld);
    this.timer = setTimeout(() => this.tick(), isTimed ? this.followClock() : UNTIMED_STEP_MS);
  }

  /** Reports the slot's progress, or ends it. Returns the time until the next tick. */
  private followClock(): number {
    const { slotMs } = this;
    const elapsedMs = performance.now() - this.startMs;
    const isRunning = elapsedMs < slotMs && !this.isChanging;
    const stepMs = (slotMs * PROGRESS_STEP) / 100;
    this.isIdle = isRunning && this.pending.count === 0 && !this.isHosting;
    if (!isRunning) {
      if (!this.isChanging) this.end().catch(this.onError);
      return stepMs;
    }
    if (this.isIdle) return Math.ceil(slotMs - elapsedMs);
    this.percent = Math.floor((elapsedMs / slotMs) * 100);
    this.hold(this.isHeld);
    return Math.ceil(stepMs - (elapsedMs % stepMs));
  }
}
