import { constants, gzipSync } from "node:zlib";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { fileWith, HEADER, jsonLines, LEDGER, PAYER, wallet } from "../../../test/support/input-samples.js";
import { readInputs } from "../dist/internal.js";
import { read, refuses } from "./reading.js";

const MEBIBYTE = 2 ** 20;

/** Gzip that unpacks to `start` and then `mebibytes` of `filler`. */
function bomb(start, filler, mebibytes) {
  const member = gzipSync(Buffer.alloc(MEBIBYTE, filler), { level: constants.Z_BEST_COMPRESSION });
  return Buffer.concat([gzipSync(start), ...Array(mebibytes).fill(member)]);
}

test("an endless record, line or blank is refused at its limit", async () => {
  await refuses(read(bomb('\n{"transaction":"', "A", 130)), /:2: one line or record is longer than 128 MiB/);
  await refuses(read(bomb("", "A", 130)), /:1: one line or record is longer than 128 MiB/);
  await refuses(read(bomb("", "\n", 130)), /blank space is longer than 128 MiB/);
});

test("a record of countless small values is refused before it is built", async () => {
  await refuses(read(bomb('{"transactions":[', "0,", 100)), /:1: one record holds over 4,000,000 values/);
});

test("deep nesting is refused", async () => {
  await refuses(read("[".repeat(100_000)), /:1: JSON nests over 64 deep/);
  await refuses(read('{"result":'.repeat(100_000)), /:1: JSON nests over 64 deep/);
});

test("a gzip bomb of harmless records is refused before most of them are read", async () => {
  let count = 0;
  const reading = async () => {
    for await (const batch of readInputs([fileWith(bomb("", '{"slot":123456}\n', 4096))]))
      count += batch.length;
  };
  await refuses(reading(), /unpacks to over 256 MiB and over 200 times its size/);
  assert.ok(count < 100_000, `${count} records were read`);
});

test("gzip that is cut short, damaged or followed by other data is refused", async () => {
  const packed = gzipSync(jsonLines(...LEDGER));
  for (const length of [2, 9, 100, packed.length - 1])
    await refuses(read(packed.subarray(0, length)), /gzip data is cut short/);
  await refuses(read(packed.with(-6, packed.at(-6) ^ 1)), /gzip data is damaged/);
  await refuses(read(Buffer.concat([packed, Buffer.from(jsonLines({ slot: 1 }))])), /gzip data/);
  await refuses(
    read(Buffer.concat([packed, Buffer.alloc(9), Buffer.from(jsonLines({ slot: 1 }))])),
    /other data after its gzip data/,
  );
  await refuses(read(gzipSync(packed)), /gzipped twice/);
});

test("an account of Solana's largest size is read, and a larger one refused", async () => {
  const withData = (length) => {
    const record = wallet(PAYER, 1);
    record.account.data[0] = Buffer.alloc(length, 7).toString("base64");
    return read(jsonLines(HEADER, record));
  };
  assert.ok(Buffer.alloc(10 * MEBIBYTE, 7).equals((await withData(10 * MEBIBYTE)).records[1].account.data));
  await refuses(withData(10 * MEBIBYTE + 1), /:2: "account.data" is larger than 10 MiB/);
});

test.run();
