import { IdList, NONE } from "../collections/id-list.js";
import { PriorityQueue } from "../collections/priority-queue.js";
import { DeferralCounter } from "../core/deferral-counter.js";
import type { SchedulerCore } from "../core/scheduler-core.js";
import type { TransactionId } from "../policy.js";
import type { SimulatedTransaction, SimulatedWorkload } from "./workload.js";

/** A blockhash is valid for this many slots after its own. */
const LIFETIME_SLOTS = 150;

const key = new Uint8Array(32);
const keyView = new DataView(key.buffer);

/** The transactions of a workload that a core holds. As a live leader's buffer does, it evicts and expires them. */
export class SimulatedBuffer {
  readonly deferrals: DeferralCounter;
  /** By the core's id: the index in the workload. */
  readonly indexes: Int32Array;
  private readonly arrivalSlots: Int32Array;
  /** What is not in flight, lowest priority and latest arrival first. */
  private readonly evictionQueue: PriorityQueue;
  private readonly oldestFirst: IdList;

  /** The core's table must hold one more than is to be buffered. */
  constructor(
    private readonly core: SchedulerCore,
    private readonly workload: SimulatedWorkload,
  ) {
    const { capacity } = core.table;
    this.deferrals = new DeferralCounter(core.table);
    this.indexes = new Int32Array(capacity);
    this.arrivalSlots = new Int32Array(capacity);
    this.evictionQueue = new PriorityQueue(capacity);
    this.oldestFirst = new IdList(capacity);
  }

  of(id: TransactionId): SimulatedTransaction {
    return this.workload.transactions[this.indexes[id]];
  }

  receive(index: number, slot: number): void {
    const { core } = this;
    const id = this.insert(this.workload.transactions[index]);
    if (core.add(id) !== 0) {
      core.remove(id);
      return;
    }
    this.indexes[id] = index;
    this.arrivalSlots[id] = slot;
    this.oldestFirst.push(id);
    this.deferrals.add(id);
    this.mayEvict(id);
    if (core.table.size === core.table.capacity) this.drop(this.evictionQueue.peek());
  }

  sent(id: TransactionId): void {
    this.evictionQueue.remove(id);
    this.deferrals.start(id);
  }

  complete(id: TransactionId): void {
    this.oldestFirst.remove(id);
    this.core.complete(id, this.of(id).actualCost);
  }

  retry(id: TransactionId): void {
    this.mayEvict(id);
    this.deferrals.addAgain(id);
    this.core.retry(id, false);
  }

  /** Drops what is too old for `slot`, taking a blockhash to be new when its transaction arrives. */
  expire(slot: number): void {
    const { oldestFirst } = this;
    for (let id = oldestFirst.first; id !== NONE && slot - this.arrivalSlots[id] > LIFETIME_SLOTS; ) {
      const next = oldestFirst.after(id);
      if (!this.core.isInFlight(id)) this.drop(id);
      id = next;
    }
  }

  private mayEvict(id: TransactionId): void {
    const { table } = this.core;
    this.evictionQueue.push(id, -table.priority(id), -table.arrival(id));
  }

  private drop(id: TransactionId): void {
    this.evictionQueue.remove(id);
    this.oldestFirst.remove(id);
    this.deferrals.remove(id);
    this.core.remove(id);
  }

  /** Puts a transaction in the core's table, with synthetic addresses. */
  private insert(transaction: SimulatedTransaction): TransactionId {
    const { table } = this.core;
    const { writes, reads, priority, reward, estimatedCost, allocatedBytes, wireBytes, bundled } =
      transaction;
    for (const accounts of [writes, reads]) {
      for (const account of accounts) {
        keyView.setUint32(0, account, true);
        table.addAccount(key, 0, accounts === writes);
      }
    }
    const id = table.insert(
      priority,
      reward,
      estimatedCost,
      allocatedBytes,
      wireBytes,
      bundled !== undefined,
    );
    table.entries[id].fixedCost = transaction.fixedCost;
    table.entries[id].programsHash = transaction.programsHash;
    return id;
  }
}
