import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { scratch } from "../../../test/support/cli.js";
import { fileWith } from "../../../test/support/input-samples.js";
import { mark, packets, RELEASES } from "../../../test/support/trace-writer.js";
import { read, readPaths, refuses } from "./reading.js";

/** A packet is told by its first byte. */
const packet = (id, length = 200) => Buffer.alloc(length, id);
const at = (ms, id, options) => packets(ms, [packet(id)], options);
const arrivals = ({ records }) => records.slice(1).map(({ bytes, atMs }) => [bytes[0], atMs]);
const ids = (result) => arrivals(result).map(([id]) => id);
const slots = (first, last) => ({ slots: { first, last } });

function folderWith(name, files) {
  const folder = scratch(name);
  mkdirSync(folder, { recursive: true });
  for (const [file, content] of Object.entries(files)) writeFileSync(join(folder, file), content);
  return folder;
}

for (const [release, { variants }] of Object.entries(RELEASES)) {
  test(`a trace of Agave ${release} gives each packet that was not discarded, with its time`, async () => {
    const events = variants.flatMap((variant, index) => [
      packets(1000.5 + index, [packet(index, 100 + index)], { release, variant, ipv6: index === 1 }),
      at(2000, 99, { release, variant, flags: 0x81 }),
    ]);
    const { records, warnings } = await read(Buffer.concat([mark(900, 5), ...events, mark(3000, 6)]));
    assert.equal([records[0].stateless, records[0].anyBlockhash, warnings], [true, true, ""]);
    assert.equal(
      records.slice(1).map(({ bytes, atMs }) => [Buffer.from(bytes), atMs]),
      variants.map((_, index) => [packet(index, 100 + index), 100.5 + index]),
    );
  });
}

test("events may span the reader's chunks, and be larger than one", async () => {
  const small = Array.from({ length: 1000 }, (_, index) => packets(index, [packet(index % 256, 1200)]));
  const large = packets(1000, new Array(100).fill(packet(1, 4096)));
  const result = await read(Buffer.concat([...small, large, at(1001, 2)]));
  const expected = [...small.map((_, index) => [index % 256, index]), ...new Array(100).fill([1, 1000])];
  assert.equal(arrivals(result), [...expected, [2, 1001]]);
});

test("a tail that is cut off anywhere, or is zeros, is a warning", async () => {
  const whole = Buffer.concat([mark(0, 1), at(1, 1)]);
  const tail = at(2, 2);
  const cuts = [1, 8, 15, 16, 24, 33, 100, tail.length - 40, tail.length - 1].map((end) =>
    tail.subarray(0, end),
  );
  for (const cut of [...cuts, Buffer.alloc(2 ** 21)]) {
    const result = await read(Buffer.concat([whole, cut]));
    assert.equal(ids(result), [1]);
    assert.match(result.warnings, `cut off; the events before byte ${whole.length} were read`);
  }
  const result = await read(gzipSync(Buffer.concat([whole, tail]), { level: 0 }).subarray(0, -50));
  assert.equal(ids(result), [1]);
  assert.match(result.warnings, "cut off");
});

test("damage is an error that names the byte, and so is a trace without packets", async () => {
  const events = [at(0, 1), at(1, 2), at(2, 3)];
  events[1][30] = 0xff;
  await refuses(read(Buffer.concat(events)), new RegExp(`the event at byte ${events[0].length} is not`));
  await refuses(read(mark(0, 1)), /holds no packets/);
  await refuses(readPaths([folderWith("running", { events: "" })]), /holds no packets.*10 MB/);
});

test("a trace whose time begins like gzip data is a trace", async () => {
  const event = at(0, 1);
  event.set([0x1f, 0x8b, 8]);
  assert.equal(ids(await read(event)), [1]);
});

test("rotated files are one trace, oldest first, however they are named on the command line", async () => {
  const files = {
    events: "",
    "events.1": at(3000, 3),
    "events.10": Buffer.concat([mark(1000, 7), at(1000, 1), at(1500, 9).subarray(0, 50)]),
    "events.2.gz": gzipSync(at(2000, 2)),
  };
  const folder = folderWith("validator/banking_trace", files);
  const ledger = folderWith("validator", { "genesis.bin": "" });
  for (const paths of [[folder], [ledger], Object.keys(files).map((name) => join(folder, name))]) {
    const result = await readPaths(paths);
    assert.equal(arrivals(result).flat(), [1, 0, 2, 1000, 3, 2000]);
    assert.match(result.warnings, /^[^\n]*events\.10: the trace was cut off[^\n]*$/);
  }
  assert.equal(arrivals(await readPaths([folder], slots(13, 20))).flat(), [3, 0]);
});

test("a ledger beside a trace gives it a state", async () => {
  const { records } = await readPaths([fileWith(at(0, 1)), fileWith('{"ledger":1,"slot":7}')]);
  assert.equal([records[0].slot, records[0].stateless, records.length], [7, undefined, 2]);
});

test("--slots follows the marks, and counts from the nearest where the validator did not lead", async () => {
  // Slots last 200 ms, and packet n arrives 50 ms into slot n. The validator leads slots 10 to 13 and 100 to 103.
  const leads = (slot) => (slot >= 10 && slot <= 13) || (slot >= 100 && slot <= 103);
  const events = Array.from({ length: 120 }, (_, slot) => {
    // The slots between have drifted by the second turn.
    const ms = 200 * slot + (slot > 50 ? 3000 : 0);
    return [...(leads(slot) ? [mark(ms, slot - 1)] : []), at(ms + 50, slot)];
  });
  const path = fileWith(Buffer.concat(events.flat()));
  for (const [first, last] of [
    [11, 12],
    [10, 13],
    [3, 3],
    [95, 103],
    [13, 100],
  ]) {
    const result = await readPaths([path], slots(first, last));
    assert.equal(
      ids(result),
      Array.from({ length: last - first + 1 }, (_, index) => first + index),
    );
    assert.is(result.records[1].atMs, 50);
  }
  await refuses(readPaths([path], slots(500, 600)), /no packets in slots 500-600; it marks 10 to 103/);
  await refuses(read(at(0, 1), slots(1, 2)), /marks no slots/);
  await refuses(read('{"ledger":1}', slots(1, 2)), /no input is one/);
});

test.run();
