import type { BlockLimits } from "#bindings";
import { DEFAULT_CAPACITY, SchedulerCore } from "../core/scheduler-core.js";
import type { PolicyFactory, TransactionId } from "../policy.js";
import { SimulatedBuffer } from "./simulated-buffer.js";
import { type Placement, type Simulation, summarise } from "./summary.js";
import { durationOf, packTimeOf, type TimingModel } from "./timing-model.js";
import { arrivalOf, fitsBlocks, type SimulatedWorkload } from "./workload.js";

export interface SimulationOptions {
  readonly policy: PolicyFactory;
  readonly workers: number;
  readonly limits: BlockLimits;
  readonly model: TimingModel;
  /** Without it there is one slot, which ends when nothing more fits. */
  readonly slotMs?: number;
}

interface SimulatedReply {
  /** When pack can read it. */
  readonly time: number;
  readonly transactions: readonly TransactionId[];
  /** False if its slot was over before the worker came to it. */
  readonly hasRun: boolean;
}

/** With a clock, this share of pack's time for a transaction is spent on receiving it, included or not. */
const RECEIVING_SHARE = 1 / 2;
/** Pack receives no more than this between two passes. */
const MAX_RECEIVED = 2048;

/**
 * Packs a workload with the real scheduling core and policy, and virtual workers on a virtual clock.
 *
 * Pack is one thread: it reads every reply and transaction that has come, runs a pass, and pays for all of it. A worker
 * runs its batches in order, and answers each as a whole. With `slotMs`, blocks are paced, and the last is that of the
 * slot in which the last transaction arrives, or the next if the blocks so far have room for the whole workload.
 */
export function simulate(workload: SimulatedWorkload, options: SimulationOptions): Simulation {
  return new Simulator(workload, options).run();
}

/** Times are in nanoseconds. */
class Simulator {
  private readonly core: SchedulerCore;
  private readonly buffer: SimulatedBuffer;
  private readonly placements: Placement[] = [];
  /** Per worker, oldest first. */
  private readonly replies: SimulatedReply[][];
  private readonly freeAt: Float64Array;
  private readonly slotNs: number;
  private readonly receivingShare: number;
  private readonly arrivalSlots: number;
  private readonly lastSlot: number;
  private slot = 0;
  private received = 0;
  private now = 0;
  private packTime = 0;
  private makespan = 0;
  /** `packTime` when the makespan ended. */
  private packTimeInMakespan = 0;
  private batches = 0;

  constructor(
    private readonly workload: SimulatedWorkload,
    private readonly options: SimulationOptions,
  ) {
    const { policy, workers, limits, slotMs } = options;
    const { length } = workload.transactions;
    this.slotNs = (slotMs ?? Infinity) * 1e6;
    this.receivingShare = slotMs === undefined ? 0 : RECEIVING_SHARE;
    this.arrivalSlots = length === 0 ? 1 : Math.floor(this.arrivalTime(length - 1) / this.slotNs) + 1;
    // What arrives at the very end of a slot cannot run in it. With excess demand, another block would hide the choice.
    const hasRoom = slotMs !== undefined && fitsBlocks(workload, limits, this.arrivalSlots);
    this.lastSlot = hasRoom ? this.arrivalSlots : this.arrivalSlots - 1;
    this.replies = Array.from({ length: workers }, () => []);
    this.freeAt = new Float64Array(workers);
    this.core = new SchedulerCore({
      workers,
      policy,
      limits,
      capacity: (slotMs === undefined ? length : Math.min(length, DEFAULT_CAPACITY)) + 1,
      send: (worker, ids, count) => this.send(worker, Array.from(ids.subarray(0, count))),
    });
    this.buffer = new SimulatedBuffer(this.core, workload);
    this.core.pacing.begin(0, slotMs ?? 0);
  }

  run(): Simulation {
    for (let time = 0; time < Infinity; time = this.nextEvent()) this.step(Math.max(this.now, time));
    const { placements, batches, buffer } = this;
    return summarise(this.workload, {
      ...this.options,
      placements,
      batches,
      slots: Math.max(this.arrivalSlots, (placements.at(-1)?.slot ?? 0) + 1),
      makespan: this.makespan / 1000,
      packTime: this.packTimeInMakespan / 1000,
      deferrals: buffer.deferrals.total,
      mostDeferrals: buffer.deferrals.most,
    });
  }

  private get isOpen(): boolean {
    return this.slot <= this.lastSlot;
  }

  private get slotEnd(): number {
    return (this.slot + 1) * this.slotNs;
  }

  private step(time: number): void {
    const { core } = this;
    this.now = time;
    if (core.pacing.isOn) core.pacing.advance(time / 1e6);
    for (const queue of this.replies) {
      while (queue.length > 0 && queue[0].time <= time) this.read(queue.shift() as SimulatedReply);
    }
    if (time >= this.slotEnd) this.beginSlot(Math.floor(time / this.slotNs));
    if (!this.isOpen) return;
    this.receive(time);
    if (core.pacing.isOn) core.pacing.advance(this.now / 1e6);
    core.schedule();
  }

  /** Infinity once nothing more will happen. */
  private nextEvent(): number {
    const { core, now } = this;
    let next = Infinity;
    for (const queue of this.replies) if (queue.length > 0) next = Math.min(next, queue[0].time);
    if (!this.isOpen) return next;
    if (core.table.size > 0) next = Math.min(next, this.slotEnd);
    if (core.isWaitingForPace) next = Math.min(next, now + 1e6 * this.core.pacing.waitMs(now / 1e6));
    return Math.min(next, this.arrivalTime(this.received));
  }

  private arrivalTime(index: number): number {
    const transaction = this.workload.transactions[index];
    return transaction === undefined ? Infinity : Math.round(1000 * arrivalOf(transaction));
  }

  private beginSlot(slot: number): void {
    this.slot = slot;
    this.core.newSlot();
    this.buffer.expire(slot);
    this.core.pacing.begin((slot * this.slotNs) / 1e6, this.slotNs / 1e6);
  }

  private receive(time: number): void {
    const end = this.receivingShare > 0 ? this.received + MAX_RECEIVED : Infinity;
    for (; this.received < end && this.arrivalTime(this.received) <= time; this.received++) {
      this.pay(
        this.receivingShare * packTimeOf(this.workload.transactions[this.received], this.options.model),
      );
      this.buffer.receive(this.received, this.slot);
    }
  }

  private send(worker: number, transactions: readonly TransactionId[]): void {
    const { buffer, slot } = this;
    const { model } = this.options;
    this.payForHalf(transactions);
    for (const id of transactions) buffer.sent(id);
    const hasRun = this.freeAt[worker] < this.slotEnd;
    let time = Math.max(this.freeAt[worker], this.now + model.messageNs);
    for (const id of hasRun ? transactions : []) {
      const start = time;
      time += durationOf(buffer.of(id), model);
      this.placements.push({
        transaction: buffer.indexes[id],
        worker,
        slot,
        start: start / 1000,
        end: time / 1000,
      });
    }
    this.freeAt[worker] = time;
    this.replies[worker].push({ time: time + model.messageNs, transactions, hasRun });
    this.batches++;
  }

  private read({ transactions, hasRun }: SimulatedReply): void {
    this.payForHalf(transactions);
    for (const id of transactions) {
      if (hasRun) this.buffer.complete(id);
      else this.buffer.retry(id);
    }
    if (!hasRun) return;
    this.makespan = this.now;
    this.packTimeInMakespan = this.packTime;
  }

  /** Sending a batch and reading its reply cost the same. */
  private payForHalf(batch: readonly TransactionId[]): void {
    const { model } = this.options;
    const time = batch.reduce((sum, id) => sum + packTimeOf(this.buffer.of(id), model), 0);
    this.pay((model.packBatchNs + (1 - this.receivingShare) * time) / 2);
  }

  private pay(time: number): void {
    this.now += time;
    this.packTime += time;
  }
}
