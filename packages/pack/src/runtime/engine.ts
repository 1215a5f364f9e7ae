// Pack, the worker pool and the slots, joined on one thread. Nothing here allocates for a transaction.

import { setImmediate } from "node:timers/promises";
import { joinAsPack, type PackSession, Reason, TpuFlags } from "#bindings";
import { Pack, type PackOptions, PolicyError, type PolicyFactory } from "#scheduler";
import { type Bank, type HostOptions, WorkerHost } from "#worker";
import { Admission } from "./admission.js";
import { Docket, type Ticket } from "./docket.js";
import type { Observer } from "./observer.js";
import { Slots } from "./slots.js";

/** More than a blockhash's life and than pack's retries: only a policy can keep a transaction waiting this long. */
const MAX_EMPTY_SLOTS = 200;
const NO_TICKET: Ticket = {};

/** What stands where `Pack` does. */
export type Scheduler = Pick<Pack, "step" | "idle" | "buffered" | "wakeInMs" | "stop" | "abandon">;

export interface EngineOptions extends Omit<HostOptions, "tracked"> {
  policy?: PolicyFactory;
  /** How many transactions pack buffers. */
  bufferSize?: number;
  /**
   * Makes it a live leader: slots end by the clock, blocks are paced, and a full buffer evicts.
   * Otherwise a slot ends when all that waits needs another.
   */
  slotMs?: number;
  /** Pack each block from a full buffer: schedule and end slots only once it is full, or `drain` is awaited. */
  gather?: boolean;
  /** Closing leaves the bank as it is, for an owner that ends the slots itself. */
  leavesSlotOpen?: boolean;
  scheduler?: (session: PackSession, options: PackOptions, engine: Engine) => Scheduler;
}

/** How much is still done on closing: all that was taken, what fits the open slot, or only what is running. */
export type Closing = "drain" | "slot" | "now";

/** A promise that many may await, and that is made only when someone does. */
class Gate {
  private promise: Promise<void> | undefined = undefined;
  private resolve: (() => void) | undefined = undefined;

  get isAwaited(): boolean {
    return this.promise !== undefined;
  }

  wait(): Promise<void> {
    this.promise ??= new Promise((resolve) => (this.resolve = resolve));
    return this.promise;
  }

  open(): void {
    this.promise = undefined;
    this.resolve?.();
  }
}

export class Engine {
  readonly host: WorkerHost;
  readonly slots: Slots;
  /** Resolves once the workers have started. Transactions may be submitted before. */
  readonly ready: Promise<void>;
  /** Resolves once every transaction has its outcome and the threads are gone, whether by `close` or by `failure`. */
  readonly closed: Promise<void>;
  failure: Error | undefined = undefined;
  private readonly docket: Docket;
  private readonly admission: Admission;
  private readonly scheduler: Scheduler;
  private readonly gathers: boolean;
  private readonly leavesSlotOpen: boolean;
  private readonly roomGate = new Gate();
  private readonly drainGate = new Gate();
  private closing: Closing | undefined = undefined;
  /** The pump will look for work without another ring. */
  private isAwake = true;
  private readonly fail = (error: unknown): void => {
    this.failure ??= error instanceof Error ? error : new Error(String(error));
    void this.close("now");
  };
  private readonly reject = (offset: number, _length: number, reason: number): void =>
    this.docket.finished(offset, reason);

  /** Until the first submission, the caller may still use `bank` directly. */
  constructor(bank: Bank, options: EngineOptions = {}) {
    const { policy, bufferSize, slotMs = 0, gather = false } = options;
    if (!(slotMs === 0 || (slotMs >= 10 && slotMs <= 60_000))) {
      throw new RangeError(`slotMs must be from 10 to 60,000, not ${slotMs}`);
    }
    // Sifting out bad transactions before they are scheduled handles each one twice. A live leader has to, since it
    // cannot let them evict good ones. Either way, the worker that runs a transaction makes every check.
    const { direct = slotMs === 0 && options.scheduler === undefined } = options;
    const host = new WorkerHost(bank, { ...options, tracked: true, direct });
    this.host = host;
    this.gathers = gather;
    this.leavesSlotOpen = options.leavesSlotOpen === true;
    this.docket = new Docket(host, this.fail);
    this.admission = new Admission(host, this.docket);
    this.slots = new Slots(host, this.docket, slotMs, this.fail);
    // One allocator for both ends makes every free a local one.
    const session = { ...joinAsPack(host.memory), allocator: host.session.allocator };
    const packOptions: PackOptions = {
      policy,
      limits: bank.genesis.limits,
      capacity: bufferSize,
      checks: direct ? "lookups" : "all",
      whenFull: slotMs > 0 ? "evict" : "wait",
      pace: slotMs > 0,
      observer: this.docket,
    };
    try {
      this.scheduler = options.scheduler?.(session, packOptions, this) ?? new Pack(session, packOptions);
    } catch (error) {
      void host.close();
      throw error;
    }
    this.slots.start(gather);
    this.closed = this.pump();
    this.ready = host.ready.catch(async (error: unknown) => {
      await this.closed;
      throw error;
    });
    this.ready.catch(() => {});
  }

  get isClosing(): boolean {
    return this.closing !== undefined;
  }

  /** Transactions that have been taken and have no outcome yet. */
  get pending(): number {
    return this.docket.count;
  }

  observe(observer: Observer): void {
    this.docket.observers.push(observer);
  }

  /**
   * Copies and takes a transaction; or returns false, and then `room` tells when to try again. Once the engine is
   * closing, the outcome is `RUNTIME_CLOSED`, at once.
   *
   * @param source the sender's IPv6 address, which must not change afterwards
   */
  submit(
    bytes: Uint8Array,
    ticket = NO_TICKET,
    tpuFlags: number = TpuFlags.NONE,
    source?: Uint8Array,
  ): boolean {
    if (this.closing !== undefined) this.docket.refuse(bytes, Reason.RUNTIME_CLOSED, ticket);
    else if (!this.admission.take(bytes, ticket, tpuFlags, source)) return false;
    this.wake();
    return true;
  }

  /** As `submit`, for transactions that are included together and in order, or not at all. */
  submitBundle(members: readonly Uint8Array[], tickets = members.map(() => NO_TICKET)): boolean {
    if (this.closing !== undefined) {
      for (const [member, bytes] of members.entries())
        this.docket.refuse(bytes, Reason.RUNTIME_CLOSED, tickets[member]);
    } else if (!this.admission.takeBundle(members, tickets)) return false;
    this.wake();
    return true;
  }

  room(): Promise<void> {
    this.wake();
    return this.isClosing ? Promise.resolve() : this.roomGate.wait();
  }

  /** Resolves once no transaction is pending. */
  drain(): Promise<void> {
    this.wake();
    return this.isClosing ? this.closed : this.drainGate.wait();
  }

  /** Takes nothing more, and ends the last slot. What does not get to run is `RUNTIME_CLOSED`. A later call can hurry it. */
  close(how: Closing = "drain"): Promise<void> {
    if (this.closing !== "now" && (this.closing === undefined || how !== "drain")) this.closing = how;
    this.roomGate.open();
    this.host.session.packBell.ring();
    return this.closed;
  }

  private wake(): void {
    if (this.isAwake) return;
    this.isAwake = true;
    this.host.session.packBell.ring();
  }

  private async pump(): Promise<void> {
    const { packBell } = this.host.session;
    try {
      await setImmediate();
      for (let seen = packBell.read(); this.closing !== "now"; seen = packBell.read()) {
        const worked = this.turn();
        for (const observer of this.docket.observers) {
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
  private turn(): boolean {
    const { host, docket, scheduler } = this;
    if (host.failure) throw host.failure;
    this.isAwake = false;
    if (docket.count > 0) this.slots.keepTime();
    host.flushProgress();
    let worked = host.intake.advance(this.reject);
    worked = docket.readCommits() || worked;
    worked = scheduler.step() || worked;
    if (this.roomGate.isAwaited && this.admission.hasRoom) this.roomGate.open();
    else if (!this.slots.isChanging && scheduler.idle) this.onIdle();
    return worked;
  }

  /** Nothing is running, and nothing that pack holds can run now. */
  private onIdle(): void {
    const { slots, closing } = this;
    const { intake, session } = this.host;
    if (this.docket.count === 0) {
      slots.emptyInARow = 0;
      if (closing !== undefined) void this.close("now");
      else if (this.drainGate.isAwaited && this.gathers) slots.hold(true);
      this.drainGate.open();
      return;
    }
    const inputWaits = closing !== undefined || this.drainGate.isAwaited || this.roomGate.isAwaited;
    const isFull = session.tpuToPack.room() < session.tpuToPack.capacity;
    const hasAll = isFull || (intake.size === 0 && inputWaits);
    if (slots.isHeld) {
      if (hasAll) slots.hold(false);
    } else if (closing === "slot") {
      if (hasAll) void this.close("now");
    } else if (slots.slotMs === 0 && this.scheduler.buffered > 0 && (hasAll || !this.gathers)) {
      if (slots.emptyInARow >= MAX_EMPTY_SLOTS) {
        throw new PolicyError(
          `the policy has scheduled none of ${this.scheduler.buffered} waiting transactions for ${MAX_EMPTY_SLOTS} slots`,
        );
      }
      slots.end().catch(this.fail);
    }
  }

  private async shutDown(): Promise<void> {
    const { host, docket, slots } = this;
    slots.stopClock();
    host.bankOpen = false;
    // A worker may be waiting for room in the commit log.
    const reader = setInterval(() => docket.readCommits(), 1);
    try {
      this.scheduler.stop();
      const endsSlot = this.failure === undefined && !this.leavesSlotOpen;
      if (endsSlot && (await slots.exclusively(() => slots.isUsed))) await slots.end();
    } catch (error) {
      this.fail(error);
    }
    await host.close();
    clearInterval(reader);
    docket.readCommits();
    try {
      this.scheduler.abandon(Reason.RUNTIME_CLOSED);
    } catch (error) {
      this.fail(error);
    }
    host.intake.abandon(Reason.RUNTIME_CLOSED, this.reject);
    this.drainGate.open();
  }
}
