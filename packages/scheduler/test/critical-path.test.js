import { test } from "uvu";
import * as assert from "uvu/assert";
import { commonWaitP99, DEFAULT_TIMING, POLICIES, simulate } from "../dist/internal.js";
import { CoreDriver, NO_LIMITS } from "./support/core-driver.js";
import { workloadOf } from "./support/workloads.js";

const policy = POLICIES["critical-path"];
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/** Gives whole numbers below a bound. */
function seeded(seed) {
  let state = seed;
  return (bound) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return (state >>> 8) % bound;
  };
}

function simulateBoth(jobs, workers, limits = NO_LIMITS) {
  const workload = workloadOf(jobs);
  return [policy, POLICIES.greedy].map((each) =>
    simulate(workload, { policy: each, workers, limits, model: DEFAULT_TIMING }),
  );
}

test("a cheap chain starts at once, beside higher-paying transactions that could run any time", () => {
  const loose = times(300, (index) => ({ writes: [1 + index], units: 200_000, reward: 90_000 }));
  const chain = times(100, () => ({ writes: [0], units: 200_000 }));
  const [ours, greedy] = simulateBoth([...loose, ...chain], 4);
  assert.ok(ours.placements[0].transaction >= 300);
  assert.ok(ours.workerUse > 0.95, `${ours.workerUse}`);
  assert.ok(ours.makespan < 0.7 * greedy.makespan);
});

test("when space is short, the cheap chain is what stays out", () => {
  const loose = times(100, (index) => ({ writes: [1 + index], units: 200_000, reward: 90_000 + index }));
  const chain = times(100, () => ({ writes: [0], units: 200_000 }));
  const [ours, greedy] = simulateBoth([...chain, ...loose], 4, { ...NO_LIMITS, blockCost: 10_000_000 });
  assert.is(ours.included, 49);
  assert.is(ours.fees, greedy.fees);
});

test("a valuable chain keeps its room while idle workers fill the block", () => {
  const chain = times(40, () => ({ writes: [0], units: 200_000, reward: 900_000 }));
  const loose = times(200, (index) => ({ writes: [1 + index], units: 200_000 }));
  const [ours] = simulateBoth([...loose, ...chain], 16, { ...NO_LIMITS, blockCost: 10_000_000 });
  assert.is(ours.placements.filter(({ transaction }) => transaction >= 200).length, 40);
});

test("it learns which transactions ask for far more than they use, and fits more in a block", () => {
  const modest = times(300, (index) => ({ writes: [index], units: 10_000, requested: 400_000, program: 1 }));
  const exact = times(300, (index) => ({ writes: [300 + index], units: 200_000, program: 2 }));
  const firstOfKind = { ...modest[0], writes: [600], reward: 1_000_000 };
  const [ours, greedy] = simulateBoth([firstOfKind, ...exact, ...modest], 4, {
    ...NO_LIMITS,
    blockCost: 20_000_000,
  });
  assert.ok(ours.included > 3 * greedy.included, `${ours.included} against ${greedy.included}`);
});

test("one account's writers go by priority, and then by arrival", () => {
  const jobs = times(200, (index) => ({
    writes: [0, 1 + index],
    units: 50_000,
    reward: 5000 + 5000 * (index % 5),
  }));
  const [ours, greedy] = simulateBoth(jobs, 4).map(({ placements }) =>
    placements.map((each) => each.transaction),
  );
  assert.equal(ours, greedy);
});

/** Swaps on 20 pools of unequal popularity, each with its own trader, fee and request. */
const swaps = times(3000, (index) => {
  const pool = Math.floor(20 * (((index * 7919) % 1000) / 1000) ** 2);
  const requested = 50_000 + 10_000 * ((index * 31) % 7);
  return {
    writes: [100 + index, 3 * pool, 3 * pool + 1, 3 * pool + 2],
    units: 30_000,
    requested,
    reward: 5000 + ((index * 104_729) % 90_000),
  };
});

test("each pool's swaps go by priority, whatever they request, when the block holds only some", () => {
  const [ours, greedy] = simulateBoth(swaps, 2, { ...NO_LIMITS, blockCost: 30_000_000 });
  const { transactions } = workloadOf(swaps);
  const latest = new Map();
  // In the last few percent of the block, one that fits may pass one that does not.
  for (const { transaction } of ours.placements.slice(0, -32)) {
    const { writes, priority } = transactions[transaction];
    assert.ok(priority <= (latest.get(writes[1]) ?? Infinity), `swap ${transaction} is out of order`);
    latest.set(writes[1], priority);
  }
  assert.ok(ours.fees >= greedy.fees, `${ours.fees} against ${greedy.fees}`);
});

test("swaps on one pool run next to each other, in large batches", () => {
  const runs = ({ placements }) =>
    placements.filter(({ transaction }, index) => {
      const before = placements[index - 1];
      return before === undefined || swaps[before.transaction].writes[1] !== swaps[transaction].writes[1];
    }).length;
  const [ours, greedy] = simulateBoth(swaps, 2);
  assert.ok(runs(ours) < runs(greedy) / 8, `${runs(ours)} runs against ${runs(greedy)}`);
  assert.ok(ours.batches < greedy.batches, `${ours.batches} batches against ${greedy.batches}`);
});

/**
 * Keeps 40 high-fee writers waiting on each of two accounts, with the workers answering in turn, and adds `victim`.
 * Returns how many were included while it waited, or Infinity.
 */
function overtakes(chosen, victim, { limits, roundsPerSlot = Infinity }) {
  const driver = new CoreDriver({ policy: chosen, limits, capacity: 512, check: false });
  let waiting;
  let before = 0;
  for (let round = 1; round < 6000; round++) {
    for (const account of [0, 1]) {
      const held = [...driver.jobs.values()].filter((job) => job !== waiting && job.writes[0] === account);
      for (let count = held.length; count < 40; count++)
        driver.add({ writes: [account], priority: 100, cost: 400_000 });
    }
    if (round === 10) {
      waiting = driver.add({ priority: 1, cost: 400_000, ...victim });
      before = driver.included.length;
    }
    driver.core.schedule();
    driver.answer(round % 2);
    if (waiting?.slot !== undefined) return driver.included.indexOf(waiting) - before;
    if (round % roundsPerSlot === 0) driver.newSlot();
  }
  return Infinity;
}

const smallBlocks = { limits: { ...NO_LIMITS, blockCost: 4_000_000 }, roundsPerSlot: 30 };
const fullAccounts = { limits: { ...NO_LIMITS, accountCost: 2_000_000 }, roundsPerSlot: 30 };
for (const [name, victim, conditions] of [
  ["a cheap writer of a hot account", { writes: [0] }, {}],
  ["a cheap reader of a hot account", { writes: [9], reads: [0] }, {}],
  ["a high-fee writer of two hot accounts", { writes: [0, 1], priority: 1000 }, {}],
  ["a cheap transaction when blocks are full", { writes: [9] }, smallBlocks],
  ["a cheap transaction as large as a block", { writes: [9], cost: 4_000_000 }, smallBlocks],
  ["a cheap, large writer of two full accounts", { writes: [0, 1], cost: 1_900_000 }, fullAccounts],
]) {
  test(`a sustained load does not starve ${name}`, () => {
    // Twice the backlog and 256, and then what was already queued or still fitted the block.
    const count = overtakes(policy, victim, conditions);
    assert.ok(count <= 2 * 81 + 256 + 20, `overtaken ${count} times`);
  });
}

test("the same load does starve a transaction under greedy", () => {
  assert.is(overtakes(POLICIES.greedy, { writes: [9] }, smallBlocks), Infinity);
});

test("a new high-fee transaction gets into a block that cheap transactions were about to fill", () => {
  const limits = { ...NO_LIMITS, blockCost: 10_000_000 };
  const driver = new CoreDriver({ policy, limits });
  for (let index = 0; index < 100; index++) driver.add({ writes: [index], priority: 1, cost: 200_000 });
  driver.core.schedule();
  const highFee = times(40, (index) => driver.add({ writes: [100 + index], priority: 50, cost: 200_000 }));
  driver.drain();
  assert.ok(highFee.every((job) => job.slot === 0));
});

test("a long stream with retries, evictions, bundles and slots, paced or not, ends with nothing left behind", () => {
  const limits = { blockCost: 6_000_000, accountCost: 2_500_000, allocatedBytes: 500 };
  for (let seed = 1; seed <= 6; seed++) {
    const below = seeded(seed);
    const driver = new CoreDriver({ policy, workers: seed, limits, capacity: 128, maxBatches: 2 + seed });
    const { pacing } = driver.core;
    let expected = 0;
    for (let round = 0; round < 2500; round++) {
      while (driver.jobs.size < 60) {
        const [first, ...others] = new Set(times(3, () => below(1 + below(30))));
        const cost = [5000, 200_000, 1_400_000][below(3)];
        const locks = below(2) ? { writes: [first], reads: others } : { writes: [first, ...others] };
        const extras = { bytes: below(20) ? 0 : 200, bundle: below(20) === 0 };
        driver.add({ ...locks, ...extras, cost, actual: cost / (1 << below(4)), priority: below(50) });
        expected++;
      }
      if (pacing.isOn) pacing.advance(round);
      driver.core.schedule();
      driver.answer(below(seed), ["retry", "later"][below(30)] ?? "include");
      const victim = driver.jobs.get(below(1000));
      if (victim && !driver.core.isInFlight(victim.id)) {
        driver.remove(victim);
        expected--;
      }
      if (below(20) !== 0) continue;
      driver.newSlot();
      pacing.begin(round, seed % 2 === 0 && below(8) > 0 ? 20 : 0);
    }
    pacing.begin(0, 0);
    driver.drain();
    assert.is(driver.included.length, expected);
    assert.is(driver.core.table.size, 0);
  }
});

/** Both policies on jobs that arrive at random over `slots` of 200 ms. A block holds 500, and an account 200. */
function withArrivals(count, slots, job, { spread = 1, model } = {}) {
  const below = seeded(count);
  const arrivals = times(count, () => spread * below(slots * 200_000)).sort((a, b) => a - b);
  const workload = workloadOf(
    arrivals.map((arrival, index) => ({
      writes: [1 + index],
      units: 8680,
      reward: 2500 << below(8),
      arrival,
      ...job?.(index, below),
    })),
  );
  const limits = { ...NO_LIMITS, blockCost: 5_000_000, accountCost: 2_000_000 };
  const options = { workers: 4, limits, model: { ...DEFAULT_TIMING, ...model }, slotMs: 200 };
  const [ours, greedy] = [policy, POLICIES.greedy].map((each) =>
    simulate(workload, { policy: each, ...options }),
  );
  return { ours, greedy, waits: commonWaitP99(workload, [ours, greedy]) };
}

for (const [name, slots, job] of [
  ["within one slot", 1],
  ["across slots", 4],
  ["at equal fees", 2, () => ({ reward: 2500 })],
]) {
  test(`when more arrives than fits ${name}, it earns no less than greedy and what it includes waits less`, () => {
    const { ours, greedy, waits } = withArrivals(1000 * slots, slots, job);
    assert.ok(ours.fees >= greedy.fees, `${ours.fees} against ${greedy.fees}`);
    assert.ok(waits[0] < waits[1] && ours.waitP99 < greedy.waitP99, `${waits}`);
  });
}

test("high-fee demand for a full account does not keep the rest of the block empty", () => {
  const hot = (index, below) =>
    index % 4 === 0 ? {} : { writes: [0], reward: 1_000_000 + below(1_000_000) };
  const { ours, greedy } = withArrivals(2000, 1, hot);
  assert.ok(
    ours.fill > 0.99 && ours.fees >= greedy.fees,
    `${ours.fill}, ${ours.fees} against ${greedy.fees}`,
  );
});

test("when the workers are what is short, their time goes to the highest fees and not to the longest chain", () => {
  const job = (index) => (index % 2 === 0 ? { writes: [0], reward: 2500 } : {});
  const { ours, greedy } = withArrivals(1000, 1, job, { model: { computeUnitNs: 400 } });
  assert.ok(ours.fill < 0.6 && ours.fees >= greedy.fees, `${ours.fill}, ${ours.fees} against ${greedy.fees}`);
});

test("slow messages are not taken for slow workers", () => {
  const { ours } = withArrivals(3000, 6, () => ({ units: 150 }), { model: { messageNs: 20e6 } });
  assert.ok(ours.included > 2700, `${ours.included}`);
});

test("no room is kept for arrivals that have stopped, and light traffic is not held back", () => {
  const burst = withArrivals(1000, 1, undefined, { spread: 0 });
  assert.is(burst.ours.fees, burst.greedy.fees);
  assert.ok(burst.ours.makespan < 1.05 * burst.greedy.makespan);
  const light = withArrivals(500, 2);
  assert.ok(light.ours.included === 500 && light.ours.waitP99 < 1000, `${light.ours.waitP99}`);
});

test.run();
