// Stands where `Pack` stands, and has both an external scheduler and a built-in pack behind it. The built-in one gets
// whatever comes while there is no other, whatever another leaves behind, and all bundles, which the bindings cannot
// express. The two never have batches with the workers at the same time, so each reply has one possible reader.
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
import { Relay, type RelayOptions } from "./external-session.js";
import type { Arrival } from "./transaction-table.js";

const PROGRESS_CAPACITY = 16;
/** Deliveries in one step, so that replies do not wait long. */
const MAX_DELIVERIES = 1024;

export interface BridgeOptions extends PackOptions, Pick<RelayOptions, "timeoutMs" | "warn"> {
  /** From then on `adopt` must not be called. */
  onStop(): void;
}

export class Bridge {
  private readonly pack: Pack;
  private readonly packFeed: Producer<TpuToPack>;
  private readonly packProgress: Producer<Progress>;
  private readonly relayOptions: RelayOptions;
  private readonly onStop: () => void;
  private relay: Relay | undefined;
  /** Has logged on, and waits for the last one's batches to come back. */
  private successor: ValidatorSession | undefined;
  /** What goes before the session's ring, the next one last: recalled transactions, or a bundle that waits. */
  private waiting: Arrival[] = [];
  private readonly arrival: Arrival = { offset: 0, length: 0, flags: 0, source: undefined };
  /** The latest message, less the cost of what was included since, and who has yet to hear it. */
  private readonly progress = new Progress(new ArrayBuffer(Progress.SIZE));
  private hasProgress = false;
  private packNeedsProgress = false;
  private relayNeedsProgress = false;
  private isStopped = false;
  private abandonedFor = 0;

  constructor(
    private readonly session: PackSession,
    options: BridgeOptions,
  ) {
    const { timeoutMs, warn, onStop, ...packOptions } = options;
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
      { ...packOptions, observer },
    );
    // Where pack would evict, that choice is the scheduler's.
    const capacity = options.whenFull === "evict" ? Infinity : (options.capacity ?? DEFAULT_CAPACITY);
    this.relayOptions = { observer, capacity, timeoutMs, warn };
  }

  get buffered(): number {
    return this.packHolds + this.waiting.length + (this.relay?.loans.open ?? 0);
  }

  get idle(): boolean {
    const { relay } = this;
    if (this.abandonedFor !== 0) return true;
    if (!this.pack.idle) return false;
    if (this.isStopped) return !relay?.inFlight;
    if (this.successor || relay?.idle === false || this.session.progress.pending() > 0) return false;
    if (this.waiting.length === 0 && this.session.tpuToPack.pending() === 0) return true;
    if (!relay) return !this.packHasRoom;
    return !(this.bundleWaits ? this.mayPassBundle : relay.hasRoom);
  }

  get wakeInMs(): number {
    return Math.min(this.pack.wakeInMs, this.relay?.wakeInMs ?? Infinity);
  }

  /** Gives the turn to a scheduler that has logged on. As in Agave, it replaces any other. */
  adopt(scheduler: ValidatorSession): void {
    this.successor?.close();
    this.successor = scheduler;
    this.relay?.end();
    this.session.bell.ring();
  }

  step(): boolean {
    if (this.abandonedFor !== 0) return this.finishWaiting();
    let worked = this.changeTurns();
    if (this.relay?.step(this.pack.idle)) worked = true;
    if (this.passOnProgress()) worked = true;
    if (!this.isStopped && (this.relay ? this.feedRelay(this.relay) : this.feedPack(Infinity))) worked = true;
    if (!this.relay?.inFlight && this.pack.step()) worked = true;
    return worked || (this.relay?.isLive === false && this.relay.inFlight === 0);
  }

  stop(): void {
    this.isStopped = true;
    this.onStop();
    this.pack.stop();
    this.relay?.end();
    this.successor?.close();
    this.successor = undefined;
  }

  abandon(reason: number): void {
    this.stop();
    this.recall();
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

  /** Outside a slot, what came before it has not had its chance. */
  private get mayPassBundle(): boolean {
    return this.progress.leaderState === LeaderState.LEADER_READY && this.packHasRoom;
  }

  private changeTurns(): boolean {
    const { relay, successor } = this;
    if (relay ? relay.isLive || relay.inFlight > 0 : !successor) return false;
    if (relay?.fault) {
      const heir = successor ? "the next one" : "the built-in pack";
      this.relayOptions.warn(
        `lost the scheduler: ${relay.fault}; ${heir} takes over its ${relay.loans.open} transactions`,
      );
    }
    this.recall();
    this.successor = undefined;
    this.relay = successor && new Relay(this.session, successor, this.relayOptions);
    this.relayNeedsProgress = this.packNeedsProgress = this.hasProgress;
    return true;
  }

  private recall(): void {
    if (this.relay) this.waiting = this.waiting.concat(this.relay.recall().reverse());
    this.relay = undefined;
  }

  private passOnProgress(): boolean {
    const { progress, relay } = this;
    const messages = this.session.progress;
    let worked = false;
    for (let message = messages.next(); message !== undefined; message = messages.next()) {
      progress.copyFrom(message);
      worked = this.hasProgress = this.relayNeedsProgress = this.packNeedsProgress = true;
    }
    messages.release();
    if (this.relayNeedsProgress && relay?.announce(progress)) this.relayNeedsProgress = false;
    // A message wakes pack, and the external scheduler then has to wait for it.
    if (this.packNeedsProgress && this.packHolds > 0 && this.packProgress.claim()?.copyFrom(progress)) {
      this.packProgress.publish();
      this.packNeedsProgress = false;
      worked = true;
    }
    return worked;
  }

  /** A bundle waits for all before it to have their chance, and all after it wait for the bundle. */
  private feedRelay(relay: Relay): boolean {
    if (!this.pack.idle) return false;
    if (this.bundleWaits) return relay.idle && this.mayPassBundle && this.feedPack(1);
    let count = 0;
    for (; count < MAX_DELIVERIES && relay.hasRoom && !this.bundleWaits; count++) {
      const arrival = this.nextArrival();
      if (arrival === undefined) break;
      if (arrival.flags & TpuFlags.BUNDLED) this.holdBundle(arrival);
      else relay.deliver(arrival);
    }
    if (count === 0) return false;
    this.session.tpuToPack.release();
    relay.flush();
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
    this.passOnProgress();
    return true;
  }

  /** The result is good until the next call. */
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

  /** An abandoned pack finishes whatever it is fed. */
  private finishWaiting(): boolean {
    let worked = false;
    while (this.feedPack(Infinity)) {
      this.pack.step();
      worked = true;
    }
    return worked;
  }
}
