import { setTimeout } from "node:timers/promises";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { wire } from "../../../../test/support/wire.js";
import { SchedulerPool } from "../../dist/api/index.js";
import {
  alice,
  balance,
  bob,
  carol,
  dave,
  pay,
  replay,
  SOL,
  START,
  signed,
  transfer,
  withBadSignature,
} from "./chain.js";

const pools = [];
test.after.each(() => Promise.all(pools.splice(0).map((pool) => pool.close())));

async function start(options, state = START) {
  const pool = await SchedulerPool.start({ workers: 1, ...options });
  pools.push(pool);
  return { pool, fork: await pool.createFork(state) };
}

async function until(condition) {
  for (const deadline = Date.now() + 60_000; !condition(); await setTimeout(5))
    assert.ok(Date.now() < deadline);
}

test("a clean scheduler is reused; an overgrown or aborted one is not", async () => {
  const { pool, fork } = await start({ maxAccounts: 3 });
  const uses = [];
  for (const block of [
    [pay(alice, bob, 1)],
    [pay(carol, dave, 1)],
    [
      signed(
        alice,
        [bob, carol, dave].map((to) => transfer(alice, to, 2)),
      ),
    ],
    [withBadSignature(pay(alice, bob, 3))],
  ]) {
    const scheduler = pool.take({ slot: fork.slot, fork });
    const { error } = await replay(scheduler, block);
    uses.push([scheduler.id, error?.reason, pool.warm]);
  }
  assert.equal(uses, [
    [0, undefined, 1],
    [0, undefined, 1],
    [0, undefined, 0],
    [1, "SIGNATURE_FAILURE", 0],
  ]);
});

test("an abandoned scheduler gives its workers back and keeps its result; idle workers stop", async () => {
  const { pool, fork } = await start({ abandonedMs: 20, idleMs: 300 });
  const scheduler = pool.take({ slot: 0, fork });
  scheduler.scheduleExecution(pay(alice, bob, 1), 0);
  await until(() => pool.warm === 1);
  await until(() => pool.warm === 0);
  assert.is(fork.slot, 0);
  scheduler.scheduleExecution(pay(alice, bob, 2), 1);
  const { error, transactions } = await scheduler.waitForTermination();
  assert.equal([error, transactions, scheduler.id, balance(fork, bob)], [null, 2, 1, SOL + 3]);
});

test("siblings each see their parent's accounts and history, and not each other's", async () => {
  const { pool, fork: root } = await start();
  const [inParent, inBoth] = [pay(alice, bob, 1), pay(alice, bob, 10)];
  await replay(pool.take({ slot: 0, fork: root }), [inParent]);
  const hash = root.stateHash();
  const [left, right, bad] = [root.fork(), root.fork(), root.fork()];
  const results = await Promise.all([
    replay(pool.take({ slot: 1, fork: left }), [inBoth, pay(alice, bob, 100, root.blockhash)]),
    replay(pool.take({ slot: 2, fork: right }), [inBoth]),
    replay(pool.take({ slot: 3, fork: bad }), [inBoth, inParent]),
  ]);
  assert.equal(
    results.map(({ error }) => error?.reason),
    [undefined, undefined, "ALREADY_PROCESSED"],
  );
  assert.equal(
    [root, left, right].map((fork) => balance(fork, bob) - SOL),
    [1, 111, 11],
  );
  assert.equal([root.stateHash(), left.slot, right.slot], [hash, 2, 3]);

  // Workers that move between forks must not keep what they saw of another.
  for (let round = 1; round <= 4; round++) {
    await replay(pool.take({ slot: root.slot, fork: root }), [pay(carol, dave, 100 * round)]);
    await Promise.all([
      replay(pool.take({ slot: right.slot, fork: right }), [pay(bob, carol, round)]),
      replay(pool.take({ slot: left.slot, fork: left }), [pay(carol, dave, round)]),
    ]);
  }
  assert.equal([balance(right, carol), balance(left, dave)], [SOL + 10, SOL + 10]);

  const child = left.fork();
  left.keep();
  for (const fork of [root, right]) assert.throws(() => fork.stateHash(), /discarded/);
  assert.is(child.stateHash(), left.stateHash());
  left.discard();
  assert.throws(() => pool.take({ slot: 99, fork: child }), /discarded/);
});

test("a new fork shows nothing of the discarded ones whose memory it may take over", async () => {
  const { pool, fork: root } = await start({ workers: 2 });
  const block = [pay(alice, bob, 1)];
  for (let round = 0; round < 6; round++) {
    const [empty, child] = [root.fork(), root.fork()];
    assert.equal([empty.stateHash(), child.stateHash()], [root.stateHash(), root.stateHash()]);
    await replay(pool.take({ slot: 1, fork: empty }), []);
    assert.is((await replay(pool.take({ slot: 1, fork: child }), block)).error, null);
    assert.equal([balance(empty, bob), balance(child, bob)], [SOL, SOL + 1]);
    // The parent outgrows the memories that wait to be reused.
    if (round === 2) root.setAccount(dave.publicKey, { lamports: SOL, data: new Uint8Array(9e6).fill(1) });
    for (const fork of [empty, child]) fork.discard();
  }
});

test("workers that are being disposed of leave the fork to those that take it over", async () => {
  const { pool, fork } = await start({ maxAccounts: 1 });
  const others = [fork.fork(), fork.fork()].map((other) => pool.take({ slot: 0, fork: other }));
  await Promise.all(others.map((scheduler) => scheduler.waitForTermination()));
  for (let slot = 0; slot < 2; slot++) {
    const block = Array.from({ length: 10 + slot }, (_, index) => pay(alice, bob, 100 * slot + index));
    const { error, transactions } = await replay(pool.take({ slot, fork }), block);
    assert.equal([error, transactions], [null, block.length]);
  }
  assert.is(balance(fork, bob), SOL + 45 + 1155);
});

test("a worker that dies in mid-block changes nothing", async () => {
  const faults = [];
  const data = new Int32Array(new SharedArrayBuffer(4));
  const executor = { module: new URL("./dying-executor.js", import.meta.url), data };
  const { pool, fork } = await start({ executor, onFault: (fault) => faults.push(fault) });
  const block = Array.from({ length: 30 }, (_, index) => pay(alice, bob, index));
  const { error, transactions } = await replay(pool.take({ slot: 0, fork }), block);
  assert.equal([error, transactions, faults.length, balance(fork, alice)], [null, 30, 1, SOL - 30 * 5000]);
});

test("a stuck fork holds up no sibling, and discarding it aborts its scheduler", async () => {
  const gate = new Int32Array(new SharedArrayBuffer(8));
  const executor = { module: new URL("./gated-executor.js", import.meta.url), data: gate };
  const { pool, fork: root } = await start({ executor, stallMs: 600_000 });
  const [slow, quick] = [root.fork(), root.fork()];
  const stuck = replay(pool.take({ slot: 2, fork: slow }), [pay(alice, bob, 1)]);
  try {
    await until(() => Atomics.load(gate, 1) === 1);
    const { error, transactions } = await replay(pool.take({ slot: 1, fork: quick }), [pay(alice, bob, 1)]);
    assert.equal([error, transactions], [null, 1]);
    quick.keep();
    const aborted = await stuck;
    assert.equal(
      [aborted.error.reason, aborted.error.cause.message],
      ["RUNTIME_CLOSED", "the fork was discarded"],
    );
  } finally {
    Atomics.store(gate, 0, 1);
    Atomics.notify(gate, 0);
  }
  assert.is(balance(quick, alice), SOL - 5000);
});

test("a block larger than every queue is taken at once, and runs in order", async () => {
  const { pool, fork } = await start(
    { sigverify: false, workers: 2 },
    { ...START, limits: { blockCost: Infinity, accountCost: Infinity } },
  );
  const scheduler = pool.take({ slot: 0, fork });
  await scheduler.pauseForRecentBlockhash();
  // Nearly all that there is goes back and forth, so any two out of order would fail.
  const templates = [pay(alice, bob, 1), pay(bob, alice, 1)];
  fork.setAccount(alice.publicKey, { lamports: 100 * SOL });
  for (let index = 0; index < 80_000; index++) {
    const bytes = templates[index % 2];
    bytes.writeBigUInt64LE(BigInt(90 * SOL + index), bytes.length - 8);
    scheduler.scheduleExecution(bytes, index);
  }
  const { error, transactions, failed } = await scheduler.waitForTermination();
  assert.equal([error, transactions, failed], [null, 80_000, 0]);
});

test("closing the pool aborts what runs, and leaves other forks as they are", async () => {
  const { pool, fork } = await start();
  await replay(pool.take({ slot: 0, fork }), [pay(alice, bob, 1)]);
  const hash = fork.stateHash();
  const running = replay(pool.take({ slot: 1, fork: fork.fork() }), [wire({ keys: [1] })]);
  await pool.close();
  assert.match((await running).error.message, "the scheduler pool was closed");
  assert.equal([fork.slot, fork.stateHash()], [1, hash]);
  assert.throws(() => pool.take({ slot: 1, fork }), /closed/);
});

test("bad options are refused at the start", async () => {
  for (const [options, message] of [
    [{ workers: 0 }, /workers/],
    [{ idleMs: -1 }, /idleMs/],
    [{ workers: 1, executor: { module: "no-such-executor.js" } }, /no-such-executor/],
  ]) {
    assert.match((await SchedulerPool.start(options).catch((error) => error)).message, message);
  }
});

test.run();
