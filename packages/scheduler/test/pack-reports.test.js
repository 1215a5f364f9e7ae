import { test } from "uvu";
import * as assert from "uvu/assert";
import { key } from "../../../test/support/wire.js";
import { LeaderState } from "../../bindings/dist/index.js";
import { PackStatistics, POLICIES } from "../dist/internal.js";
import { NO_LIMITS } from "./support/core-driver.js";
import { PackDriver } from "./support/pack-driver.js";

const OTHER_PARENT = new Uint8Array(32).fill(7);

/** Pack with 12 transactions of 2,000 units, and a bank whose first report is `report`. */
function start(report, options, fields) {
  const driver = new PackDriver({ leader: false, ...options });
  driver.progress(report);
  for (let index = 0; index < 12; index++) driver.submit(fields);
  driver.dispatch();
  return driver;
}

/** Returns how many are included after the report. */
function report(driver, fields) {
  driver.progress(fields);
  driver.settle();
  return driver.included.length;
}

for (const [field, room, fields] of [
  ["remainingCostUnits", 6000, {}],
  ["remainingAllocatedBytes", 300, { bytes: 100 }],
]) {
  const limits = { ...NO_LIMITS, blockCost: 100_000, allocatedBytes: 10_000 };
  test(`${field}, reported before the bank has run what is in flight, gives no room twice`, () => {
    const driver = start({ [field]: room }, { limits }, fields);
    assert.is(report(driver, { [field]: room }), 3);
  });

  test(`${field}, reported before replies that are read first, gives no room twice`, () => {
    const driver = start({ [field]: room }, { limits }, fields);
    driver.settle();
    assert.is(report(driver, { [field]: room }), 3);
    assert.is(report(driver, { [field]: 0 }), 3);
  });
}

test("room that others reserved is used once they give it back", () => {
  const driver = start({ remainingCostUnits: 4000 }, { limits: { ...NO_LIMITS, blockCost: 10_000 } });
  driver.settle();
  assert.is(report(driver, { remainingCostUnits: 0 }), 2);
  assert.is(report(driver, { remainingCostUnits: 2000 }), 3);
});

for (const [name, policy] of Object.entries(POLICIES)) {
  for (const [limit, fields] of [
    ["blockCost", {}],
    ["accountCost", { writes: [1] }],
  ]) {
    const limits = { ...NO_LIMITS, blockCost: 100_000, [limit]: 6000 };
    const full = { remainingCostUnits: limits.blockCost - 6000 };
    const filled = () => {
      const driver = start({}, { policy, limits }, fields);
      driver.settle();
      return driver;
    };
    const replace = (driver, fields) => {
      driver.checker.block.clear();
      return report(driver, fields);
    };

    test(`${name}: a bank replaced within its slot has its whole ${limit} again`, () => {
      assert.is(replace(filled(), { latestBlockhash: OTHER_PARENT }), 6);
      for (const between of [full, { leaderState: LeaderState.LEADER_STARTING }]) {
        const driver = filled();
        report(driver, between);
        assert.is(replace(driver, {}), 6);
      }
    });

    test(`${name}: a pause or the last tick's blockhash does not renew the ${limit}`, () => {
      const driver = filled();
      for (const fields of [
        full,
        { leaderState: LeaderState.LEADER_STARTING },
        full,
        { ...full, latestBlockhash: OTHER_PARENT },
      ])
        assert.is(report(driver, fields), 3);
    });
  }
}

test("batches in flight count towards a bank that replaces theirs", () => {
  const driver = start({}, { limits: { ...NO_LIMITS, blockCost: 6000 } });
  assert.is(report(driver, { latestBlockhash: OTHER_PARENT }), 3);
});

test("statistics give waits, deferrals, and the last block's reward, fill and hottest accounts", () => {
  const realNow = performance.now;
  let now = 0;
  performance.now = () => now;
  try {
    const statistics = new PackStatistics();
    const limits = { ...NO_LIMITS, blockCost: 10_000, accountCost: 4000 };
    const driver = new PackDriver({ policy: POLICIES.greedy, limits, statistics });
    driver.submit({ writes: [2], fee: 100, refusals: ["ACCOUNT_IN_USE"] });
    for (let index = 0; index < 3; index++) driver.submit({ writes: [1] });
    driver.settle();
    now = 300;
    driver.drain();
    assert.equal(statistics.lastBlock, {
      slot: 0,
      reward: 3 * 2500 + 100,
      costUnits: 6000,
      fill: 0.6,
      hottestAccounts: [
        { address: Uint8Array.from(key(1)), costUnits: 4000 },
        { address: Uint8Array.from(key(2)), costUnits: 2000 },
      ],
    });
    const { waitCounts, waitBoundsMs, waitSumMs, deferrals, blocks, reward } = statistics;
    assert.equal([waitCounts[0], waitCounts[waitBoundsMs.indexOf(400)], waitSumMs], [3, 1, 300]);
    assert.equal([deferrals, blocks, reward], [{ noRoom: 1, returned: 1, overtaken: 0 }, 1, 4 * 2500 + 100]);
  } finally {
    performance.now = realNow;
  }
});

test("statistics count how often the best transaction is overtaken, and not the others' turns", () => {
  const statistics = new PackStatistics();
  const driver = new PackDriver({ policy: POLICIES.fifo, limits: NO_LIMITS, statistics });
  for (let index = 0; index < 5; index++) driver.submit({ writes: [1, 2] });
  driver.submit({ writes: [1, 2], fee: 1000 });
  driver.drain();
  assert.equal([statistics.deferrals.overtaken, statistics.mostOvertaken], [5, 5]);
});

test.run();
