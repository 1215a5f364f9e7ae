import { test } from "uvu";
import * as assert from "uvu/assert";
import { ProcessedCode, TransactionView } from "#bindings";
import { Random } from "../../../pack/dist/internal.js";
import { Stage, startWorkers } from "./harness.js";

let workers;

/** Each ends with `Stage.close`, and its checks. */
function staged(name, play, options) {
  (process.platform === "linux" ? test : test.skip)(name, async () => {
    workers ??= await startWorkers("transfers", 20_000);
    const stage = await Stage.open(workers, options);
    try {
      await play(stage);
    } catch (error) {
      await stage.close().catch(() => {});
      throw error;
    }
    await stage.close();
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
  staged(`a scheduler that asks for ${name} runs everything, and frees it`, async (stage) => {
    const pack = await stage.attach(logon);
    stage.submit(200);
    await stage.until(() => pack.ran === 200);
    assert.equal([stage.ends, stage.warnings], [{ NONE: 200 }, []]);
    assert.is(pack.logon.arena.outstandingBytes(), 0);
  });
}

staged("what a scheduler drops gets the reason that it was told of", async (stage) => {
  await stage.attach();
  const [twice, stale, unfunded] = stage.take(3);
  stage.submit([twice, twice, withKey(stale, (view) => view.blockhashOffset)]);
  stage.submit([withKey(unfunded, (view) => view.keyOffset(0))]);
  await stage.finish();
  assert.equal(stage.ends, { NONE: 1, ALREADY_PROCESSED: 1, BLOCKHASH_NOT_FOUND: 1, ACCOUNT_NOT_FOUND: 1 });
});

staged("a transaction that is freed for no known reason was dropped by the scheduler", async (stage) => {
  const session = await stage.logOn();
  stage.submit(2);
  const [unseen, hasty] = await stage.receive(session, 2);
  stage.send(session, 0, [hasty]);
  await stage.until(() => session.workers[0].requests.room() === session.workers[0].requests.capacity);
  session.allocator.free(hasty[0]);
  session.allocator.free(unseen[0]);
  await stage.until(() => stage.finished === 2);
  assert.equal(stage.ends, { NONE: 1, DROPPED_BY_SCHEDULER: 1 });
});

staged("a transaction runs once and as it came, whatever the scheduler does with its copy", async (stage) => {
  const session = await stage.logOn();
  stage.submit(1);
  const [region] = await stage.receive(session, 1);
  session.arena.bytes.fill(7, region[0], region[0] + region[1]);
  stage.send(session, 0, [region, region]);
  assert.equal(await stage.reply(session, 0), ["NONE", "ALREADY_PROCESSED"]);
  stage.send(session, 1, [region]);
  assert.equal(await stage.reply(session, 1), ["ALREADY_PROCESSED"]);
  assert.equal(stage.ends, { NONE: 1 });
});

staged("requests that Agave refuses are refused in their turn, and the scheduler goes on", async (stage) => {
  const session = await stage.logOn();
  stage.submit(1);
  const [region] = await stage.receive(session, 1);
  const [stranger] = stage.take(1);
  const own = [session.allocator.allocate(stranger.length), stranger.length];
  session.arena.bytes.set(stranger, own[0]);
  const cases = [
    [[region], { batchCount: 0 }, ProcessedCode.INVALID],
    [[region], { maxWorkingSlot: 0 }, ProcessedCode.MAX_WORKING_SLOT_EXCEEDED],
    [[region], { batchCount: 65 }, ProcessedCode.INVALID],
    [[region], { flags: 4 }, ProcessedCode.INVALID],
    [[region, own], { flags: 3 }, ["ALL_OR_NOTHING_BATCH_FAILURE", "SANITIZE_FAILURE"]],
    [[own, region], {}, ["SANITIZE_FAILURE", "NONE"]],
  ];
  for (const [regions, fields] of cases) stage.send(session, 0, regions, fields);
  for (const [, , expected] of cases) assert.equal(await stage.reply(session, 0), expected);
  assert.is(stage.warnings.length, 1);
  assert.match(stage.warnings[0], "a transaction that it was not given");
});

staged("bundles go to the built-in pack, between what the scheduler runs", async (stage) => {
  const pack = await stage.attach();
  for (let round = 0; round < 10; round++) {
    stage.submit(20);
    stage.submitBundle(stage.take(3));
  }
  const [sound, stale] = stage.take(2);
  stage.submitBundle([sound, withKey(stale, (view) => view.blockhashOffset)]);
  await stage.finish();
  await stage.until(() => pack.idle);
  assert.equal(stage.ends, { NONE: 230, ALL_OR_NOTHING_BATCH_FAILURE: 1, BLOCKHASH_NOT_FOUND: 1 });
  assert.is(pack.ran, 200);
});

staged(
  "a scheduler that stops reading loses its turn, and a later one gets it",
  async (stage) => {
    const stuck = await stage.attach();
    stage.submit(2000);
    await stage.until(() => stuck.ran > 0);
    stage.packs.clear();
    stage.submit(100);
    await stage.finish();
    assert.equal(stage.ends, { NONE: 2100 });
    assert.match(stage.warnings[0], /has not read its .* for 1500 ms; the built-in pack takes over/);
    const next = await stage.attach();
    stage.submit(100);
    await stage.until(() => next.ran === 100);
  },
  { timeoutMs: 1500 },
);

staged("a new logon gets what the last scheduler held, in order", async (stage) => {
  const first = await stage.logOn();
  const transactions = stage.take(50);
  stage.submit(transactions);
  stage.send(first, 0, (await stage.receive(first, 50)).slice(0, 10));
  await stage.reply(first, 0);
  const second = await stage.logOn();
  const regions = await stage.receive(second, 40);
  const copies = regions.map(([offset, length]) => Buffer.from(second.arena.buffer, offset, length));
  assert.ok(Buffer.concat(copies).equals(Buffer.concat(transactions.slice(10))));
});

staged(
  "a scheduler is given no more than the buffer holds",
  async (stage) => {
    const session = await stage.logOn();
    stage.submit(30);
    await stage.until(() => stage.session.tpuToPack.pending() === 20);
    assert.equal([session.tpuToPack.pending(), stage.bridge.buffered], [10, 10]);
  },
  { capacity: 10 },
);

staged("a slot ends for a scheduler that never stops sending what cannot run", async (stage) => {
  const session = await stage.logOn();
  session.progress.resumeAt(session.progress.published);
  stage.submit(1);
  await stage.receive(session, 1);
  const { requests, replies } = session.workers[0];
  // One batch serves every request: a new one each time would fill the arena on a fast machine.
  const empty = {
    flags: 0,
    maxWorkingSlot: Infinity,
    batchCount: 0,
    batchOffset: session.allocator.allocate(64),
  };
  await stage.until(() => {
    replies.resumeAt(replies.published);
    if (stage.bridge.idle) return true;
    while (requests.room() > requests.capacity - 4) Object.assign(requests.claim(), empty);
    requests.publish();
  });
  assert.is(stage.bridge.buffered, 1);
});

for (const [name, spoil] of [
  [
    "a batch outside the arena",
    (stage, session) => stage.send(session, 0, [[0, 1]], { batchOffset: 2 ** 40 }),
  ],
  ["a transaction outside the arena", (stage, session) => stage.send(session, 0, [[2 ** 33, 200]])],
  [
    "a block freed that was never sent",
    (_stage, session, regions) => session.allocator.free(regions.at(-1)[0] + 256),
  ],
]) {
  staged(`${name} ends the scheduler's turn`, async (stage) => {
    const session = await stage.logOn();
    stage.submit(20);
    spoil(stage, session, await stage.receive(session, 20));
    await stage.finish();
    assert.equal(stage.ends, { NONE: 20 });
    assert.match(stage.warnings[0], "its memory holds garbage");
  });
}

staged("random bytes anywhere in the shared memory, at any moment, lose nothing", async (stage) => {
  const random = new Random("garbage");
  for (let round = 0; round < 20; round++) {
    const pack = await stage.attach();
    const { arena, tpuToPack, progress, packToCheck, checkToPack, workers: pairs } = pack.logon;
    const rings = [tpuToPack, progress, packToCheck, checkToPack, ...pairs.flatMap(Object.values)];
    const headers = rings.map((ring) => new Uint8Array(ring.message.view.buffer, 0, 1024));
    const targets = [
      ...headers,
      arena.bytes.subarray(0, 512),
      arena.bytes.subarray(0, arena.layout.firstSlab),
    ];
    let steps = random.below(12);
    stage.submit(150);
    await stage.until(() => steps-- === 0);
    stage.packs.clear();
    const target = targets[round % targets.length];
    const pattern = random.derive(`round ${round}`);
    for (let at = 0; at < target.length; at++) target[at] = pattern[at % pattern.length];
    stage.submit(150);
    steps = 10;
    await stage.until(() => steps-- === 0);
  }
  await stage.attach();
  await stage.finish();
  assert.equal(stage.ends, { NONE: 6000 });
  assert.ok(stage.warnings.filter((warning) => warning.includes("garbage")).length >= 10);
});

test.run();
