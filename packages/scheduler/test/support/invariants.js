import * as assert from "uvu/assert";
import { Stage } from "../../dist/core/transaction-entry.js";
import { ANY_WORKER, NO_WORKER } from "../../dist/index.js";

const sum = (items, amountOf) => items.reduce((total, item) => total + amountOf(item), 0);

export function conflict(left, right) {
  const touches = (job, account) => job.writes.includes(account) || job.reads.includes(account);
  return (
    left.writes.some((account) => touches(right, account)) ||
    right.writes.some((account) => touches(left, account))
  );
}

/** Checks what workers can observe: no conflict across workers, and no limit passed. */
export class ScheduleChecker {
  /** The jobs charged to this block, each with its estimate or, once included, its actual cost. */
  block = new Map();

  constructor(limits) {
    this.limits = limits;
  }

  /** `elsewhere` holds the jobs that other workers have not answered. */
  sent(job, elsewhere) {
    assert.not.ok(
      elsewhere.some((running) => conflict(job, running)),
      "two workers hold conflicting transactions",
    );
    const block = [...this.block.set(job, job.cost).keys()];
    const costOf = (jobs) => sum(jobs, (each) => this.block.get(each));
    assert.ok(costOf(block) <= this.limits.blockCost, "block limit");
    assert.ok(sum(block, (each) => each.bytes) <= this.limits.allocatedBytes, "data limit");
    for (const account of job.writes) {
      const writers = block.filter((each) => each.writes.includes(account));
      assert.ok(costOf(writers) <= this.limits.accountCost, "account limit");
    }
  }

  /** An `actualCost` of 0: not included. */
  answered(job, actualCost) {
    if (actualCost === 0) this.block.delete(job);
    else if (this.block.has(job)) this.block.set(job, actualCost);
  }
}

/** Works out a core's counters, locks and budget afresh from its table, and compares. */
export function checkInvariants({ table, dispatcher, queues, budget, deferred }) {
  const inStage = (stage) => table.entries.filter((entry) => entry.stage === stage).map(({ id }) => id);
  const costOf = (ids) => sum(ids, (id) => dispatcher.cost(id));
  const inFlight = inStage(Stage.IN_FLIGHT);
  assert.is(dispatcher.waiting, inStage(Stage.WAITING).length, "waiting");
  assert.is(
    deferred.byAccount.size + deferred.untilNextPass.size + deferred.untilNextSlot.size,
    inStage(Stage.DEFERRED).length,
    "deferred",
  );
  assert.is(queues.total, inFlight.length, "in flight");
  for (let worker = 0; worker < dispatcher.workerCount; worker++) {
    const queued = inFlight.filter((id) => table.entries[id].worker === worker);
    assert.is(dispatcher.queuedCount(worker), queued.length, "queued count");
    assert.is(dispatcher.queuedCost(worker), costOf(queued), "queued cost");
  }
  const charged = inFlight.filter((id) => table.entries[id].chargedBlock === budget.block);
  assert.is(budget.pendingCost, costOf(charged), "pending cost");

  const claims = new Map();
  for (const id of [...inFlight, ...inStage(Stage.WAITING), ...inStage(Stage.DEFERRED)]) {
    for (let index = 0; index < dispatcher.accountCount(id); index++) {
      const account = dispatcher.account(id, index);
      if (!claims.has(account)) claims.set(account, []);
      if (inFlight.includes(id)) claims.get(account).push({ id, write: index < dispatcher.writeCount(id) });
    }
  }
  for (const [account, holds] of claims) {
    const writers = holds.filter(({ id, write }) => write && charged.includes(id)).map(({ id }) => id);
    if (budget.accountLimit < Infinity)
      assert.is(budget.pendingAccountCost(account), costOf(writers), "pending account cost");
    if (!dispatcher.usesLocks) continue;
    const workers = [...new Set(holds.map(({ id }) => table.entries[id].worker))];
    const forWriter = workers.length > 1 ? NO_WORKER : (workers[0] ?? ANY_WORKER);
    assert.is(dispatcher.holder(account, true), forWriter, "holder for a writer");
    const forReader = holds.some(({ write }) => write) ? workers[0] : ANY_WORKER;
    assert.is(dispatcher.holder(account, false), forReader, "holder for a reader");
  }
}
