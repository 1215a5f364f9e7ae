import { throws } from "node:assert";
import { rejects } from "node:assert/strict";
import { getEventListeners } from "node:events";
import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { TokenBucket } from "../dist/index.js";
import { ModelBucket } from "./support/model.js";

const DAY_MS = 86_400_000;
const whole = (min, max) => fc.integer({ min, max });

function bucketOnFakeClock(options, start = 0) {
  const time = { now: start };
  return { time, bucket: TokenBucket.create({ ...options, clock: () => time.now }) };
}

test("any sequence of calls matches the reference model", () => {
  const method = fc.constantFrom("consume", "consumeUpTo", "add", "level");
  const calls = fc.array(fc.tuple(whole(0, 900), method, whole(0, 30)), { maxLength: 60, size: "max" });
  const base = fc.constantFrom(0, 2 ** 28 - 10, 2 ** 40, Number.MAX_SAFE_INTEGER - 40);
  const property = fc.property(base, whole(0, 20), whole(0, 20), whole(1, 200), calls, (...drawn) => {
    const [floor, some, room, quarters, script] = drawn;
    const limits = { initial: floor + some, max: floor + some + room };
    const { time, bucket } = bucketOnFakeClock({ ...limits, perSecond: quarters / 4 }, 5000);
    const model = new ModelBucket({ ...limits, tokens: quarters, everyMs: 4000 });
    for (const [pause, name, count] of script) {
      time.now += pause;
      assert.is(bucket[name](count), model.at(time.now - 5000)[name](count));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("a fractional rate does not drift, however often it is polled", () => {
  const { time, bucket } = bucketOnFakeClock({ initial: 0, max: 1, perSecond: 8 / 60 });
  let granted = 0;
  for (; time.now <= DAY_MS + 100; time.now += 97.3) if (bucket.consume()) granted++;
  assert.is(granted, 8 * 60 * 24);
});

test("counts stay exact after years at any rate, past 2^53 and 2^60 tokens", () => {
  for (const perSecond of [1e3, 1e9, 1e12, 1e15]) {
    const { time, bucket } = bucketOnFakeClock({ initial: 0, max: 1000, perSecond });
    for (let visit = 0; visit < 200; visit++) {
      time.now += (visit % 37) * DAY_MS + 1234;
      assert.equal([bucket.level(), bucket.consume(999), bucket.consume(2)], [1000, true, false]);
      assert.equal([bucket.consumeUpTo(5), bucket.level()], [1, 0]);
    }
  }
});

test("msUntil is long enough, and no longer", () => {
  const rate = fc.double({ min: 1e-3, max: 1e6, noNaN: true });
  const moment = fc.double({ min: 0, max: 100 * DAY_MS, noNaN: true });
  const property = fc.property(rate, moment, moment, whole(1, 50), (perSecond, start, age, count) => {
    const { time, bucket } = bucketOnFakeClock({ initial: 0, max: 50, perSecond }, start);
    const now = start + age;
    time.now = now;
    bucket.consumeUpTo(50);
    const wait = bucket.msUntil(count);
    time.now = now + wait - 1e-4;
    assert.ok(bucket.level() < count);
    time.now = now + wait;
    assert.equal([bucket.msUntil(count), bucket.consume(count)], [0, true]);
    assert.is(bucket.msUntil(51), Infinity);
  });
  fc.assert(property, { seed: 2, numRuns: 1000 });
});

test("a clock that steps back refills nothing twice", () => {
  const { time, bucket } = bucketOnFakeClock({ initial: 0, max: 10, perSecond: 1 });
  time.now = 5000;
  assert.is(bucket.consumeUpTo(10), 5);
  time.now = -3000;
  assert.equal(
    [bucket.level(), bucket.consume(1), bucket.consume(0), bucket.msUntil(1)],
    [0, false, true, 9000],
  );
  time.now = 6000;
  assert.is(bucket.level(), 1);
});

test("an attached bucket shares its tokens, and a clone has its own", () => {
  const { time, bucket } = bucketOnFakeClock({ initial: 6, max: 10, perSecond: 2 });
  const attached = TokenBucket.attach(structuredClone(bucket.buffer), { clock: () => time.now });
  attached.consume(2);
  const clone = bucket.clone();
  clone.consume(4);
  time.now = 1000;
  assert.equal([bucket.level(), attached.level(), clone.level()], [6, 6, 2]);
  assert.equal([attached.max, attached.perSecond], [10, 2]);
});

test("acquire waits for the refill and takes the tokens", async () => {
  const start = performance.now();
  const bucket = TokenBucket.create({ initial: 0, max: 5, perSecond: 100 });
  await bucket.acquire(5);
  await bucket.acquire(5);
  assert.ok(performance.now() - start >= 100);
});

test("a large wait is served before the small ones behind it, and sees tokens added elsewhere", async () => {
  const { bucket } = bucketOnFakeClock({ initial: 2, max: 10, perSecond: 1e-9 });
  const served = [];
  const waits = [5, 1, 2].map((count) => bucket.acquire(count).then(() => served.push(count)));
  TokenBucket.attach(bucket.buffer, { clock: () => 0 }).add(7);
  await Promise.all(waits);
  assert.equal([served, bucket.level()], [[5, 1, 2], 1]);
});

test("aborted waits take nothing, leave no listener, and let the next one through", async () => {
  const { bucket } = bucketOnFakeClock({ initial: 3, max: 10, perSecond: 1 });
  const controller = new AbortController();
  const { signal } = controller;
  const aborted = [bucket.acquire(5, { signal }), bucket.acquire(1, { signal })];
  const next = bucket.acquire(2);
  controller.abort(new Error("enough"));
  await Promise.all(aborted.map((wait) => rejects(wait, /enough/)));
  await next;
  await rejects(bucket.acquire(1, { signal }), /enough/);
  assert.equal([bucket.level(), getEventListeners(signal, "abort")], [1, []]);
});

test("invalid arguments are named in the error", async () => {
  const good = { initial: 1, max: 5, perSecond: 1 };
  const bucket = TokenBucket.create(good);
  for (const bad of [Number.NaN, -1, Infinity, "3", null, 3n]) {
    for (const name of Object.keys(good)) {
      throws(() => TokenBucket.create({ ...good, [name]: bad }), new RegExp(`create: ${name} must be`));
    }
    for (const method of ["consume", "consumeUpTo", "add", "msUntil"]) {
      throws(() => bucket[method](bad), new RegExp(`${method}: count must be a whole number`));
    }
    await rejects(bucket.acquire(bad), /acquire: count/);
  }
  throws(() => bucket.consume(0.5), /RangeError.*not 0.5/);
  for (const bad of [0.5, "1"]) throws(() => bucket.consume(bad), { code: "ERR_INVALID_ARGUMENT" });
  throws(() => TokenBucket.create(), /max must be .*not undefined/);
  throws(() => TokenBucket.create({ ...good, initial: 6 }), /initial \(6\) must not be above max \(5\)/);
  throws(() => TokenBucket.create({ ...good, perSecond: 0 }), /perSecond must be above 0/);
  throws(() => TokenBucket.create({ ...good, clock: 5 }), /clock must be a function/);
  throws(() => TokenBucket.create({ ...good, clock: process.hrtime.bigint }), /milliseconds, not a bigint/);
  throws(() => new TokenBucket(good), /Use TokenBucket.create/);
  await rejects(bucket.acquire(6), /from 0 to 5, not 6/);
  for (const buffer of [bucket, undefined, new ArrayBuffer(128), new SharedArrayBuffer(128)]) {
    throws(() => TokenBucket.attach(buffer), /pass the `buffer` of a TokenBucket/);
  }
  const fake = bucketOnFakeClock(good);
  throws(() => TokenBucket.attach(fake.bucket.buffer), /created with a clock/);
  fake.time.now = Number.NaN;
  throws(() => fake.bucket.consume(), /clock reading must be a finite number/);
  await rejects(fake.bucket.acquire(), /clock reading/);
});

test.run();
