import { setTimeout as sleep } from "node:timers/promises";
import { test } from "uvu";
import * as assert from "uvu/assert";
import {
  ExecutionFlags,
  LeaderState,
  MAINNET_LIMITS,
  ProcessedCode,
  TpuFlags,
} from "../../bindings/dist/index.js";
import { POLICIES } from "../dist/index.js";
import { NO_LIMITS } from "./support/core-driver.js";
import { each, PackDriver } from "./support/pack-driver.js";

const repeat = (count, make) => Array.from({ length: count }, (_, index) => make(index));

test("greedy runs the best paying first, and equal ones in arrival order", () => {
  const driver = new PackDriver({ policy: POLICIES.greedy, workers: 1 });
  const jobs = [10, 9000, 500, 9000].map((fee) => driver.submit({ fee }));
  driver.drain();
  assert.equal(
    driver.included.map((job) => jobs.indexOf(job)),
    [1, 3, 2, 0],
  );
});

test("when space is short, the best paying get the first block", () => {
  const driver = new PackDriver({ limits: { ...NO_LIMITS, blockCost: 4000 } });
  const jobs = [100, 400, 200, 300].map((fee) => driver.submit({ fee }));
  driver.drain();
  assert.equal(each(jobs, "slot"), [1, 0, 1, 0]);
});

for (const [name, policy] of Object.entries(POLICIES)) {
  for (const [limit, value, fields] of [
    ["blockCost", 6000, {}],
    ["accountCost", 6000, { writes: [1] }],
    ["allocatedBytes", 300, { bytes: 100 }],
  ]) {
    test(`${name} fills each block exactly to its ${limit} limit`, () => {
      const driver = new PackDriver({ policy, limits: { ...NO_LIMITS, [limit]: value } });
      const jobs = repeat(7, () => driver.submit(fields));
      driver.drain();
      assert.equal(each(jobs, "slot").sort(), [0, 0, 0, 1, 1, 1, 2]);
    });
  }

  test(`${name} gives the unused part of an estimate to later transactions`, () => {
    const driver = new PackDriver({
      policy,
      limits: { ...NO_LIMITS, blockCost: 30_000, accountCost: 20_000 },
    });
    const jobs = repeat(12, () => driver.submit({ writes: [1], cost: 10_000, actual: 2000 }));
    driver.drain();
    assert.equal(each(jobs, "slot").sort(), [...repeat(6, () => 0), ...repeat(6, () => 1)]);
    assert.equal(new Set(each(jobs, "costUnits")), new Set([2000]));
  });

  test(`${name} retries at once or in a later slot, as the reason says`, () => {
    const driver = new PackDriver({ policy });
    const slots = {
      BANK_NOT_AVAILABLE: 0,
      PARTIAL_BATCH_CANCELLED: 0,
      ACCOUNT_IN_USE: 0,
      WOULD_EXCEED_MAX_BLOCK_COST_LIMIT: 1,
      WOULD_EXCEED_MAX_ACCOUNT_COST_LIMIT: 1,
      WOULD_EXCEED_ACCOUNT_DATA_BLOCK_LIMIT: 1,
      WOULD_EXCEED_MAX_VOTE_COST_LIMIT: 1,
      BLOCKHASH_NOT_FOUND: undefined,
    };
    const jobs = Object.keys(slots).map((reason) => driver.submit({ refusals: [reason] }));
    driver.drain();
    assert.equal(each(jobs, "slot"), Object.values(slots));
    assert.is(jobs.at(-1).outcome, "BLOCKHASH_NOT_FOUND");
  });
}

test("a transaction that fits no block is left out with that limit's reason", () => {
  const driver = new PackDriver({ limits: { blockCost: 9000, accountCost: 5000, allocatedBytes: 50 } });
  const jobs = [{ cost: 9001 }, { cost: 5001 }, { bytes: 51 }, { cost: 5000, bytes: 50 }];
  for (const fields of jobs) driver.submit(fields);
  driver.drain(0);
  assert.equal(each(driver.jobs, "outcome"), [
    "WOULD_EXCEED_MAX_BLOCK_COST_LIMIT",
    "WOULD_EXCEED_MAX_ACCOUNT_COST_LIMIT",
    "WOULD_EXCEED_ACCOUNT_DATA_BLOCK_LIMIT",
    "included",
  ]);
});

for (const reason of ["ACCOUNT_IN_USE", "BANK_NOT_AVAILABLE", "WOULD_EXCEED_MAX_BLOCK_COST_LIMIT"]) {
  test(`a transaction that is always answered ${reason} ends with that reason`, () => {
    const driver = new PackDriver();
    const job = driver.submit({ refusals: repeat(1000, () => reason) });
    driver.drain();
    assert.is(job.outcome, reason);
  });
}

test("a batch that misses its slot runs in the next, and is not sent again before", () => {
  const driver = new PackDriver({ workers: 1 });
  const job = driver.submit();
  driver.dispatch();
  driver.answer(0, { processedCode: ProcessedCode.MAX_WORKING_SLOT_EXCEEDED });
  driver.progress();
  driver.settle();
  driver.drain();
  assert.equal(each(driver.sent, "maxWorkingSlot"), [0, 1]);
  assert.is(job.outcome, "included");
});

test("pack holds what it has until it leads, and asks for no wake-up meanwhile", () => {
  const driver = new PackDriver({ leader: false });
  const job = driver.submit();
  driver.settle();
  for (const leaderState of [LeaderState.NOT_LEADER, LeaderState.LEADER_STARTING]) {
    driver.nextSlot({ leaderState });
    driver.settle();
    assert.equal([driver.sent.length, driver.pack.buffered, driver.pack.wakeInMs], [0, 1, Infinity]);
  }
  driver.progress();
  driver.drain(0);
  assert.is(job.slot, 2);
});

test("what others have put in the block is not used again", () => {
  const driver = new PackDriver({ limits: { ...NO_LIMITS, blockCost: 10_000 }, leader: false });
  driver.progress({ remainingCostUnits: 4000 });
  const jobs = repeat(4, () => driver.submit());
  driver.drain();
  assert.equal(each(jobs, "slot").sort(), [0, 0, 1, 1]);
});

test("without stated limits, pack follows a bank whose block is larger than mainnet's", () => {
  const driver = new PackDriver({ limits: null, leader: false });
  driver.progress({ remainingCostUnits: 2 * MAINNET_LIMITS.blockCost });
  const fitting = (2 * MAINNET_LIMITS.blockCost) / 1_000_000;
  for (let index = 0; index <= fitting; index++) driver.submit({ cost: 1_000_000 });
  driver.settle();
  assert.is(driver.included.length, fitting);
});

test("pacing spreads a block over its fill time, and leaves room for a late, valuable transaction", () => {
  const realNow = performance.now;
  let now = 0;
  performance.now = () => now;
  try {
    const limits = { ...NO_LIMITS, blockCost: 30_000 };
    const driver = new PackDriver({ policy: POLICIES.greedy, limits, pace: true, leader: false });
    // Of a 200 ms slot, 150 ms are for filling: 2,000 units every 10 ms.
    driver.progress({ targetBankTimeMs: 200 });
    for (let index = 0; index < 30; index++) driver.submit();
    driver.step();
    const includedAt = (time) => {
      now = time;
      for (driver.dispatch(); driver.queues.flat().length > 0; driver.dispatch()) {
        for (const worker of driver.queues.keys()) driver.answer(worker);
      }
      return driver.included.length;
    };
    assert.equal([1, 45, 75].map(includedAt), [1, 5, 8]);
    assert.equal([driver.pack.idle, driver.pack.wakeInMs], [false, 5]);
    const late = driver.submit({ fee: 1e6 });
    driver.dispatch();
    assert.is(includedAt(150), 15);
    assert.is(late.slot, 0);
    driver.drain();
  } finally {
    performance.now = realNow;
  }
});

test("a paced pack that sleeps as it is told fills its block", async () => {
  const driver = new PackDriver({ limits: { ...NO_LIMITS, blockCost: 8000 }, pace: true, leader: false });
  driver.progress({ targetBankTimeMs: 40 });
  for (let index = 0; index < 6; index++) driver.submit();
  for (driver.dispatch(); !driver.pack.idle; driver.dispatch()) {
    if (driver.queues.flat().length === 0) await sleep(driver.pack.wakeInMs);
    for (const worker of driver.queues.keys()) driver.answer(worker);
  }
  assert.is(driver.included.length, 4);
});

test("a bundle is sent alone and in order, with both flags, and is charged as a whole", () => {
  const driver = new PackDriver({ workers: 1, limits: { ...NO_LIMITS, blockCost: 12_000 } });
  const single = driver.submit({ fee: 1e6 });
  const bundle = driver.submitBundle(repeat(5, (index) => ({ writes: [1, 2 + index], fee: 1000 * index })));
  const last = driver.submit();
  driver.drain();
  const batch = driver.sent.find(({ jobs }) => jobs.includes(bundle[0]));
  assert.equal(batch.jobs, bundle);
  assert.is(batch.flags, ExecutionFlags.DROP_ON_FAILURE | ExecutionFlags.ALL_OR_NOTHING);
  assert.equal(each([single, ...bundle, last], "slot"), [0, 0, 0, 0, 0, 0, 1]);
});

test("a bundle fails or is retried as one, and the member that failed keeps its own reason", () => {
  const driver = new PackDriver();
  const failed = driver.submitBundle([{}, { refusals: ["INSTRUCTION_ERROR"] }, {}]);
  const dropped = driver.submitBundle([{ balance: 0 }, {}]);
  const retried = driver.submitBundle([{}, { refusals: ["WOULD_EXCEED_MAX_ACCOUNT_COST_LIMIT"] }]);
  const selfFunded = driver.submitBundle([{}, { balance: 0 }]);
  driver.drain();
  const otherMember = "ALL_OR_NOTHING_BATCH_FAILURE";
  assert.equal(each(failed, "outcome"), [otherMember, "INSTRUCTION_ERROR", otherMember]);
  assert.equal(each(dropped, "outcome"), ["ACCOUNT_NOT_FOUND", otherMember]);
  assert.equal(each([...retried, ...selfFunded], "slot"), [1, 1, 0, 0]);
});

test("a bundle of six, or one without an end, is invalid, and what follows it runs", () => {
  const driver = new PackDriver();
  driver.submitBundle(repeat(6, () => ({})));
  driver.submit({}, TpuFlags.BUNDLED | TpuFlags.BUNDLE_CONTINUES);
  driver.submit();
  driver.drain();
  assert.equal(each(driver.jobs, "outcome"), [...repeat(7, () => "INVALID_BUNDLE"), "included"]);
});

test.run();
