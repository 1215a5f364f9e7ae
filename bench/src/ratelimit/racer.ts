// A thread that asks a shared limit for tokens as fast as it can until a deadline.
import { parentPort } from "node:worker_threads";
import { KeyedRateLimiter, TokenBucket } from "#ratelimit";
import { addresses, nowMs, type Race, type Tally } from "./racers.js";

/** Calls between two checks of the deadline, as on the Rust side. */
const BATCH = 1024;

function raceBucket({ buffer, deadline, count, progress }: Race): Tally {
  const bucket = TokenBucket.attach(buffer);
  const tally = { calls: 0, granted: 0, largestSize: 0 };
  for (; nowMs() < deadline; tally.calls += BATCH) tally.granted += takeBatch(bucket, count, progress);
  return tally;
}

function takeBatch(bucket: TokenBucket, count: number, progress: Int32Array | undefined): number {
  let granted = 0;
  for (let call = 0; call < BATCH; call++) {
    if (!bucket.consume(count)) continue;
    granted++;
    if (progress) Atomics.add(progress, 0, 1);
  }
  return granted;
}

function raceKeys({ buffer, deadline, count }: Race, keys: string[]): Tally {
  const limiter = KeyedRateLimiter.attach(buffer);
  const tally = { calls: 0, granted: 0, largestSize: 0 };
  while (nowMs() < deadline) {
    for (let call = 0; call < BATCH; call++) {
      if (limiter.consume(keys[tally.calls++ % keys.length], count)) tally.granted++;
    }
    // The size never falls, so a check after each batch sees its largest.
    tally.largestSize = limiter.size;
  }
  return tally;
}

parentPort?.on("message", (race: Race) => {
  parentPort?.postMessage(race.keys ? raceKeys(race, addresses(race.keys)) : raceBucket(race));
});
parentPort?.postMessage("ready");
