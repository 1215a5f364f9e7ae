import { test } from "uvu";
import * as assert from "uvu/assert";
import { CheckFlags, LeaderState, ProcessedCode, TransactionView } from "#bindings";
import { Random } from "../../../pack/dist/internal.js";
import { Harness, startWorkers } from "./harness.js";

let workers;

/** Each ends with `Harness.close`, and its checks. */
function harnessTest(name, play, options) {
  (process.platform === "linux" ? test : test.skip)(name, async () => {
    workers ??= await startWorkers("transfers", 20_000);
    const harness = await Harness.open(workers, options);
    try {
      await play(harness);
    } catch (error) {
      await harness.close().catch(() => {});
      throw error;
    }
    await harness.close();
  });
}

function withKey(bytes, place) {
  const view = new TransactionView();
  view.parse(bytes);
  const changed = bytes.slice();
  changed[place(view)] ^= 1;
  return changed;
}

test.after(() => workers?.pool.close());

for (const [name, logon] of [
  ["fewer workers than there are", { workers: 1 }],
  ["more workers than there are", { workers: 7 }],
  ["the protocol of Agave 4.3", { handshake: 4 }],
  [
    "rings of one slot",
    Object.fromEntries(
      ["tpuToPack", "progress", "packToWorker", "workerToPack", "packToCheck", "checkToPack"].map((ring) => [
        `${ring}Capacity`,
        1,
      ]),
    ),
  ],
]) {
  harnessTest(`a scheduler that asks for ${name} runs everything, and frees it`, async (harness) => {
    const pack = await harness.attach(logon);
    harness.submit(200);
    await harness.until(() => pack.ran === 200);
    assert.equal([harness.ends, harness.warnings], [{ NONE: 200 }, []]);
    assert.is(pack.logon.arena.outstandingBytes(), 0);
  });
}

harnessTest("what a scheduler drops gets the reason that it was told of", async (harness) => {
  await harness.attach();
  const [twice, stale, unfunded] = harness.take(3);
  harness.submit([twice, twice, withKey(stale, (view) => view.blockhashOffset)]);
  harness.submit([withKey(unfunded, (view) => view.keyOffset(0))]);
  await harness.finish();
  assert.equal(harness.ends, { NONE: 1, ALREADY_PROCESSED: 1, BLOCKHASH_NOT_FOUND: 1, ACCOUNT_NOT_FOUND: 1 });
});

harnessTest(
  "a transaction that is freed for no known reason was dropped by the scheduler",
  async (harness) => {
    const session = await harness.logOn();
    harness.submit(2);
    const [unseen, hasty] = await harness.receive(session, 2);
    harness.send(session, 0, [hasty]);
    await harness.until(() => session.workers[0].requests.room() === session.workers[0].requests.capacity);
    session.allocator.free(hasty[0]);
    session.allocator.free(unseen[0]);
    await harness.until(() => harness.finished === 2);
    assert.equal(harness.ends, { NONE: 1, DROPPED_BY_SCHEDULER: 1 });
  },
);

harnessTest(
  "a transaction runs once and as it came, whatever the scheduler does with its copy",
  async (harness) => {
    const session = await harness.logOn();
    harness.submit(1);
    const [region] = await harness.receive(session, 1);
    session.arena.bytes.fill(7, region[0], region[0] + region[1]);
    harness.send(session, 0, [region, region]);
    assert.equal(await harness.reply(session, 0), ["NONE", "ALREADY_PROCESSED"]);
    harness.send(session, 1, [region]);
    assert.equal(await harness.reply(session, 1), ["ALREADY_PROCESSED"]);
    assert.equal(harness.ends, { NONE: 1 });
  },
);

harnessTest(
  "requests that Agave refuses are refused in their turn, and the scheduler goes on",
  async (harness) => {
    const session = await harness.logOn();
    harness.submit(1);
    const [region] = await harness.receive(session, 1);
    const [stranger] = harness.take(1);
    const own = [session.allocator.allocate(stranger.length), stranger.length - 1];
    session.arena.bytes.set(stranger, own[0]);
    const cases = [
      [[region], { batchCount: 0 }, ProcessedCode.INVALID],
      [[region], { maxWorkingSlot: 0 }, ProcessedCode.MAX_WORKING_SLOT_EXCEEDED],
      [[region], { batchCount: 65 }, ProcessedCode.INVALID],
      [[region], { flags: 4 }, ProcessedCode.INVALID],
      [[region, own], { flags: 3 }, ["ALL_OR_NOTHING_BATCH_FAILURE", "SANITIZE_FAILURE"]],
      [[own, region], {}, ["SANITIZE_FAILURE", "NONE"]],
    ];
    for (const [regions, fields] of cases) harness.send(session, 0, regions, fields);
    for (const [, , expected] of cases) assert.equal(await harness.reply(session, 0), expected);
    assert.equal([harness.warnings, harness.socket.conduct.faults.invalidRequests], [[], 3]);
  },
);

harnessTest(
  "under Agave 4.3, checks of 64 and executions on one ring are answered in order",
  async (harness) => {
    const session = await harness.logOn({ handshake: 4 });
    harness.submit(64);
    const regions = await harness.receive(session, 64);
    const { requests, replies } = session.workers[0];
    // The request's setter would mark it as one to execute.
    const check = (maxWorkingSlot) => {
      harness.send(session, 0, regions, { maxWorkingSlot });
      requests.message.view.setUint16(requests.message.byteOffset, CheckFlags.STATUS_CHECKS << 1, true);
    };
    check(Infinity);
    harness.send(session, 0, regions);
    check(0);
    check(Infinity);
    await harness.until(() => replies.pending() === 4);
    const seen = Array.from({ length: 4 }, () => {
      const { isCheck, processedCode, responsesCount, responsesOffset } = replies.next();
      const statusOf = (_, index) => session.arena.bytes[responsesOffset + 64 * index + 1];
      return [
        isCheck,
        processedCode,
        isCheck ? Array.from({ length: responsesCount }, statusOf) : responsesCount,
      ];
    });
    const [fresh, processed] = [0b11, 0b1011].map((flags) => new Array(64).fill(flags));
    assert.equal(seen, [
      [true, 0, fresh],
      [false, 0, 64],
      [true, ProcessedCode.MAX_WORKING_SLOT_EXCEEDED, []],
      [true, 0, processed],
    ]);
  },
);

const isLeader = (slot) => slot % 4 >= 2;
harnessTest(
  "another leader's slots are announced as such, and nothing executes in them",
  async (harness) => {
    const session = await harness.logOn();
    harness.submit(4);
    for (const region of await harness.receive(session, 4)) {
      session.progress.resumeAt(session.progress.published);
      await harness.nextSlot();
      let progress;
      await harness.until(() => {
        while (session.progress.pending() > 0) progress = session.progress.next();
        return (
          progress !== undefined &&
          harness.session.progress.pending() === 0 &&
          progress.currentSlot === harness.pool.host.bank.slot
        );
      });
      const { currentSlot: slot, leaderState, nextLeaderSlot, leaderRangeEnd, remainingCostUnits } = progress;
      const [next, last] = [
        [2, 3],
        [1, 2],
        [1, 1],
        [3, 4],
      ][slot % 4];
      assert.equal(
        [leaderState, nextLeaderSlot, leaderRangeEnd, remainingCostUnits > 0],
        [
          isLeader(slot) ? LeaderState.LEADER_READY : LeaderState.NOT_LEADER,
          slot + next,
          slot + last,
          isLeader(slot),
        ],
      );
      harness.send(session, 0, [region]);
      assert.equal(await harness.reply(session, 0), [isLeader(slot) ? "NONE" : "BANK_NOT_AVAILABLE"]);
    }
  },
  { isLeader },
);

harnessTest("bundles go to the built-in pack, between what the scheduler runs", async (harness) => {
  const pack = await harness.attach();
  for (let round = 0; round < 10; round++) {
    harness.submit(20);
    harness.submitBundle(harness.take(3));
  }
  const [sound, stale] = harness.take(2);
  harness.submitBundle([sound, withKey(stale, (view) => view.blockhashOffset)]);
  await harness.finish();
  await harness.until(() => pack.idle);
  assert.equal(harness.ends, { NONE: 230, ALL_OR_NOTHING_BATCH_FAILURE: 1, BLOCKHASH_NOT_FOUND: 1 });
  assert.is(pack.ran, 200);
});

harnessTest(
  "a scheduler that stops reading loses its turn, and a later one gets it",
  async (harness) => {
    const stuck = await harness.attach();
    harness.submit(2000);
    await harness.until(() => stuck.ran > 0);
    harness.packs.clear();
    harness.submit(100);
    await harness.finish();
    assert.equal(harness.ends, { NONE: 2100 });
    assert.match(harness.warnings[0], /has not read its .* for 1500 ms; the built-in pack takes over/);
    const next = await harness.attach();
    harness.submit(100);
    await harness.until(() => next.ran === 100);
  },
  { timeoutMs: 1500 },
);

harnessTest("a new logon gets what the last scheduler held, in order", async (harness) => {
  const first = await harness.logOn();
  const transactions = harness.take(50);
  harness.submit(transactions);
  harness.send(first, 0, (await harness.receive(first, 50)).slice(0, 10));
  await harness.reply(first, 0);
  const second = await harness.logOn();
  const regions = await harness.receive(second, 40);
  const copies = regions.map(([offset, length]) => Buffer.from(second.arena.buffer, offset, length));
  assert.ok(Buffer.concat(copies).equals(Buffer.concat(transactions.slice(10))));
});

harnessTest(
  "a scheduler is given no more than the buffer holds",
  async (harness) => {
    const session = await harness.logOn();
    harness.submit(30);
    await harness.until(() => harness.session.tpuToPack.pending() === 20);
    assert.equal([session.tpuToPack.pending(), harness.schedulerSwitch.buffered], [10, 10]);
  },
  { capacity: 10 },
);

harnessTest("a slot ends for a scheduler that never stops sending what cannot run", async (harness) => {
  const session = await harness.logOn();
  session.progress.resumeAt(session.progress.published);
  harness.submit(1);
  await harness.receive(session, 1);
  const { requests, replies } = session.workers[0];
  // One batch serves every request: a new one each time would fill the arena on a fast machine.
  const empty = {
    flags: 0,
    maxWorkingSlot: Infinity,
    batchCount: 0,
    batchOffset: session.allocator.allocate(64),
  };
  await harness.until(() => {
    replies.resumeAt(replies.published);
    if (harness.schedulerSwitch.idle) return true;
    while (requests.room() > requests.capacity - 4) Object.assign(requests.claim(), empty);
    requests.publish();
  });
  assert.is(harness.schedulerSwitch.buffered, 1);
});

for (const [name, spoil] of [
  [
    "a batch outside the arena",
    (harness, session) => harness.send(session, 0, [[0, 1]], { batchOffset: 2 ** 40 }),
  ],
  ["a transaction outside the arena", (harness, session) => harness.send(session, 0, [[2 ** 33, 200]])],
  [
    "a block freed that was never sent",
    (_stage, session, regions) => session.allocator.free(regions.at(-1)[0] + 256),
  ],
]) {
  harnessTest(`${name} ends the scheduler's turn`, async (harness) => {
    const session = await harness.logOn();
    harness.submit(20);
    spoil(harness, session, await harness.receive(session, 20));
    await harness.finish();
    assert.equal(harness.ends, { NONE: 20 });
    assert.match(harness.warnings[0], "its memory is corrupt");
  });
}

harnessTest("random bytes anywhere in the shared memory, at any moment, lose nothing", async (harness) => {
  const random = new Random("garbage");
  for (let round = 0; round < 20; round++) {
    const pack = await harness.attach();
    const { arena, tpuToPack, progress, packToCheck, checkToPack, workers: pairs } = pack.logon;
    const rings = [tpuToPack, progress, packToCheck, checkToPack, ...pairs.flatMap(Object.values)];
    const headers = rings.map((ring) => new Uint8Array(ring.message.view.buffer, 0, 1024));
    const targets = [
      ...headers,
      arena.bytes.subarray(0, 512),
      arena.bytes.subarray(0, arena.layout.firstSlab),
    ];
    let steps = random.below(12);
    harness.submit(150);
    await harness.until(() => steps-- === 0);
    harness.packs.clear();
    const target = targets[round % targets.length];
    const pattern = random.derive(`round ${round}`);
    for (let at = 0; at < target.length; at++) target[at] = pattern[at % pattern.length];
    harness.submit(150);
    steps = 10;
    await harness.until(() => steps-- === 0);
  }
  await harness.attach();
  await harness.finish();
  assert.equal(harness.ends, { NONE: 6000 });
  assert.ok(harness.warnings.filter((warning) => warning.includes("corrupt")).length >= 10);
});

test.run();
