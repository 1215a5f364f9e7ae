import * as assert from "uvu/assert";
import { SchedulerCore } from "../../dist/internal.js";
import { checkInvariants, ScheduleChecker } from "./invariants.js";

export { conflict } from "./invariants.js";

export const NO_LIMITS = { blockCost: Infinity, accountCost: Infinity, allocatedBytes: Infinity };

/** The 32-byte address of a numbered account. */
export function address(number) {
  const bytes = new Uint8Array(32).fill(7);
  new DataView(bytes.buffer).setUint32(28, number);
  return bytes;
}

/**
 * Drives a core with jobs such as `{ writes: [1], reads: [2], priority, cost, actual }`, and keeps its own
 * records to check every batch: no conflict across workers, no limit passed, no ring overfilled, a bundle alone.
 */
export class CoreDriver {
  jobs = new Map();
  /** Every batch sent, as `{ worker, jobs }`. */
  sent = [];
  included = [];
  slot = 0;

  constructor({ policy, workers = 2, limits = NO_LIMITS, capacity = 256, maxBatches = 128, check = true }) {
    this.checker = new ScheduleChecker(limits);
    this.check = check;
    this.queues = Array.from({ length: workers }, () => []);
    const send = (worker, ids, count) => {
      const jobs = Array.from(ids.subarray(0, count), (id) => this.jobs.get(id));
      this.queues[worker].push(jobs);
      this.sent.push({ worker, jobs });
      if (!check) return;
      assert.ok(this.queues[worker].length <= maxBatches, "ring overfilled");
      assert.ok(count === 1 || !jobs.some((job) => job.bundle), "a bundle shares its batch");
      const elsewhere = this.queues.filter((_, other) => other !== worker).flat(2);
      for (const job of jobs) this.checker.sent(job, elsewhere);
    };
    this.core = new SchedulerCore({ workers, policy, limits, capacity, maxBatches, send });
  }

  add(fields) {
    const job = {
      writes: [],
      reads: [],
      priority: 0,
      cost: 1000,
      bytes: 0,
      size: 10,
      bundle: false,
      ...fields,
    };
    const { table } = this.core;
    for (const account of job.writes) table.addAccount(address(account), 0, true);
    for (const account of job.reads) table.addAccount(address(account), 0, false);
    job.id = table.insert(job.priority, job.priority * job.cost, job.cost, job.bytes, job.size, job.bundle);
    this.jobs.set(job.id, job);
    job.reason = this.core.add(job.id);
    if (job.reason !== 0) this.remove(job);
    return job;
  }

  remove(job) {
    this.jobs.delete(job.id);
    this.core.remove(job.id);
  }

  /** Answers the oldest batch of `worker`: "include", "retry" or "later". */
  answer(worker, outcome = "include") {
    for (const job of this.queues[worker].shift() ?? []) {
      if (outcome === "include") {
        job.charged = job.actual ?? job.cost;
        this.checker.answered(job, job.charged);
        job.slot = this.slot;
        this.included.push(job);
        this.jobs.delete(job.id);
        this.core.complete(job.id, job.charged);
      } else {
        this.checker.answered(job, 0);
        this.core.retry(job.id, outcome === "later");
      }
    }
  }

  newSlot() {
    this.slot++;
    this.checker.block.clear();
    this.core.newSlot();
  }

  /** Runs until everything is included, with a new slot whenever nothing can run. */
  drain() {
    for (let emptySlots = 0; this.jobs.size > 0; ) {
      this.core.schedule();
      if (this.check) checkInvariants(this.core);
      if (this.core.inFlight > 0) emptySlots = 0;
      else {
        assert.ok(++emptySlots < 3, "stuck");
        this.newSlot();
      }
      for (const worker of this.queues.keys()) this.answer(worker);
    }
  }
}
