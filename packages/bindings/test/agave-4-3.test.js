// The fixture is the output of `scheduler-4-3-peer layout` (bench/peers/scheduler-4-3), which `npm run interop` checks
// against the crates.
import { readFileSync } from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { SLAB_LIST_FORMAT, SlabListArena } from "../dist/handshake/agave-4-3/arena.js";
import * as old from "../dist/handshake/agave-4-3/messages.js";
import { AGAVE_4_3, POLLED_RING } from "../dist/handshake/agave-4-3/release.js";
import { encodeLogon } from "../dist/handshake/logon.js";
import { handshakeInRefusal, readLogon } from "../dist/handshake/releases.js";
import * as bindings from "../dist/internal.js";
import { SpscConsumer, SpscProducer } from "../dist/rings/spsc.js";

const agave = JSON.parse(readFileSync(new URL("fixtures/agave-4-3-layouts.json", import.meta.url), "utf8"));
const hex = (buffer) => Buffer.from(buffer).toString("hex");
const fromHex = (text) => new Uint8Array(Buffer.from(text, "hex")).buffer;
const fieldsOf = (message, like) =>
  Object.fromEntries(Object.keys(like).map((name) => [name, message[name]]));
const blank = (type) => new type(new ArrayBuffer(type.SIZE));

const BATCH = { batchCount: 2, batchOffset: 3 };
for (const [name, type, fields] of [
  ["transaction", bindings.TpuToPack, { transactionOffset: 1, transactionLength: 2, flags: 4 }],
  ["execute", old.Request5, { flags: bindings.ExecutionFlags.ALL_OR_NOTHING, maxWorkingSlot: 1, ...BATCH }],
  ["check", old.CheckRequest5, { flags: 0b101, ...BATCH }],
  [
    "reply",
    old.Reply5,
    { batchCount: 3, batchOffset: 4, processedCode: 2, isCheck: true, responsesCount: 5, responsesOffset: 6 },
  ],
  [
    "executionResponse",
    bindings.ExecutionResponse,
    { executionSlot: 1, notIncludedReason: 64, costUnits: 2, feePayerBalance: 3n },
  ],
]) {
  test(`${name} is read and written as the crate does`, () => {
    assert.is(hex(Object.assign(blank(type), fields).view.buffer), agave[name]);
    assert.equal(fieldsOf(new type(fromHex(agave[name])), fields), fields);
  });
}

test("a request tells its kind, and the flag for scheduling details is unknown", () => {
  const [check, execute] = [agave.check, agave.execute].map((text) => new old.Request5(fromHex(text)));
  assert.equal([check.isCheck, check.flags, execute.isCheck], [true, 0b101, false]);
  assert.is(new old.Request5(fromHex(`10${agave.check.slice(2)}`)).flags, 0xffff);
});

for (const [name, oldType, type, fields] of [
  [
    "progress",
    old.Progress5,
    bindings.Progress,
    {
      leaderState: 2,
      currentSlotProgress: 1,
      epoch: 2,
      currentSlot: 3,
      nextLeaderSlot: 4,
      leaderRangeEnd: 5,
      remainingCostUnits: 6,
      latestBlockhash: new Uint8Array(32).fill(7),
    },
  ],
  [
    "checkResponse",
    old.CheckResponse5,
    bindings.CheckResponse,
    {
      parsingFlags: 1,
      statusCheckFlags: 2,
      feePayerBalanceFlags: 3,
      resolveFlags: 4,
      includedSlot: 5,
      balanceSlot: 6,
      feePayerBalance: 7n,
      resolutionSlot: 8,
      minAltDeactivationSlot: 9,
      resolvedOffset: 10,
      resolvedCount: 11,
    },
  ],
]) {
  test(`${name} is translated to and from the crate's bytes`, () => {
    assert.is(hex(blank(oldType).copyFrom(Object.assign(blank(type), fields)).view.buffer), agave[name]);
    assert.equal(fieldsOf(new oldType(fromHex(agave[name])).copyTo(blank(type)), fields), fields);
  });
}

test("a ring holds the same bytes as shaq's after the same messages", () => {
  class Counter extends bindings.Message {
    static SIZE = 8;
  }
  const buffer = new ArrayBuffer(bindings.ringBytes(POLLED_RING, Counter.SIZE, 4));
  bindings.formatRing(buffer, POLLED_RING, Counter.SIZE);
  const wakeup = { own: new bindings.Doorbell(), peer: new bindings.Doorbell() };
  const [producer, consumer] = [SpscProducer, SpscConsumer].map(
    (end) => new end(buffer, Counter, wakeup, POLLED_RING),
  );
  for (const value of [1, 2, 3]) new Uint8Array(buffer)[producer.claim().byteOffset] = value;
  producer.publish();
  consumer.next();
  consumer.release();
  assert.is(hex(buffer), agave.ring);
});

test("an arena holds the same bytes as rts-alloc's, and its owner collects from every slab", () => {
  const buffer = new ArrayBuffer(64 << 20);
  new bindings.ArenaLayout(64 << 20, 2 << 20, 5, SLAB_LIST_FORMAT).format(buffer);
  const arena = new SlabListArena(buffer);
  const [owner, other] = [new bindings.Allocator(arena), new bindings.Allocator(arena)];
  const offsets = [1, 256, 200, 1232, 4096].map((size) => owner.allocate(size));
  for (const index of [0, 1, 3]) other.free(offsets[index]);
  let hash = 0x811c9dc5 | 0;
  for (let index = 0; index < offsets[4]; index++) hash = Math.imul(hash ^ arena.bytes[index], 0x01000193);
  assert.equal({ offsets, hash: hash >>> 0 }, agave.arena);
  assert.is(arena.outstandingBytes(), 256 + 4096);
  owner.collect();
  assert.equal([owner.heldBytes, arena.outstandingBytes()], [256 + 4096, 256 + 4096]);
});

test("a logon has the bytes of the crate's client, and the server's refusal tells its version", () => {
  const sent = new Uint8Array(1024);
  sent.set(Buffer.from(agave.logon, "hex"));
  const { release, logon } = readLogon(sent);
  assert.is(release, AGAVE_4_3);
  const capacities = [
    logon.tpuToPackCapacity,
    logon.progressCapacity,
    logon.packToWorkerCapacity,
    logon.workerToPackCapacity,
  ];
  assert.equal(
    [logon.workers, logon.arenaBytes, logon.allocatorHandles, ...capacities],
    [3, 64 << 20, 1, 1000, 20, 30, 40],
  );
  assert.equal(encodeLogon(logon, release.logonFormat), sent);
  assert.is(handshakeInRefusal(Buffer.from(agave.refusal, "hex").subarray(2).toString()), 4);
});

test("the refusal of any other handshake names its release, within the 255 bytes that are sent", () => {
  for (const [handshake, name] of [
    [1, "Agave 3.1"],
    [3, "Agave 4.0"],
    [6, "a development version of Agave 4.4"],
    [9, "Agave 4.5 or later"],
    [2 ** 50, "no known release"],
  ]) {
    const bytes = new Uint8Array(new BigUint64Array(128).fill(BigInt(handshake)).buffer);
    assert.throws(
      () => readLogon(bytes),
      ({ message }) => message.includes(`built for ${name}`) && message.length <= 255,
    );
  }
});

test.run();
