// Runs in place of `Pack`, and switches between an external scheduler and a built-in pack. The built-in one gets what
// arrives while no scheduler is logged on, what a scheduler leaves unfinished, and all bundles, which the bindings
// cannot express. The two never have batches in flight at the same time, so each reply has one possible reader.
import {
  createRing,
  LeaderState,
  openConsumer,
  openProducer,
  type PackSession,
  type Producer,
  Progress,
  TpuFlags,
  TpuToPack,
  type ValidatorSession,
} from "#bindings";
import { DEFAULT_CAPACITY, Pack, type PackObserver, type PackOptions } from "#scheduler";
import { ExternalSession, type ExternalSessionOptions } from "./external-session.js";
import type { Arrival } from "./transaction-table.js";

const PROGRESS_CAPACITY = 16;
/** Deliveries in one step, so that replies do not wait long. */
const MAX_DELIVERIES = 1024;

export interface SchedulerSwitchOptions
  extends PackOptions,
    Pick<ExternalSessionOptions, "timeoutMs" | "warn" | "chain" | "conduct"> {
  /** Called when it stops. `adopt` must not be called afterwards. */
  onStop(): void;
}

export class SchedulerSwitch {
  private readonly pack: Pack;
  private readonly packFeed: Producer<TpuToPack>;
  private readonly packProgress: Producer<Progress>;
  private readonly externalOptions: ExternalSessionOptions;
  private readonly onStop: () => void;
  private external: ExternalSession | undefined;
  /** A scheduler that has logged on, and waits for the previous one's batches to return. */
  private successor: ValidatorSession | undefined;
  /** A stack that is read before the session's ring: reclaimed transactions, or a bundle that is held back. */
  private waiting: Arrival[] = [];
  private readonly arrival: Arrival = { offset: 0, length: 0, flags: 0, source: undefined };
  /** The latest progress message, less the cost of what was included since. The flags say who still needs it. */
  private readonly progress = new Progress(new ArrayBuffer(Progress.SIZE));
  private hasProgress = false;
  private packNeedsProgress = false;
  private externalNeedsProgress = false;
  private isStopped = false;
  private abandonedFor = 0;

  constructor(
    private readonly session: PackSession,
    options: SchedulerSwitchOptions,
  ) {
    const { timeoutMs, warn, chain, conduct, onStop, ...packOptions } = options;
    this.onStop = onStop;
    const observer: PackObserver = {
      finished: (offset, reason, costUnits) => {
        this.progress.remainingCostUnits -= costUnits;
        options.observer?.finished(offset, reason, costUnits);
      },
    };
    const feed = createRing("spsc", TpuToPack, 2 * session.tpuToPack.capacity);
    const progress = createRing("spsc", Progress, PROGRESS_CAPACITY);
    this.packFeed = openProducer(feed, TpuToPack);
    this.packProgress = openProducer(progress, Progress);
    this.pack = new Pack(
      { ...session, tpuToPack: openConsumer(feed, TpuToPack), progress: openConsumer(progress, Progress) },
      {
        ...packOptions,
        observer: {
          finished(offset, reason, costUnits) {
            conduct.leftToBuiltIn++;
            observer.finished(offset, reason, costUnits);
          },
        },
      },
    );
    // Where pack would evict, the external scheduler gets everything and evicts by itself.
    const capacity = options.whenFull === "evict" ? Infinity : (options.capacity ?? DEFAULT_CAPACITY);
    this.externalOptions = {
      observer,
      chain,
      conduct,
      capacity,
      timeoutMs,
      warn,
      hasEnd: capacity < Infinity,
    };
  }

  get buffered(): number {
    return this.packHolds + this.waiting.length + (this.external?.table.open ?? 0);
  }

  get idle(): boolean {
    const { external } = this;
    if (this.abandonedFor !== 0) return true;
    if (!this.pack.idle) return false;
    if (this.isStopped) return !external?.inFlight;
    if (this.successor || external?.idle === false || this.session.progress.pending() > 0) return false;
    if (this.waiting.length === 0 && this.session.tpuToPack.pending() === 0) return true;
    if (!external) return !this.packHasRoom;
    return !(this.bundleWaits ? this.mayPassBundle : external.hasRoom);
  }

  get isExternal(): boolean {
    return this.external?.isLive === true;
  }

  get wakeInMs(): number {
    return Math.min(this.pack.wakeInMs, this.external?.wakeInMs ?? Infinity);
  }

  mayClose(): boolean {
    return !this.external?.isLive || this.external.mayClose();
  }

  /** Switches to a scheduler that has logged on. As in Agave, it replaces any other. */
  adopt(scheduler: ValidatorSession): void {
    this.successor?.close();
    this.successor = scheduler;
    this.external?.end();
    this.session.bell.ring();
  }

  step(): boolean {
    if (this.abandonedFor !== 0) return this.finishWaiting();
    let worked = this.switchScheduler();
    if (this.external?.step(this.pack.idle)) worked = true;
    if (this.forwardProgress()) worked = true;
    if (!this.isStopped && (this.external ? this.feedExternal(this.external) : this.feedPack(Infinity)))
      worked = true;
    if (!this.external?.inFlight && this.pack.step()) worked = true;
    return worked || (this.external?.isLive === false && this.external.inFlight === 0);
  }

  stop(): void {
    this.isStopped = true;
    this.onStop();
    this.pack.stop();
    this.external?.end();
    this.successor?.close();
    this.successor = undefined;
  }

  abandon(reason: number): void {
    this.stop();
    this.reclaim();
    this.pack.abandon(reason);
    this.abandonedFor = reason;
    this.finishWaiting();
  }

  private get packHolds(): number {
    return this.pack.buffered + this.packFeed.capacity - this.packFeed.room();
  }

  /** Enough for any bundle, which has to be published whole. */
  private get packHasRoom(): boolean {
    return this.packFeed.room() >= this.session.tpuToPack.capacity;
  }

  private get bundleWaits(): boolean {
    return this.waiting.length > 0 && (this.waiting[this.waiting.length - 1].flags & TpuFlags.BUNDLED) !== 0;
  }

  /** Only within a slot: otherwise the transactions ahead of the bundle could not have been scheduled yet. */
  private get mayPassBundle(): boolean {
    return this.progress.leaderState === LeaderState.LEADER_READY && this.packHasRoom;
  }

  private switchScheduler(): boolean {
    const { external, successor } = this;
    if (external ? external.isLive || external.inFlight > 0 : !successor) return false;
    if (external?.fault) {
      this.externalOptions.conduct.losses.push(external.fault);
      const next = successor ? "the next one" : "the built-in pack";
      this.externalOptions.warn(
        `lost the scheduler: ${external.fault}; ${next} takes over its ${external.table.open} transactions`,
      );
    }
    this.reclaim();
    this.successor = undefined;
    this.external = successor && new ExternalSession(this.session, successor, this.externalOptions);
    this.externalNeedsProgress = this.packNeedsProgress = this.hasProgress;
    return true;
  }

  private reclaim(): void {
    if (this.external) this.waiting = this.waiting.concat(this.external.reclaim().reverse());
    this.external = undefined;
  }

  private forwardProgress(): boolean {
    const { progress, external } = this;
    const messages = this.session.progress;
    let worked = false;
    for (let message = messages.next(); message !== undefined; message = messages.next()) {
      progress.copyFrom(message);
      worked = this.hasProgress = this.externalNeedsProgress = this.packNeedsProgress = true;
    }
    messages.release();
    if (this.externalNeedsProgress && external?.announce(progress)) this.externalNeedsProgress = false;
    // A message wakes pack, and the external scheduler then has to wait for it.
    if (this.packNeedsProgress && this.packHolds > 0 && this.packProgress.claim()?.copyFrom(progress)) {
      this.packProgress.publish();
      this.packNeedsProgress = false;
      worked = true;
    }
    return worked;
  }

  /** A bundle waits until the scheduler is done with the transactions before it, and later ones wait for the bundle. */
  private feedExternal(external: ExternalSession): boolean {
    if (!this.pack.idle) return false;
    if (this.bundleWaits) return external.idle && this.mayPassBundle && this.feedPack(1);
    let count = 0;
    for (; count < MAX_DELIVERIES && external.hasRoom && !this.bundleWaits; count++) {
      const arrival = this.nextArrival();
      if (arrival === undefined) break;
      if (arrival.flags & TpuFlags.BUNDLED) this.holdBundle(arrival);
      else external.deliver(arrival);
    }
    if (count === 0) return false;
    this.session.tpuToPack.release();
    external.flush();
    return true;
  }

  private holdBundle(first: Arrival): void {
    const members: Arrival[] = [];
    for (let member: Arrival | undefined = first; member !== undefined; ) {
      members.unshift({ ...member, source: undefined });
      member = member.flags & TpuFlags.BUNDLE_CONTINUES ? this.nextArrival() : undefined;
    }
    this.waiting = members;
  }

  /** Passes on up to `most` transactions, and the rest of a bundle that it has begun. */
  private feedPack(most: number): boolean {
    let count = 0;
    for (let flags = 0; flags & TpuFlags.BUNDLE_CONTINUES || (count < most && this.packHasRoom); count++) {
      const arrival = this.nextArrival();
      if (arrival === undefined) break;
      const message = this.packFeed.claim() as TpuToPack;
      message.transactionOffset = arrival.offset;
      message.transactionLength = arrival.length;
      message.flags = flags = arrival.flags;
    }
    if (count === 0) return false;
    this.session.tpuToPack.release();
    this.packFeed.publish();
    this.forwardProgress();
    return true;
  }

  /** The result is valid until the next call. */
  private nextArrival(): Arrival | undefined {
    if (this.waiting.length > 0) return this.waiting.pop();
    const message = this.session.tpuToPack.next();
    if (message === undefined) return undefined;
    const { arrival } = this;
    arrival.offset = message.transactionOffset;
    arrival.length = message.transactionLength;
    arrival.flags = message.flags;
    arrival.source = message;
    return arrival;
  }

  /** After `abandon`, pack rejects each transaction that it receives. */
  private finishWaiting(): boolean {
    let worked = false;
    while (this.feedPack(Infinity)) {
      this.pack.step();
      worked = true;
    }
    return worked;
  }
}
