// Progress, submission, back pressure, and who frees what. `withPool` ends each test by checking that nothing leaked.
import { setTimeout } from "node:timers/promises";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { Address, decodeBase58, LeaderState } from "#bindings";
import {
  address,
  BLOCKHASH,
  funded,
  instruction,
  pay,
  range,
  SOL,
  signed,
  signer,
  transaction,
  transfer,
} from "./support/chain.js";
import { withPool } from "./support/manual-pack.js";
import { until } from "./support/scripted.js";

const [alice, bob, fresh] = range(3, address);
const accounts = funded([alice, bob]);
const overdraft = (payer) => pay(payer, fresh, 1000 * SOL);

test("progress reports each change, and has no epoch or blockhash unless the leader is ready", () =>
  withPool(
    { accounts, slot: 432_001, limits: { blockCost: 1e6, allocatedBytes: 500 } },
    async (pack, pool) => {
      const next = async () => {
        const { leaderState, currentSlot, epoch, latestBlockhash, nextLeaderSlot, ...rest } = await pack.next(
          pack.session.progress,
        );
        return [
          leaderState,
          currentSlot,
          epoch,
          latestBlockhash,
          nextLeaderSlot,
          rest.remainingCostUnits,
          rest.remainingAllocatedBytes,
        ];
      };
      const hash = (text) => new Uint8Array(decodeBase58(text));
      assert.equal(await next(), [LeaderState.LEADER_READY, 432_001, 1, hash(BLOCKHASH), 432_002, 1e6, 500]);
      const { blockhash } = await pool.endSlot(432_005);
      assert.equal(await next(), [LeaderState.NOT_LEADER, 432_005, 0, new Uint8Array(32), Infinity, 0, 0]);
      await pool.startSlot();
      assert.equal(await next(), [
        LeaderState.LEADER_READY,
        432_005,
        1,
        hash(pool.blockhash),
        432_006,
        1e6,
        500,
      ]);
      assert.equal(await pack.reasons([pay(alice, bob, 1, { blockhash })]), ["NONE"]);
    },
  ));

test("a full progress ring keeps the latest message for when there is room", () =>
  withPool({ session: { progressCapacity: 2 } }, async (pack) => {
    for (let slot = 1; slot <= 20; slot++) await pack.advance();
    await pack.next(pack.session.progress);
    await pack.next(pack.session.progress);
    const { currentSlot, leaderState } = await pack.next(pack.session.progress);
    assert.equal([currentSlot, leaderState], [20, LeaderState.LEADER_READY]);
  }));

test("a full reply ring, or a lack of reply blocks, makes the worker wait", () =>
  withPool({ accounts, session: { workerCapacity: 2, replyBlocks: 64 } }, async (pack) => {
    const { requests, replies } = pack.session.workers[0];
    const kept = [];
    for (let sent = 0; sent < 4; sent++) {
      await until(() => requests.room() > 0);
      pack.send(pack.batch([pay(alice, bob, sent)]));
    }
    await setTimeout(30);
    assert.is(replies.pending(), 2);
    for (let sent = 4; sent < 66; sent++) {
      kept.push((await pack.next(replies)).responsesOffset);
      await until(() => requests.room() > 0);
      pack.send(pack.batch([pay(alice, bob, sent)]));
    }
    for (const _ of range(2)) kept.push((await pack.next(replies)).responsesOffset);
    await setTimeout(30);
    assert.equal([new Set(kept).size, replies.pending()], [64, 0]);
    for (const offset of kept) pack.session.allocator.free(offset);
    for (const _ of range(2)) assert.equal((await pack.reply()).reasons, ["NONE"]);
  }));

test("submitted transactions reach pack verified and in order, votes marked, and their bytes are pack's to free", async () => {
  const rejected = [];
  await withPool({ workers: 2, onRejected: (_, reason) => rejected.push(reason) }, async (pack, pool) => {
    const payer = signer(1);
    const sound = [
      signed(transaction(payer, [instruction(Address.VOTE_PROGRAM)])),
      ...range(200, (index) => signed(pay(payer, bob, index))),
    ];
    for (const bytes of [new Uint8Array(5000), pay(payer, bob, 1), Uint8Array.of(1), ...sound])
      assert.ok(pool.submit(bytes));
    assert.throws(() => pool.submit("AQID"), /wire bytes/);
    const { arena, allocator, tpuToPack } = pack.session;
    for (const [index, bytes] of sound.entries()) {
      const { transactionOffset: offset, transactionLength: length, flags } = await pack.next(tpuToPack);
      assert.equal([arena.bytes.slice(offset, offset + length), flags], [bytes, index === 0 ? 1 : 0]);
      assert.ok(arena.outstandingBytes() > 0);
      allocator.free(offset);
    }
    assert.equal(rejected, ["SANITIZE_FAILURE", "SIGNATURE_FAILURE", "SANITIZE_FAILURE"]);
  });
});

for (const [name, session] of [
  ["ring", { tpuToPackCapacity: 4 }],
  ["arena", { arenaBytes: 4 * 2 ** 20 }],
]) {
  test(`a full ${name} refuses submissions, loses none, and leaves pack room for its batches`, () =>
    withPool({ accounts, sigverify: false, session }, async (pack, pool) => {
      const bytes = transaction(
        alice,
        range(4, () => transfer(alice, bob, 1)),
      );
      let taken = 0;
      while (pool.submit(bytes)) taken++;
      assert.ok(taken > 1000);
      assert.equal(
        await pack.reasons(range(64, (index) => pay(alice, bob, index))),
        range(64, () => "NONE"),
      );
      const { tpuToPack, allocator } = pack.session;
      for (; taken > 0; taken--) allocator.free((await pack.next(tpuToPack)).transactionOffset);
      assert.ok(pool.submit(bytes));
      allocator.free((await pack.next(tpuToPack)).transactionOffset);
    }));
}

test("a worker never writes to a request's memory, and allocates a response array only with a processed reply", () =>
  withPool({ accounts, slot: 10 }, async (pack) => {
    const { arena, allocator, workers } = pack.session;
    const batch = pack.batch([overdraft(alice), pay(alice, bob, 1)]);
    const inFlight = () => pack.owned.map((offset) => arena.bytes.slice(offset, offset + 256));
    const [before, bytes] = [inFlight(), arena.outstandingBytes()];
    await pack.advance();
    for (const [options, extra] of [
      [{ flags: 4 }, 0],
      [{ maxWorkingSlot: 0 }, 0],
      [{}, 4096],
    ]) {
      pack.send(batch, options);
      const { responsesOffset } = await pack.next(workers[0].replies);
      assert.is(arena.outstandingBytes(), bytes + extra);
      if (extra > 0) allocator.free(responsesOffset);
      assert.equal([inFlight(), arena.outstandingBytes()], [before, bytes]);
    }
  }));

test.run();
