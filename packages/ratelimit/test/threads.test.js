import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { KeyedRateLimiter, TokenBucket } from "../dist/index.js";

const [STOP, GRANTED, STARTED] = [0, 1, 2];

async function startRacers(threads, options) {
  const counts = new Int32Array(new SharedArrayBuffer(12));
  const file = new URL("support/racer.js", import.meta.url);
  const racers = Array.from(
    { length: threads },
    () => new Worker(file, { workerData: { ...options, counts } }),
  );
  const exits = Promise.all(racers.map((racer) => once(racer, "exit")));
  while (Atomics.load(counts, STARTED) < threads) await sleep(5);
  const stop = async () => {
    Atomics.store(counts, STOP, 1);
    await exits;
    return counts[GRANTED];
  };
  return { racers, counts, stop };
}

/** Races four threads on `buckets` buckets that are too large to overflow, however long the machine stalls. */
async function checkRace(buckets, raceOptions) {
  const [initial, perSecond] = [50, 2_000_000 / buckets];
  const earliest = performance.now();
  const bucket = TokenBucket.create({ initial, max: 1e9, perSecond });
  const latest = performance.now();
  const { counts, stop } = await startRacers(4, { count: 300 / buckets, ...raceOptions(bucket) });
  const minted = (since) => buckets * (initial + (perSecond * (performance.now() - since)) / 1000);
  let saturated = false;
  for (let look = 0; look < 20 || (!saturated && look < 1000); look++) {
    await sleep(20);
    const due = minted(latest);
    const granted = Atomics.load(counts, GRANTED);
    assert.ok(granted <= minted(earliest), `${granted} granted`);
    saturated = granted >= 0.99 * due;
  }
  assert.ok((await stop()) <= minted(earliest));
  assert.ok(saturated);
}

test("racing threads get no more than initial + rate x time, and within 1% of it", () =>
  checkRace(1, ({ buffer }) => ({ buffer })));

test("racing threads stay within the rate for each key of a keyed limiter", () =>
  checkRace(20, (prototype) => ({
    buffer: KeyedRateLimiter.create({ capacity: 20, prototype }).buffer,
    keys: Array.from({ length: 20 }, (_, index) => `2001:db8::${index}`),
  })));

test("racing threads share out a stock of tokens exactly", async () => {
  const bucket = TokenBucket.create({ initial: 0, max: 1e6, perSecond: 1e-9 });
  const { stop } = await startRacers(3, { buffer: bucket.buffer, count: 1 });
  for (let part = 0; part < 1000; part++) bucket.add(1000);
  while (bucket.level() > 0) await sleep(5);
  assert.is(await stop(), 1e6);
});

test("threads terminated under load do not block the others", async () => {
  const prototype = TokenBucket.create({ initial: 1, max: 1, perSecond: 1e-9 });
  const limiter = KeyedRateLimiter.create({ capacity: 8, prototype });
  const keys = Array.from({ length: 1000 }, (_, index) => `flood ${index}`);
  const { racers } = await startRacers(4, { buffer: limiter.buffer, keys, count: 1 });
  await sleep(50);
  await Promise.all(racers.map((racer) => racer.terminate()));
  const fresh = [..."abcdefg"];
  const granted = [...fresh, ...fresh].map((key) => limiter.consume(key));
  assert.equal(granted, [...fresh.map(() => true), ...fresh.map(() => false)]);
});

test.run();
