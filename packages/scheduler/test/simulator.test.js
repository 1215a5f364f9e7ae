import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import {
  commonWaitP99,
  DEFAULT_TIMING,
  makespanBound,
  POLICIES,
  simulate,
  timingOf,
} from "../dist/internal.js";
import { lowerBound } from "../dist/simulator/lower-bound.js";
import { mostOvertaken } from "../dist/simulator/overtaking.js";
import { conflict, NO_LIMITS } from "./support/core-driver.js";
import { workloadOf } from "./support/workloads.js";

const locks = (accounts) =>
  fc
    .tuple(fc.uniqueArray(fc.nat(accounts - 1), { minLength: 1, maxLength: 3 }), fc.nat(3))
    .map(([named, writes]) => ({ writes: named.slice(0, writes), reads: named.slice(writes) }));

const joined = (...parts) => fc.tuple(...parts).map((each) => Object.assign({}, ...each));

const scenario = fc.record({
  workload: fc
    .array(
      joined(
        locks(8),
        fc.record({
          units: fc.constantFrom(150, 5000, 200_000),
          requested: fc.constantFrom(200_000, 1_400_000),
          reward: fc.integer({ min: 2500, max: 100_000 }),
          arrival: fc.oneof(fc.constant(0), fc.nat(30_000)),
        }),
      ),
      { maxLength: 80, size: "max" },
    )
    .map((jobs) => workloadOf(jobs.toSorted((a, b) => a.arrival - b.arrival))),
  slotMs: fc.constantFrom(undefined, 1, 10),
  workers: fc.constantFrom(1, 2, 3, 8, 64),
  limits: fc.constantFrom(NO_LIMITS, { blockCost: 3_000_000, accountCost: 1_500_000, allocatedBytes: 0 }),
});

for (const [name, policy] of Object.entries(POLICIES)) {
  test(`a simulation of ${name} repeats, is a legal schedule, and never beats the bound`, () => {
    const model = timingOf(name);
    const property = fc.property(scenario, ({ workload, workers, limits, slotMs }) => {
      const simulation = simulate(workload, { policy, workers, limits, model, slotMs });
      assert.equal(simulate(workload, { policy, workers, limits, model, slotMs }), simulation);
      const { placements } = simulation;
      const of = (placement) => workload.transactions[placement.transaction];
      const clash = (a, b) =>
        a !== b && a.start < b.end && b.start < a.end && (a.worker === b.worker || conflict(of(a), of(b)));
      assert.not.ok(placements.some((a) => placements.some((b) => clash(a, b))));
      for (const block of simulation.blocks) assert.ok(block.costUnits <= limits.blockCost);
      for (const placement of placements) assert.ok(placement.start >= of(placement).arrival);
      if (limits === NO_LIMITS && slotMs === undefined)
        assert.is(simulation.included, workload.transactions.length);
      const included = placements.map((placement) => placement.transaction).sort((a, b) => a - b);
      assert.is(new Set(included).size, simulation.included);
      assert.ok(makespanBound(workload, included, workers, model) <= simulation.makespan);
    });
    fc.assert(property, { seed: 6, numRuns: 60 });
  });
}

test("one transaction takes what the model states", () => {
  const model = {
    computeUnitNs: 7,
    transactionNs: 300,
    messageNs: 5000,
    packTransactionNs: 150,
    packAccountNs: 50,
    packBatchNs: 800,
  };
  const workload = workloadOf([{ writes: [0], units: 1000 }]);
  const simulation = simulate(workload, { policy: POLICIES.greedy, workers: 4, limits: NO_LIMITS, model });
  assert.equal(simulation.placements, [{ transaction: 0, worker: 0, slot: 0, start: 5.5, end: 12.8 }]);
  assert.is(simulation.makespan, 18.3);
});

/** Only workers take time, 1 ms for 100,000 units. */
const FREE_PACK = {
  ...DEFAULT_TIMING,
  transactionNs: 0,
  messageNs: 0,
  packTransactionNs: 0,
  packAccountNs: 0,
  packBatchNs: 0,
};

function timed(jobs, options = {}) {
  const defaults = { policy: POLICIES.greedy, workers: 2, limits: NO_LIMITS, model: FREE_PACK, slotMs: 10 };
  return simulate(workloadOf(jobs), { ...defaults, ...options });
}

const slotsOf = ({ placements }) => placements.map(({ transaction, slot }) => [transaction, slot]);

test("waits run from arrival, and fees are counted by slot, over as many slots as the arrivals span", () => {
  const simulation = timed(
    [0, 500, 31_000, 86_400e6].map((arrival) => ({ writes: [0], units: 100_000, arrival })),
  );
  assert.equal([simulation.waitP50, simulation.waitP99, simulation.worstWait], [0, 500, 500]);
  assert.is(simulation.slots, 8_640_001);
  assert.equal(
    simulation.blocks.map(({ slot, included, fees }) => [slot, included, fees]),
    [
      [0, 2, 10_000n],
      [3, 1, 5000n],
      [8_640_000, 1, 5000n],
    ],
  );
});

test("a paced block has room for a late, valuable transaction, and what does not fit waits for the next slot", () => {
  const job = (arrival, reward) => ({ writes: [arrival], units: 100_000, reward, arrival });
  const jobs = [job(0, 9000), job(1, 3000), job(2, 2500), job(2000, 90_000), job(19_000, 2500)];
  const simulation = timed(jobs, { limits: { ...NO_LIMITS, blockCost: 203_000 } });
  assert.equal(slotsOf(simulation), [
    [0, 0],
    [3, 0],
    [1, 1],
    [2, 1],
  ]);
});

test("a batch that its worker has not begun when the slot ends is sent again, in the next", () => {
  const jobs = [8000, 9000, 15_000].map((arrival) => ({ writes: [0], units: 300_000, arrival }));
  assert.equal(slotsOf(timed(jobs)), [
    [0, 0],
    [1, 1],
    [2, 1],
  ]);
});

test("a transaction expires after 150 slots", () => {
  const jobs = Array.from({ length: 161 }, (_, index) => ({
    writes: [0],
    units: 1000,
    arrival: index < 160 ? 0 : 2e6,
  }));
  assert.is(timed(jobs, { limits: { ...NO_LIMITS, blockCost: 3000 } }).included, 151 + 1);
});

test("a burst at the end of the last slot runs in one more, unless demand is over the limits", () => {
  const jobs = Array.from({ length: 4 }, () => ({ writes: [0], units: 100_000, arrival: 9999 }));
  const { included, slots } = timed(jobs, { policy: POLICIES.fifo });
  assert.equal([included, slots], [4, 2]);
  assert.is(
    timed(jobs, { limits: { ...NO_LIMITS, accountCost: 3 * workloadOf(jobs).transactions[0].actualCost } })
      .slots,
    1,
  );
});

test("a top-fee writer that waits behind later readers shows in the deferrals", () => {
  const reader = (index) => ({ writes: [1 + index], reads: [0], units: 100_000, arrival: 300 * index });
  const readers = Array.from({ length: 500 }, (_, index) => reader(index));
  const writer = { writes: [0], units: 1000, reward: 1e9, arrival: readers[10].arrival - 1 };
  const jobs = readers.toSpliced(10, 0, writer);
  const [greedy, fifo] = ["greedy", "fifo"].map((name) =>
    timed(jobs, { policy: POLICIES[name], workers: 4, slotMs: 400 }),
  );
  assert.equal([greedy.deferrals, greedy.mostDeferrals, greedy.mostOvertaken], [490, 490, 490]);
  assert.is(fifo.deferrals, 0);
});

test("the common wait leaves out what any policy left out", () => {
  const workload = workloadOf([0, 1, 2].map((account) => ({ writes: [account], units: 1 })));
  const placed = (...starts) => ({
    placements: starts.map((start, transaction) => ({ transaction, start })),
  });
  assert.equal(commonWaitP99(workload, [placed(5, 7, 900), placed(8, 2)]), [7, 8]);
});

/** Some order of the jobs, each started as early as those before it allow, is an optimal schedule. */
function optimum(jobs, workers, placed = [], free = Array(workers).fill(0)) {
  if (jobs.length === 0) return Math.max(...free);
  const [first, ...others] = free.toSorted((a, b) => a - b);
  const makespans = jobs.map((job) => {
    const blockers = placed.filter((other) => conflict(job, other)).map((other) => other.end);
    const end = Math.max(first, ...blockers) + job.duration;
    const rest = jobs.filter((other) => other !== job);
    return optimum(rest, workers, [...placed, { ...job, end }], [end, ...others]);
  });
  return Math.min(...makespans);
}

test("the lower bound never exceeds the best schedule, and mostly equals it", () => {
  const job = joined(locks(4), fc.record({ duration: fc.integer({ min: 1, max: 12 }) }));
  let exact = 0;
  const jobLists = fc.array(job, { minLength: 3, maxLength: 6 });
  const property = fc.property(jobLists, fc.integer({ min: 1, max: 4 }), (jobs, workers) => {
    const [bound, best] = [lowerBound(jobs, workers), optimum(jobs, workers)];
    assert.ok(bound <= best + 1e-9, `${bound} > ${best}`);
    if (Math.ceil(bound) === best) exact++;
  });
  fc.assert(property, { seed: 7, numRuns: 400 });
  assert.ok(exact > 340, `${exact} of 400`);
});

test("the lower bound sees transactions that conflict pairwise on different accounts", () => {
  const triangle = [0, 1, 2].map((corner) => ({
    writes: [corner, (corner + 1) % 3],
    reads: [],
    duration: 10,
  }));
  assert.is(lowerBound(triangle, 8), 30);
});

test("overtaking is counted as a scan of every pair would", () => {
  const shuffled = fc.array(joined(locks(3), fc.record({ turn: fc.nat(99) })), { maxLength: 25 });
  const property = fc.property(shuffled, (jobs) => {
    const order = [...jobs.keys()].sort((a, b) => jobs[a].turn - jobs[b].turn);
    const on = (account, { writes, reads }) => ({
      writes: writes.filter((each) => each === account),
      reads: reads.filter((each) => each === account),
    });
    const counts = order.flatMap((index, turn) =>
      [0, 1, 2].map(
        (account) =>
          order
            .slice(0, turn)
            .filter((other) => other > index && conflict(on(account, jobs[index]), on(account, jobs[other])))
            .length,
      ),
    );
    assert.is(mostOvertaken(jobs, order), Math.max(0, ...counts));
  });
  fc.assert(property, { seed: 8, numRuns: 200 });
});

test.run();
