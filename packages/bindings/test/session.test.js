import { test } from "uvu";
import * as assert from "uvu/assert";
import { createSession, joinAsHost, joinAsPack, joinAsWorker } from "../dist/internal.js";
import { startRole } from "./threads/start.js";

const SMALL = { workers: 1, arenaBytes: 2 ** 22, replyBlocks: 64 };

test("each ring of a session rings the bell of whoever reads it", () => {
  const memory = structuredClone(createSession({ ...SMALL, workers: 2, workerCapacity: 2 }));
  const [host, pack] = [joinAsHost(memory), joinAsPack(memory)];
  const workers = [0, 1].map((index) => joinAsWorker(memory, index));
  const bells = [pack.bell, ...workers.map((worker) => worker.bell)];
  const rung = (action) => {
    const before = bells.map((bell) => bell.read());
    action();
    return bells.map((bell, index) => bell.read() - before[index]);
  };
  for (const [producer, consumer, expected] of [
    [host.tpuToPack, pack.tpuToPack, [1, 0, 0]],
    [host.progress, pack.progress, [1, 0, 0]],
    [pack.packToCheck, workers[1].checkRequests, [0, 1, 1]],
    [workers[0].checkReplies, pack.checkToPack, [1, 0, 0]],
    [pack.workers[1].requests, workers[1].requests, [0, 0, 1]],
    [workers[1].replies, pack.workers[1].replies, [1, 0, 0]],
  ]) {
    producer.claim();
    assert.equal(
      rung(() => producer.publish()),
      expected,
    );
    assert.ok(consumer.next());
  }
  assert.equal(
    rung(() => pack.workers[1].replies.release()),
    [0, 0, 1],
    "a crowded ring got room",
  );
  assert.equal(
    rung(() => pack.tpuToPack.release()),
    [0, 0, 0],
    "a nearly empty one did",
  );
});

test("invalid sizes are refused by name", () => {
  for (const workers of [0, 65, 1.5, undefined])
    assert.throws(() => createSession({ workers }), /workers must be/);
  assert.throws(() => createSession({ workers: 1, arenaBytes: 1000 }), /arenaBytes must be/);
  assert.throws(() => joinAsWorker(createSession(SMALL), 1), /workers 0 to 0/);
});

test("the smallest arena still has room beside the reply blocks of 64 workers", () => {
  const { allocator, arena } = joinAsPack(createSession({ workers: 64, arenaBytes: 2 ** 22 }));
  assert.is(arena.outstandingBytes(), 0);
  for (const size of [256, 512, 1024, 2048, 4096]) assert.ok(allocator.allocate(size) >= 0);
});

test("reply blocks run out, and those freed are reused before untouched ones", () => {
  const memory = createSession(SMALL);
  const { allocator, arena } = joinAsPack(memory);
  const { replyBlocks } = joinAsWorker(memory, 0);
  const first = replyBlocks.take(0);
  allocator.free(first);
  assert.is(replyBlocks.take(1), first);
  for (let taken = 1; taken < 64; taken++) assert.ok(replyBlocks.take(2) >= 0);
  assert.is(replyBlocks.take(3), -1);
  assert.is(arena.outstandingBytes(), 64 * 4096);
});

test("reply blocks recover from a thread that dies before any one of their writes", () => {
  const real = { store: Atomics.store, compareExchange: Atomics.compareExchange };
  for (let fatal = 0, died = true; died; fatal++) {
    const memory = createSession(SMALL);
    const { allocator, arena } = joinAsPack(memory);
    const { replyBlocks } = joinAsWorker(memory, 0);
    const [kept, ...freed] = [0, 0, 0, 0].map(() => replyBlocks.take(1));
    for (const offset of freed) allocator.free(offset);
    let writes = 0;
    for (const [name, write] of Object.entries(real)) {
      Atomics[name] = (...values) => (writes++ === fatal ? assert.unreachable("death") : write(...values));
    }
    try {
      replyBlocks.giveBack([replyBlocks.take(2), replyBlocks.take(2)][0]);
      died = false;
    } catch (error) {
      assert.is(error.message, "death");
    } finally {
      Object.assign(Atomics, real);
    }
    const successor = joinAsWorker(memory, 0).replyBlocks;
    successor.recover(2);
    assert.is(arena.outstandingBytes(), 4096);
    const rest = Array.from({ length: 64 }, () => successor.take(3));
    assert.is(rest.pop(), -1);
    assert.is(new Set([kept, ...rest].filter((offset) => offset >= 0)).size, 64);
    assert.ok(died || fatal > 8);
  }
});

test("a worker terminated again and again answers each request once and leaks no block", async () => {
  const memory = createSession({ ...SMALL, replyBlocks: 1024, workerCapacity: 256 });
  const { arena, allocator, bell, workers } = joinAsPack(memory);
  const [{ requests, replies }] = workers;
  const words = new Int32Array(arena.buffer);
  let [sent, answered] = [0, 0];
  const collect = () => {
    for (let reply = replies.next(); reply; reply = replies.next()) {
      assert.equal([words[reply.batchOffset / 4], words[reply.responsesOffset / 4]], [answered, answered]);
      assert.is.not(reply.batchOffset, reply.responsesOffset);
      allocator.free(reply.batchOffset);
      allocator.free(reply.responsesOffset);
      answered++;
    }
    replies.release();
  };
  for (let life = 1; life <= 15; life++) {
    const { thread } = startRole("serve", { memory });
    for (const goal = answered + 97 * life; ; ) {
      const seen = bell.read();
      collect();
      for (let request = requests.claim(); request; request = requests.claim())
        request.maxWorkingSlot = sent++;
      requests.publish();
      if (answered >= goal) break;
      await bell.waitAsync(seen, 100);
    }
    await thread.terminate();
  }
  collect();
  const last = joinAsWorker(memory, 0);
  last.replyBlocks.recover(last.replies.published);
  assert.is(last.replies.published, answered);
  assert.is(last.replyBlocks.available(), 1024);
  assert.is(arena.outstandingBytes(), 0);
});

test.run();
