import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { KeyedRateLimiter, TokenBucket } from "../dist/index.js";
import { everyOrder, inStretches, Lockstep } from "./support/lockstep.js";
import { ModelBucket } from "./support/model.js";

const lockstep = new Lockstep(3);
const clock = () => lockstep.time[0];
test.after(() => lockstep.close());

const stretches = (longest) => {
  const stretch = fc.tuple(fc.nat(2), fc.integer({ min: -1, max: longest }));
  return fc.array(stretch, { minLength: 4, maxLength: 16 });
};

/** Whether each call can be given an instant within its span at which the one-thread model answers the same. */
function explainable(model, calls, from = 0) {
  if (calls.every((call) => call.end === undefined)) return true;
  const deadline = Math.min(...calls.map((call) => call.end ?? Infinity));
  return calls.some((call) => {
    const others = calls.filter((other) => other !== call);
    // A killed call had no effect: each call's only write is its last step.
    for (let time = Math.max(from, call.start); call.end !== undefined && time <= deadline; time++) {
      const next = model.copy().at(time);
      if (next[call.method](...call.args) === call.result && explainable(next, others, time)) return true;
    }
    return false;
  });
}

function checkBucket(initial, everyMs, scripts, choose) {
  lockstep.time[0] = 0;
  const bucket = TokenBucket.create({ initial, max: 3, perSecond: 1000 / everyMs, clock });
  const calls = lockstep.run(bucket, scripts, choose, 1);
  const end = ++lockstep.time[0];
  calls.push({ method: "level", args: [], start: end, end, result: bucket.level() });
  const model = new ModelBucket({ initial, max: 3, tokens: 1, everyMs });
  assert.ok(explainable(model, calls), JSON.stringify(calls));
}

test("two calls on a refilling bucket act as one after the other, in every order of their steps", () => {
  const calls = [["consume", 2], ["consumeUpTo", 3], ["add", 2], ["level"]];
  let orders = 0;
  for (const [index, first] of calls.entries()) {
    for (const second of calls.slice(index)) {
      for (const initial of [1, 3]) {
        orders += everyOrder((choose) => checkBucket(initial, 4, [[first], [second]], choose));
      }
    }
  }
  assert.ok(orders > 200);
});

test("the calls of three threads act as one after another, in seeded orders, with threads dying between steps", () => {
  const call = fc.tuple(fc.constantFrom("consume", "consume", "consumeUpTo", "add"), fc.nat(3));
  const script = fc.array(call, { minLength: 1, maxLength: 3 });
  const scripts = fc.tuple(script, script, script);
  const property = fc.property(fc.nat(3), fc.constantFrom(2, 4, 8), scripts, stretches(3), (...drawn) => {
    const [initial, everyMs, calls, plan] = drawn;
    checkBucket(initial, everyMs, calls, inStretches(plan));
  });
  fc.assert(property, { seed: 5, numRuns: 400 });
});

function raceKeys(capacity, keyLists, plan) {
  const prototype = TokenBucket.create({ initial: 2, max: 2, perSecond: 1, clock });
  const limiter = KeyedRateLimiter.create({ capacity, prototype });
  const scripts = keyLists.map((keys) => keys.map((key) => ["consume", key, 1]));
  return { limiter, calls: lockstep.run(limiter, scripts, inStretches(plan), 0) };
}

function keyLists(...keys) {
  const list = fc.array(fc.constantFrom(...keys), { minLength: 1, maxLength: 3 });
  return fc.tuple(list, list, list);
}

test("threads that meet a new key together give it one bucket, even if some die", () => {
  const property = fc.property(keyLists("a", "a", "b", "c"), stretches(8), (lists, plan) => {
    const { limiter, calls } = raceKeys(3, lists, plan);
    for (const key of "abc") {
      const finished = calls.filter((call) => call.args[0] === key && call.end !== undefined);
      const granted = finished.filter((call) => call.result).length;
      assert.is(granted, Math.min(2, finished.length));
      assert.equal([limiter.consume(key, 2 - granted), limiter.consume(key)], [true, false]);
    }
  });
  fc.assert(property, { seed: 6, numRuns: 300 });
});

test("while keys evict each other, none is charged for another", () => {
  const property = fc.property(fc.constantFrom(1, 2), keyLists(..."abcde"), stretches(8), (...drawn) => {
    const { limiter, calls } = raceKeys(...drawn);
    for (const key of "abcde") {
      const own = calls.filter((call) => call.args[0] === key);
      const granted = own.filter((call) => call.result).length;
      if (own.some((call) => call.result === false)) assert.ok(granted >= 2);
      assert.ok((limiter.level(key) ?? 2) >= 2 - granted);
    }
    assert.ok(limiter.size <= limiter.capacity);
    assert.equal([limiter.consume("new", 2), limiter.consume("new")], [true, false]);
  });
  fc.assert(property, { seed: 7, numRuns: 300 });
});

test("a call stalled at any step while its key is evicted does not refill the next owner", () => {
  for (let steps = 0; steps < 30; steps++) {
    const prototype = TokenBucket.create({ initial: 2, max: 2, perSecond: 1, clock });
    const limiter = KeyedRateLimiter.create({ capacity: 2, prototype });
    limiter.consume("old");
    limiter.consume("older");
    const drain = ["consume", "new", 2];
    const scripts = [[["consume", "old", 1]], [["consume", "other", 1], drain]];
    const calls = lockstep.run(
      limiter,
      scripts,
      inStretches([
        [0, steps],
        [1, 100],
      ]),
      0,
    );
    // The stalled call may come back and evict "new" in turn.
    assert.equal([calls.at(-1).result, limiter.level("new") ?? 0], [true, 0]);
  }
});

test.run();
