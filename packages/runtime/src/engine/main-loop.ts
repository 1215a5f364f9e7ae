import { setImmediate } from "node:timers/promises";
import { codedError, Reason } from "#bindings";
import { type Pack, PolicyError } from "#scheduler";
import type { WorkerHost } from "#worker";
import { Gate } from "./gate.js";
import type { Ingress } from "./ingress.js";
import type { PendingTransactions } from "./pending-transactions.js";
import type { Slots } from "./slots.js";

/** Longer than a blockhash lives and than pack retries: only a policy can keep a transaction waiting this long. */
const MAX_EMPTY_SLOTS = 200;

/** `Pack`, or something that runs in its place: the replay loop, or the switch to an external scheduler. */
export interface Scheduler
  extends Pick<Pack, "step" | "idle" | "buffered" | "wakeInMs" | "stop" | "abandon"> {
  /** Another process schedules just now. */
  readonly isExternal?: boolean;
  /** Called when idle, once all input has its outcome. False keeps the engine from closing yet. */
  mayClose?(): boolean;
}

/** What still runs on closing: all that was accepted, what fits the open slot, or only the batches that are running. */
export type CloseMode = "drain" | "slot" | "now";

export interface MainLoopOptions {
  /** Pack each block from a full buffer: schedule and end slots only once it is full, or `drain` is awaited. */
  gather?: boolean;
  /** Closing does not end the open slot, for an owner that ends slots itself. */
  leavesSlotOpen?: boolean;
  /** With a clock, too, a full buffer makes submissions wait, and evicts nothing. */
  lossless?: boolean;
}

/** Steps verification, the scheduler and the reading of results in turn, and sleeps when none has work. */
export class MainLoop {
  readonly closed: Promise<void>;
  failure: Error | undefined = undefined;
  private readonly roomGate = new Gate();
  private readonly drainGate = new Gate();
  private closing: CloseMode | undefined = undefined;
  /** The loop will look for work again without its doorbell being rung. */
  private isAwake = true;
  private readonly reject = (offset: number, _length: number, reason: number): void =>
    this.pending.finished(offset, reason);

  constructor(
    private readonly host: WorkerHost,
    private readonly pending: PendingTransactions,
    private readonly ingress: Ingress,
    private readonly slots: Slots,
    private readonly scheduler: Scheduler,
    private readonly options: MainLoopOptions,
  ) {
    this.closed = this.run();
  }

  get isClosing(): boolean {
    return this.closing !== undefined;
  }

  readonly fail = (error: unknown): void => {
    this.failure ??= error instanceof Error ? error : codedError("ERR_INTERNAL", String(error));
    void this.close("now");
  };

  /** Resolves when a submission that found no room should be tried again. */
  room(): Promise<void> {
    this.wake();
    return this.isClosing ? Promise.resolve() : this.roomGate.wait();
  }

  /** Resolves once no transaction is pending. */
  drain(): Promise<void> {
    this.wake();
    return this.isClosing ? this.closed : this.drainGate.wait();
  }

  close(how: CloseMode): Promise<void> {
    if (this.closing !== "now" && (this.closing === undefined || how !== "drain")) this.closing = how;
    this.roomGate.open();
    this.host.session.packBell.ring();
    return this.closed;
  }

  /** Returns whether anything moved. */
  advanceVerification(): boolean {
    return this.host.sigverifyStage.advance(this.reject);
  }

  wake(): void {
    if (this.isAwake) return;
    this.isAwake = true;
    this.host.session.packBell.ring();
  }

  private async run(): Promise<void> {
    const { packBell } = this.host.session;
    try {
      await setImmediate();
      for (let seen = packBell.read(); this.closing !== "now"; seen = packBell.read()) {
        const worked = this.step();
        for (const observer of this.pending.observers) {
          const pause = observer.throttle?.();
          if (pause !== undefined) await pause;
        }
        if (worked) await setImmediate();
        else await packBell.waitAsync(seen, this.scheduler.wakeInMs);
      }
    } catch (error) {
      this.fail(error);
    }
    await this.shutDown();
  }

  /** Returns whether there may be more to do at once. */
  private step(): boolean {
    const { host, pending, scheduler } = this;
    if (host.failure) throw host.failure;
    this.isAwake = false;
    this.slots.resumeProgress(scheduler.isExternal === true);
    host.flushProgress();
    host.waiting = pending.count;
    let worked = this.advanceVerification();
    worked = pending.readCommits() || worked;
    worked = scheduler.step() || worked;
    if (this.roomGate.isAwaited && this.ingress.hasRoom) this.roomGate.open();
    else if (!this.slots.isChanging && scheduler.idle) this.onIdle();
    return worked;
  }

  /** Nothing is running, and nothing that pack holds can run now. */
  private onIdle(): void {
    const { slots, closing } = this;
    const { sigverifyStage, session } = this.host;
    if (this.pending.count === 0 && closing === "drain" && slots.isHeld && this.scheduler.isExternal) {
      // It needs an open slot for the transactions that it brings itself.
      slots.hold(false);
      return;
    }
    if (this.pending.count === 0) {
      slots.emptyInARow = 0;
      if (closing !== undefined) {
        if (closing !== "drain" || this.scheduler.mayClose?.() !== false) void this.close("now");
      } else if (this.drainGate.isAwaited && this.options.gather) slots.hold(true);
      else if (slots.isInstant && slots.isUsed) slots.end().catch(this.fail);
      this.drainGate.open();
      return;
    }
    const inputWaits = closing !== undefined || this.drainGate.isAwaited || this.roomGate.isAwaited;
    const isFull = session.tpuToPack.room() < session.tpuToPack.capacity;
    const hasAll = isFull || (sigverifyStage.size === 0 && inputWaits);
    if (slots.isHeld) {
      if (hasAll) slots.hold(false);
    } else if (closing === "slot") {
      if (hasAll) void this.close("now");
    } else if (this.scheduler.buffered > 0 && (hasAll || !this.options.gather)) {
      if (slots.slotMs === 0 || this.options.lossless) this.checkStall();
      const endsNow = slots.slotMs === 0 || (slots.isInstant && slots.isUsed);
      if (endsNow && !slots.stepProgress()) slots.end().catch(this.fail);
    }
  }

  private checkStall(): void {
    const { slots, scheduler } = this;
    // An external scheduler has a watchdog of its own.
    if (scheduler.isExternal || slots.isUsed) slots.emptyInARow = 0;
    if (slots.emptyInARow < MAX_EMPTY_SLOTS) return;
    throw new PolicyError(
      `the policy has scheduled none of ${scheduler.buffered} waiting transactions for ${MAX_EMPTY_SLOTS} slots`,
    );
  }

  private async shutDown(): Promise<void> {
    const { host, pending, slots } = this;
    slots.stopClock();
    host.bankOpen = false;
    // A worker may be waiting for room in the commit log.
    const reader = setInterval(() => pending.readCommits(), 1);
    try {
      this.scheduler.stop();
      const endsSlot = this.failure === undefined && !this.options.leavesSlotOpen;
      if (endsSlot && (await slots.exclusively(() => slots.isUsed))) await slots.end();
    } catch (error) {
      this.fail(error);
    }
    await host.close();
    clearInterval(reader);
    pending.readCommits();
    try {
      this.scheduler.abandon(Reason.RUNTIME_CLOSED);
    } catch (error) {
      this.fail(error);
    }
    host.sigverifyStage.abandon(Reason.RUNTIME_CLOSED, this.reject);
    this.drainGate.open();
  }
}
