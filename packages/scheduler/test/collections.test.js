import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { IdPool } from "../dist/collections/id-pool.js";
import { PriorityQueue } from "../dist/collections/priority-queue.js";
import { RoughSort } from "../dist/collections/rough-sort.js";
import { AccountTable } from "../dist/core/account-table.js";
import { address } from "./support/core-driver.js";

/** A repeatable stream of whole numbers below a bound. */
function randomFrom(seed) {
  let state = seed;
  return (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return Math.floor(((state >>> 0) / 2 ** 32) * bound);
  };
}

const forSeeds = (check) =>
  fc.assert(
    fc.property(fc.integer(), (seed) => void check(randomFrom(seed))),
    { seed: 9, numRuns: 20 },
  );

test("a priority queue agrees with a sort, through bursts, ties, near ties and removals", () => {
  forSeeds((random) => {
    const priorityOf = [() => 7, () => random(4), () => 1e12 + random(99), () => random(2e6) - 1e6][
      random(4)
    ];
    const queue = new PriorityQueue(1500);
    const free = [...new Array(1500).keys()];
    let held = [];
    let order = 0;
    for (let round = 0; round < 20; round++) {
      for (let left = random(random(2) ? 500 : 9); left > 0 && free.length > 0; left--) {
        const item = { id: free.pop(), priority: priorityOf(), order: random(9) ? order++ : -++order };
        queue.push(item.id, item.priority, item.order);
        held.push(item);
      }
      for (let left = random(30); left > 0 && held.length > 0; left--) {
        const [{ id }] = held.splice(random(held.length), 1);
        assert.equal([queue.remove(id), queue.remove(id), queue.has(id)], [true, false, false]);
        free.push(id);
      }
      held = held.sort((left, right) => right.priority - left.priority || left.order - right.order);
      for (const { id } of held.splice(0, random(300))) {
        assert.is(queue.pop(), id);
        free.push(id);
      }
      assert.is(queue.size, held.length);
    }
  });
});

test("the rough sort orders priorities of either sign and any size, and keeps ties in place", () => {
  const priorities = [3, -1e9, 0, 1e18, 3, -2, 5000];
  const ids = Int32Array.from(priorities.keys());
  new RoughSort().sort(ids, ids.length, Float64Array.from(priorities.flatMap((priority) => [priority, 0])));
  assert.equal([...ids], [3, 6, 0, 4, 2, 5, 1]);
});

test("an id pool gives the lowest free id", () => {
  forSeeds((random) => {
    const pool = new IdPool(3000);
    for (let id = 0; id < 3000; id++) assert.is(pool.take(), id);
    const returned = new Set(Array.from({ length: random(200) }, () => random(3000)));
    for (const id of returned) pool.release(id);
    for (const id of [...returned].sort((left, right) => left - right)) assert.is(pool.take(), id);
  });
});

test("an address keeps its own id while it is in use, and short-lived addresses do not grow the table", () => {
  const table = new AccountTable();
  const acquire = (number) => table.acquire(address(number), 0);
  const kept = Array.from({ length: 2000 }, (_, number) => acquire(number));
  const keptIds = new Set(kept);
  for (let number = 2000; number < 20_000; number++) {
    const id = acquire(number);
    assert.not.ok(keptIds.has(id));
    table.release(id);
  }
  assert.equal([keptIds.size, table.size, table.capacity], [2000, 2000, 4096]);
  assert.ok(kept.every((id, number) => acquire(number) === id));
});

test.run();
