// Rings and arena against shaq and rts-alloc, in another process. One side creates both, allocates and sends; the
// other joins, checks each block and frees it. The messages are those of bench/peers/scheduler/src/rings.rs.
import assert from "node:assert/strict";
import { closeSync, ftruncateSync, openSync, readFileSync } from "node:fs";
import { join } from "node:path";
import {
  Allocator,
  Arena,
  ArenaLayout,
  formatRing,
  MappedEnds,
  type RingKind,
  ringBytes,
  sleepSync,
  TpuToPack,
} from "#bindings";
import { runPeer, startPeer } from "../peers.js";
import type { Check } from "./check.js";
import { peerCheck } from "./peer-check.js";

const MESSAGES = 1_200_000;
const PATIENCE_MS = 30_000;
const ARENA_BYTES = 32 << 20;
const FIXTURE = new URL("../../../packages/bindings/test/fixtures/agave-layouts.json", import.meta.url);

const lengthOf = (index: number): number => 1 + ((index * 37) % 4096);

/** Maps a file, which is created if a size is given. */
function mapFile(ends: MappedEnds, path: string, bytes?: number): ReturnType<MappedEnds["map"]> {
  const descriptor = openSync(path, bytes ? "w+" : "r+");
  if (bytes) ftruncateSync(descriptor, bytes);
  const mapping = ends.map(descriptor);
  closeSync(descriptor);
  return mapping;
}

async function sendToRust(kind: RingKind, binary: string, folder: string): Promise<void> {
  const ends = new MappedEnds();
  const { buffer } = mapFile(ends, join(folder, "arena"), ARENA_BYTES);
  new ArenaLayout(ARENA_BYTES, 2 << 20, 2).format(buffer);
  const arena = new Arena(buffer);
  const allocator = new Allocator(arena);
  const ring = mapFile(ends, join(folder, "ring"), ringBytes(kind, TpuToPack.SIZE, 1024));
  formatRing(ring.buffer, kind, TpuToPack.SIZE);
  const producer = ends.producer(ring, kind, TpuToPack);
  const peer = startPeer(binary, ["consume", kind, folder, MESSAGES]);
  for (let index = 0; index < MESSAGES; index++) {
    // A pause sends the consumer to sleep, so that our futex has to wake it.
    if (index % 100_000 === 0) sleepSync(20);
    const length = lengthOf(index);
    const offset = allocator.allocate(length);
    assert(offset >= 0, "freed blocks do not come back");
    arena.bytes.fill(index, offset, offset + length);
    assert(producer.waitForRoom(PATIENCE_MS), "the peer has stopped reading");
    const message = producer.claim() as TpuToPack;
    message.transactionOffset = offset;
    message.transactionLength = length;
    message.flags = index;
    producer.publish();
  }
  await peer.finish();
  assert.equal(arena.outstandingBytes(), 0);
  ends.close();
}

async function receiveFromRust(kind: RingKind, binary: string, folder: string): Promise<void> {
  const peer = startPeer(binary, ["produce", kind, folder, MESSAGES]);
  await peer.line();
  const ends = new MappedEnds();
  const arena = new Arena(mapFile(ends, join(folder, "arena")).buffer);
  const allocator = new Allocator(arena);
  const consumer = ends.consumer(mapFile(ends, join(folder, "ring")), kind, TpuToPack);
  const bytes = Buffer.from(arena.buffer);
  const expected = Array.from({ length: 256 }, (_, value) => Buffer.alloc(4096, value));
  for (let index = 0; index < MESSAGES; index++) {
    assert(consumer.wait(PATIENCE_MS), "the peer has stopped sending");
    const { transactionOffset: offset, transactionLength: length, flags } = consumer.next() as TpuToPack;
    assert(flags === index % 256 && length === lengthOf(index), "a message is out of order");
    assert(expected[flags].compare(bytes, offset, offset + length, 0, length) === 0, "a block is damaged");
    allocator.free(offset);
    consumer.release();
  }
  // The peer ends only once rts-alloc counts no outstanding byte.
  await peer.finish();
  ends.close();
}

export const checks: Check[] = [
  peerCheck("the crates produce the layouts that the tests hold us to", async (binary, folder) => {
    assert.deepEqual(await runPeer(binary, ["layout", folder]), JSON.parse(readFileSync(FIXTURE, "utf8")));
  }),
  ...(["spsc", "mpmc"] as const).flatMap((kind) => [
    peerCheck(`Rust reads and frees 1.2 million blocks sent on our ${kind} ring`, (binary, folder) =>
      sendToRust(kind, binary, folder),
    ),
    peerCheck(`we read and free 1.2 million blocks sent on shaq's ${kind} ring`, (binary, folder) =>
      receiveFromRust(kind, binary, folder),
    ),
  ]),
];
