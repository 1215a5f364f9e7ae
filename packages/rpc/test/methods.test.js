// What the comparison with Agave's replies cannot show.
import { deepStrictEqual as equal, ok } from "node:assert/strict";
import { createHash } from "node:crypto";
import { Zstd } from "@hpcc-js/wasm-zstd";
import { FeatureSet } from "litesvm/dist/internal.js";
import { test } from "uvu";
import { loadZstd } from "../dist/encoding/lazy.js";
import { performanceMethods } from "../dist/methods/performance.js";
import { Param } from "../dist/protocol/params.js";
import { FEATURE_SET } from "../dist/protocol/version.js";

test("feature-set is Agave's hash of the features that LiteSVM knows", () => {
  const features = FeatureSet.allEnabled().getActiveFeatures().sort(Buffer.compare);
  equal(FEATURE_SET, createHash("sha256").update(Buffer.concat(features)).digest().readUInt32LE(0));
});

test("a zstd frame of any size holds the account's data", async () => {
  const [compress, zstd] = await Promise.all([loadZstd(), Zstd.load()]);
  for (const size of [0, 1, 255, 256, 70_000, 10 * 2 ** 20]) {
    const data = Buffer.alloc(size, createHash("sha512").update(`${size}`).digest());
    zstd.reset();
    ok(data.equals(zstd.decompressChunk(compress(data), size + 1)), `${size} bytes`);
  }
});

test("a performance sample covers a minute's slots and transactions, and the newest comes first", () => {
  const { now } = performance;
  let [time, endSlot] = [0];
  performance.now = () => time;
  try {
    // Two transactions in each slot.
    const wire = Buffer.concat([Buffer.of(1), Buffer.alloc(64), Buffer.of(1, 0, 0, 1), Buffer.alloc(65)]);
    const chain = {
      confirmed: { slot: 0 },
      history: { firstComplete: 0, firstFrom: (slot) => 2 * slot, wire: () => wire },
      observe: ({ block }) => (endSlot = block),
    };
    const { getRecentPerformanceSamples } = performanceMethods(chain);
    for (; time < 130_000; endSlot()) [time, chain.confirmed.slot] = [time + 400, chain.confirmed.slot + 1];
    const counts = { numSlots: 150, numTransactions: 300, numNonVoteTransactions: 300, samplePeriodSecs: 60 };
    equal(getRecentPerformanceSamples(new Param(undefined)), [
      { slot: 300, ...counts },
      { slot: 150, ...counts },
    ]);
    equal(getRecentPerformanceSamples(new Param(1)), [{ slot: 300, ...counts }]);
  } finally {
    performance.now = now;
  }
});

test.run();
