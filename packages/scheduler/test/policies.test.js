import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { POLICIES } from "../dist/index.js";
import { CoreDriver, conflict, NO_LIMITS } from "./support/core-driver.js";
import { checkInvariants } from "./support/invariants.js";

const job = fc
  .record({
    accounts: fc.uniqueArray(fc.nat(9), { minLength: 1, maxLength: 4 }),
    writeCount: fc.integer({ min: 1, max: 3 }),
    priority: fc.nat(4),
    cost: fc.constantFrom(1000, 1000, 3000, 4_000_000, 9_000_000),
    used: fc.constantFrom(0.1, 0.5, 1),
    bytes: fc.constantFrom(0, 0, 0, 60),
    size: fc.constantFrom(200, 1200),
    bundle: fc.constantFrom(false, false, false, true),
  })
  .map(({ accounts, writeCount, used, ...rest }) => ({
    ...rest,
    writes: accounts.slice(0, writeCount),
    reads: accounts.slice(writeCount),
    actual: rest.cost * used,
  }));

const event = fc.oneof(
  { weight: 8, arbitrary: fc.record({ add: job }) },
  { weight: 4, arbitrary: fc.constant({ schedule: true }) },
  {
    weight: 4,
    arbitrary: fc.record({
      answer: fc.nat(63),
      outcome: fc.constantFrom("include", "include", "retry", "later"),
    }),
  },
  { weight: 1, arbitrary: fc.record({ remove: fc.nat(99) }) },
  { weight: 1, arbitrary: fc.constant({ newSlot: true }) },
);

const scenario = fc.record({
  workers: fc.constantFrom(1, 2, 3, 4, 64),
  maxBatches: fc.constantFrom(2, 4, 128),
  limits: fc.constantFrom(
    NO_LIMITS,
    { blockCost: 20_000_000, accountCost: 10_000_000, allocatedBytes: 100 },
    { blockCost: 8000, accountCost: 4000, allocatedBytes: 100 },
  ),
  events: fc.array(event, { maxLength: 150, size: "max" }),
});

/** Plays the events and then drains. Returns the driver and, in arrival order, the jobs that must be included. */
function play(policy, { events, ...options }) {
  const driver = new CoreDriver({ policy, capacity: 150, ...options });
  const expected = new Set();
  for (const event of events) {
    if (event.add) {
      const added = driver.add(event.add);
      if (added.reason === 0) expected.add(added);
    } else if (event.schedule) driver.core.schedule();
    else if (event.newSlot) driver.newSlot();
    else if (event.outcome) driver.answer(event.answer % options.workers, event.outcome);
    else {
      const victim = [...driver.jobs.values()][event.remove % driver.jobs.size];
      if (victim && !driver.core.isInFlight(victim.id) && expected.delete(victim)) driver.remove(victim);
    }
    if (!event.add) checkInvariants(driver.core);
  }
  driver.drain();
  return { driver, expected: [...expected] };
}

for (const [name, policy] of Object.entries(POLICIES)) {
  test(`${name} includes everything once, within the limits, and never runs conflicts at once`, () => {
    const property = fc.property(scenario, (input) => {
      const { driver, expected } = play(policy, input);
      assert.is(driver.included.length, expected.length);
      assert.ok(expected.every((each) => driver.included.includes(each)));
      driver.newSlot();
      assert.is(driver.core.table.size, 0);
      assert.is(driver.core.table.accounts.size, 0);
    });
    fc.assert(property, { seed: 4, numRuns: 100 });
  });
}

/** Whose writes each job sees, when they run one by one in this order. */
function serialRun(jobs, nameOf) {
  const accounts = new Map();
  const seen = [];
  for (const job of jobs) {
    seen[nameOf(job)] = [...job.writes, ...job.reads].map((account) => accounts.get(account));
    for (const account of job.writes) accounts.set(account, nameOf(job));
  }
  return seen;
}

test("fifo equals a serial run in arrival order, through retries, removals and full blocks", () => {
  const property = fc.property(scenario, (input) => {
    const { driver, expected } = play(POLICIES.fifo, input);
    const nameOf = (job) => expected.indexOf(job);
    assert.equal(serialRun(driver.included, nameOf), serialRun(expected, nameOf));
  });
  fc.assert(property, { seed: 7, numRuns: 100 });
});

/** The jobs of each round, when every round answers all that is in flight. */
function rounds(policy, workers, jobs) {
  const driver = new CoreDriver({ policy, workers });
  const added = jobs.map((job) => driver.add(job));
  const all = [];
  while (driver.core.schedule() > 0) {
    all.push(
      driver.queues
        .flat(2)
        .map((job) => added.indexOf(job))
        .sort(),
    );
    for (const worker of driver.queues.keys()) driver.answer(worker);
  }
  return all;
}

const READ_WRITE_READ = [{ reads: [1] }, { writes: [1] }, { reads: [1] }, { reads: [1] }];

test("under fifo a reader queues behind a waiting writer, and readers then share", () => {
  assert.equal(rounds(POLICIES.fifo, 4, READ_WRITE_READ), [[0], [1], [2, 3]]);
});

test("under best-effort a waiter reserves nothing, so later readers overtake it", () => {
  assert.equal(rounds(POLICIES["best-effort"], 4, READ_WRITE_READ), [[0, 2, 3], [1]]);
});

test("best-effort looks no further than two blocked transactions per worker", () => {
  const jobs = [...new Array(6).fill({ writes: [1] }), { writes: [2] }];
  assert.equal(rounds(POLICIES["best-effort"], 2, jobs), [[0], [1], [2, 6], [3], [4], [5]]);
});

test("best-effort cannot deadlock: whoever answers next, something runs while anything waits", () => {
  const workers = fc.constantFrom(1, 2, 5, 40, 64);
  const jobs = fc.array(job, { maxLength: 80, size: "max" });
  const property = fc.property(workers, jobs, fc.infiniteStream(fc.nat()), (count, added, choices) => {
    const driver = new CoreDriver({ policy: POLICIES["best-effort"], workers: count });
    for (const each of added) driver.add(each);
    while (driver.jobs.size > 0) {
      driver.core.schedule();
      const busy = [...driver.queues.keys()].filter((worker) => driver.queues[worker].length > 0);
      assert.ok(busy.length > 0, "deadlock");
      assert.ok(
        busy.every((worker) => driver.queues[worker].flat().length === 1),
        "one at a time",
      );
      driver.answer(busy[choices.next().value % busy.length]);
    }
  });
  fc.assert(property, { seed: 8, numRuns: 100 });
});

test("greedy sends every worker's batch once one is full, and stops at 15 million units in flight", () => {
  const driver = new CoreDriver({ policy: POLICIES.greedy, workers: 2 });
  for (let account = 0; account < 40; account++)
    driver.add({ writes: [account], cost: 1_000_000, size: 1200 });
  driver.core.schedule();
  assert.equal(
    driver.queues.map((batches) => batches.map((jobs) => jobs.length)),
    [
      [4, 3, 1],
      [3, 4, 1],
    ],
  );
});

/** The reference for Agave's pass: sort everything, and try each in turn. */
function plainGreedyPass(waiting, queued) {
  const load = (worker) => queued[worker].reduce((sum, each) => sum + each.cost, 0);
  for (const next of waiting.toSorted((left, right) => right.priority - left.priority)) {
    const [worker] = [...queued.keys()]
      .filter((candidate) => load(candidate) < Math.floor(15_000_000 / queued.length))
      .filter((candidate) =>
        queued.every((jobs, other) => other === candidate || !jobs.some((each) => conflict(each, next))),
      )
      .sort((left, right) => load(left) - load(right) || queued[left].length - queued[right].length);
    if (worker !== undefined) queued[worker].push(next);
  }
  return queued;
}

test("greedy assigns exactly what a full rescan by priority would", () => {
  const property = fc.property(scenario, ({ workers, events }) => {
    const driver = new CoreDriver({ policy: POLICIES.greedy, workers });
    const queued = () => driver.queues.map((batches) => batches.flat());
    const ids = (queues) => queues.map((jobs) => jobs.map((each) => each.id));
    for (const event of events) {
      if (event.add) driver.add(event.add);
      else if (event.outcome)
        driver.answer(event.answer % workers, event.outcome === "retry" ? "retry" : "include");
      else {
        const waiting = [...driver.jobs.values()].filter((each) => !driver.core.isInFlight(each.id));
        const expected = plainGreedyPass(waiting, queued());
        driver.core.schedule();
        assert.equal(ids(queued()), ids(expected));
      }
    }
  });
  fc.assert(property, { seed: 5, numRuns: 200 });
});

test.run();
