import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import {
  CorruptMemoryError,
  createRing,
  Doorbell,
  openConsumer,
  openProducer,
  Progress,
  TpuToPack,
} from "../dist/internal.js";
import { startRole } from "./threads/start.js";

const CURSORS = { spsc: [64, 128], mpmc: [64, 128, 192, 256] };
const cursorsOf = (ring) =>
  CURSORS[ring.kind].map((offset) => new DataView(ring.buffer).getBigUint64(offset, true));

/** An empty ring that has already carried `start` messages. */
function usedRing(kind, capacity, start) {
  const ring = createRing(kind, TpuToPack, capacity);
  for (const offset of CURSORS[kind]) new DataView(ring.buffer).setBigUint64(offset, start, true);
  return ring;
}

const ends = (ring) => [openProducer(ring, TpuToPack), openConsumer(ring, TpuToPack)];

for (const kind of ["spsc", "mpmc"]) {
  test(`an ${kind} ring is a bounded queue, also where its cursors pass 2^31, 2^32 and 2^64`, () => {
    const starts = fc.constantFrom(0n, 2n ** 31n - 5n, 2n ** 32n - 5n, 3n * 2n ** 32n - 1n, 2n ** 64n - 5n);
    const steps = fc.array(fc.constantFrom("claim", "claim", "publish", "next", "next", "release", "die"), {
      minLength: 40,
      maxLength: 150,
    });
    const property = fc.property(starts, fc.constantFrom(1, 4, 8), steps, (start, capacity, steps) => {
      const ring = usedRing(kind, capacity, start);
      let [producer, consumer] = ends(ring);
      let [claimed, published, read, released] = [0, 0, 0, 0];
      for (const step of steps) {
        if (step === "claim") {
          const message = producer.claim();
          assert.is(message !== undefined, claimed - released < capacity);
          if (message) message.transactionOffset = claimed++;
        } else if (step === "next") {
          assert.is(consumer.next()?.transactionOffset, read < published ? read++ : undefined);
        } else if (step === "publish") {
          producer.publish();
          published = claimed;
        } else if (step === "release") {
          consumer.release();
          released = read;
        } else {
          [producer, consumer] = ends(ring);
          producer.recover();
          consumer.resumeAt(consumer.released);
          [claimed, read] = [published, released];
        }
        assert.is(producer.room(), capacity - claimed + released);
        assert.is(consumer.pending(), published - read);
      }
      const counts = kind === "spsc" ? [published, released] : [claimed, published, read, released];
      assert.equal(
        cursorsOf(ring),
        counts.map((count) => BigInt.asUintN(64, start + BigInt(count))),
      );
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test(`an ${kind} consumer resumes before or after where it stood, across 2^32`, () => {
    const ring = usedRing(kind, 8, 2n ** 32n - 2n);
    const [producer, consumer] = ends(ring);
    for (let number = 0; number < 6; number++) producer.claim().transactionOffset = number;
    producer.publish();
    consumer.resumeAt(producer.published - 2);
    assert.is(consumer.next().transactionOffset, 4);
    assert.is(cursorsOf(ring).at(-1), 2n ** 32n + 2n);
    consumer.resumeAt(producer.published - 5);
    assert.is(consumer.next().transactionOffset, 1);
    assert.is(cursorsOf(ring).at(-1), 2n ** 32n - 1n);
  });

  test(`waiting on an ${kind} ring times out`, () => {
    const [producer, consumer] = ends(createRing(kind, TpuToPack, 1));
    assert.equal([consumer.wait(2), producer.waitForRoom(2)], [false, true]);
    producer.claim();
    producer.publish();
    assert.equal([consumer.wait(2), producer.waitForRoom(2)], [true, false]);
  });

  test(`an ${kind} ring with impossible cursors is reported as corrupt`, () => {
    for (const garbage of [9, -1, 2 ** 31]) {
      const ring = createRing(kind, TpuToPack, 8);
      const [, consumer] = ends(ring);
      new DataView(ring.buffer).setUint32(kind === "spsc" ? 64 : 128, garbage, true);
      assert.throws(
        () => consumer.next(),
        (error) => error instanceof CorruptMemoryError,
      );
    }
  });
}

test("reserved slots stay together while another producer claims", () => {
  const ring = createRing("mpmc", TpuToPack, 4);
  const [[first, consumer], [second, rival]] = [ends(ring), ends(ring)];
  assert.equal([first.reserve(3), second.reserve(3), second.reserve(3)], [3, 1, 1]);
  second.claim().flags = 3;
  for (const flags of [0, 1, 2]) first.claim().flags = flags;
  first.publish();
  second.publish();
  assert.is(consumer.reserve(2), 2);
  assert.equal(
    [rival, consumer, consumer, rival].map((end) => end.next().flags),
    [2, 0, 1, 3],
  );
});

test("a ring is refused for another kind or message, or with a invalid capacity", () => {
  const ring = createRing("spsc", TpuToPack, 64);
  assert.throws(() => openConsumer(ring, Progress), /not made for messages of 96 bytes/);
  assert.throws(() => openConsumer({ ...ring, kind: "mpmc" }, TpuToPack), /not an MPMC ring/);
  for (const capacity of [0, 1.5, Number.NaN, 2 ** 31])
    assert.throws(() => createRing("spsc", TpuToPack, capacity), /capacity/);
});

async function exchange(ring, producers, consumers, count) {
  const consuming = Array.from({ length: consumers }, () => startRole("consume", { ring }).result);
  await Promise.all(
    Array.from({ length: producers }, (_, id) => startRole("produce", { ring, id, count }).result),
  );
  const producer = openProducer(ring, TpuToPack);
  for (let index = 0; index < consumers; index++) {
    producer.waitForRoom();
    producer.claim().flags = 255;
    producer.publish();
  }
  const seen = new Uint8Array(producers * count);
  for (const received of await Promise.all(consuming)) {
    const last = Array(producers).fill(-1);
    for (const [id, number] of received) {
      assert.ok(number > last[id]);
      last[id] = number;
      seen[id * count + number]++;
    }
  }
  assert.ok(seen.every((times) => times === 1));
}

test("two threads that sleep on a small ring pass every message in order", () =>
  exchange(usedRing("spsc", 64, 2n ** 32n - 9000n), 1, 1, 50_000));

test("three producers and two consumers pass every message exactly once", () =>
  exchange(usedRing("mpmc", 256, 2n ** 32n - 9000n), 3, 2, 20_000));

test("a doorbell loses no wake-up, blocking or not", async () => {
  const [ping, pong] = [new Doorbell(), new Doorbell()];
  const count = 1000;
  const { result } = startRole("echo", { ping: ping.buffer, pong: pong.buffer, count });
  for (let round = 0; round < count; round++) {
    const seen = pong.read();
    ping.ring();
    while (pong.read() === seen) await (round % 2 === 0 ? pong.wait(seen) : pong.waitAsync(seen));
  }
  await result;
  assert.is(pong.read(), count);
});

test.run();
