import type { BlockLimits } from "#bindings";
import { SchedulerCore } from "../core/scheduler-core.js";
import type { PolicyFactory, TransactionId } from "../policy.js";
import { type Placement, type SimulatedBlock, summarise } from "./summary.js";
import {
  DEFAULT_TIMING,
  durationOf,
  memberCount,
  type SimulatedWorkload,
  type TimingModel,
} from "./workload.js";

export interface SimulationOptions {
  readonly policy: PolicyFactory;
  readonly workers: number;
  readonly limits: BlockLimits;
  readonly model?: TimingModel;
}

interface SimulatedReply {
  /** When pack can read it, in nanoseconds. */
  readonly time: number;
  readonly transactions: readonly TransactionId[];
}

/**
 * Packs one block with the real scheduling core and policy, and virtual workers on a virtual clock. All
 * transactions are buffered when the slot begins, and it ends when the policy has nothing more that fits.
 *
 * Pack is one thread: it reads every reply that has come, runs a pass, and pays for both, half on sending
 * and half on reading. A worker runs its batches in order, and answers each as a whole.
 */
export function simulate(workload: SimulatedWorkload, options: SimulationOptions): SimulatedBlock {
  const { policy, workers, limits, model = DEFAULT_TIMING } = options;
  const { transactions } = workload;
  const placements: Placement[] = [];
  /** Per worker, oldest first. */
  const replies = Array.from({ length: workers }, (): SimulatedReply[] => []);
  const freeAt = new Float64Array(workers);
  /** By the core's id: the index in the workload. */
  const indexes = new Int32Array(transactions.length);
  let now = 0;
  let packTime = 0;
  let batches = 0;

  function payForHalf(batch: readonly TransactionId[]): void {
    const members = batch.reduce((sum, id) => sum + memberCount(transactions[indexes[id]]), 0);
    const time = (model.packBatchNs + members * model.packTransactionNs) / 2;
    now += time;
    packTime += time;
  }

  function send(worker: number, ids: Int32Array, count: number): void {
    const batch = Array.from(ids.subarray(0, count));
    payForHalf(batch);
    let time = Math.max(freeAt[worker], now + model.messageNs);
    for (const id of batch) {
      const start = time;
      time += durationOf(transactions[indexes[id]], model);
      placements.push({ transaction: indexes[id], worker, start: start / 1000, end: time / 1000 });
    }
    freeAt[worker] = time;
    replies[worker].push({ time: time + model.messageNs, transactions: batch });
    batches++;
  }

  const core = new SchedulerCore({
    workers,
    policy,
    limits,
    capacity: Math.max(1, transactions.length),
    send,
  });
  for (let index = 0; index < transactions.length; index++) {
    const id = insertTransaction(core, workload, index);
    indexes[id] = index;
    if (core.add(id) !== 0) core.remove(id);
  }

  for (core.schedule(); core.inFlight > 0; core.schedule()) {
    let earliest = Number.POSITIVE_INFINITY;
    for (const queue of replies) if (queue.length > 0) earliest = Math.min(earliest, queue[0].time);
    now = Math.max(now, earliest);
    const cutOff = now;
    for (const queue of replies) {
      while (queue.length > 0 && queue[0].time <= cutOff) {
        payForHalf(queue[0].transactions);
        for (const id of queue[0].transactions) core.complete(id, transactions[indexes[id]].actualCost);
        queue.shift();
      }
    }
  }
  const times = { makespan: now / 1000, packTime: packTime / 1000 };
  return summarise(workload, { placements, batches, workers, limits, ...times });
}

const key = new Uint8Array(32);
const keyView = new DataView(key.buffer);

/** Puts a transaction of the workload in the core's table, with synthetic addresses. */
function insertTransaction(
  { table }: SchedulerCore,
  workload: SimulatedWorkload,
  index: number,
): TransactionId {
  const transaction = workload.transactions[index];
  const { writes, reads, priority, reward, estimatedCost, allocatedBytes, wireBytes, bundled } = transaction;
  for (const accounts of [writes, reads]) {
    for (const account of accounts) {
      keyView.setUint32(0, account, true);
      table.addAccount(key, 0, accounts === writes);
    }
  }
  const id = table.insert(priority, reward, estimatedCost, allocatedBytes, wireBytes, bundled !== undefined);
  table.entries[id].fixedCost = transaction.fixedCost;
  table.entries[id].programsHash = transaction.programsHash;
  return id;
}
