// The fixture is the output of `scheduler-peer layout` (bench/peers/scheduler), which `npm run interop` checks against the crate.
import { readFileSync } from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { decodeLogon, encodeLogon, encodeRefusal } from "../dist/handshake/logon.js";
import * as bindings from "../dist/internal.js";
import { Message } from "../dist/messages/message.js";

const agave = JSON.parse(readFileSync(new URL("fixtures/agave-layouts.json", import.meta.url), "utf8"));
const hex = (buffer, length) => Buffer.from(buffer, 0, length).toString("hex");

const CLASSES = {
  SharableTransactionRegion: bindings.TransactionRegion,
  TpuToPackMessage: bindings.TpuToPack,
  ProgressMessage: bindings.Progress,
  PackToExecutionWorkerMessage: bindings.PackToWorker,
  PackToCheckWorkerMessage: bindings.PackToCheckWorker,
  ExecutionWorkerToPackMessage: bindings.WorkerToPack,
  CheckWorkerToPackMessage: bindings.WorkerToPack,
  ExecutionResponse: bindings.ExecutionResponse,
  CheckResponse: bindings.CheckResponse,
};
/** Our names, where they are not the crate's in camel case. */
const RENAMED = {
  offset: "transactionOffset",
  length: "transactionLength",
  src_addr: "sourceAddress",
  remaining_allocated_accounts_data_size: "remainingAllocatedBytes",
  allocated_accounts_data_size: "allocatedBytes",
  parsing_and_sanitization_flags: "parsingFlags",
  "batch.num_transactions": "batchCount",
  "batch.transactions_offset": "batchOffset",
  "responses.num_transaction_responses": "responsesCount",
  "responses.transaction_responses_offset": "responsesOffset",
  "resolved_pubkeys.offset": "resolvedOffset",
  "resolved_pubkeys.num_pubkeys": "resolvedCount",
};

for (const [name, { size, fields }] of Object.entries(agave.messages)) {
  test(`${name} has the crate's size, and each field its offset and width`, () => {
    assert.is(CLASSES[name].SIZE, size);
    for (const [path, [offset, width]] of Object.entries(fields)) {
      const field = RENAMED[path] ?? path.replace(/[._](.)/g, (_, letter) => letter.toUpperCase());
      const memory = new Uint8Array(3 * size).fill(0xee);
      const message = new CLASSES[name](memory.buffer).at(size);
      const bytes = Buffer.from(
        Array.from({ length: width }, (_, index) => (width === 8 && index > 5 ? 0 : 0x81 + index)),
      );
      let value = width > 8 ? new Uint8Array(bytes) : bytes.readUIntLE(0, Math.min(width, 6));
      if (typeof message[field] === "bigint") value = BigInt(value);
      const expected = memory.slice();
      expected.set(bytes, size + offset);
      message[field] = value;
      assert.equal(memory, expected, path);
      assert.equal(message[field], value, path);
    }
  });
}

test("the constants have the crate's values", () => {
  const ours = {
    agave_scheduler_bindings: { ...bindings.LeaderState, ...bindings },
    tpu_message_flags: bindings.TpuFlags,
    execution_message_flags: bindings.ExecutionFlags,
    check_message_flags: bindings.CheckFlags,
    processed_codes: bindings.ProcessedCode,
    parsing_and_sanitization_flags: bindings.ParsingFlags,
    status_check_flags: bindings.StatusCheckFlags,
    fee_payer_balance_flags: bindings.FeePayerBalanceFlags,
    resolve_flags: bindings.ResolveFlags,
    scheduling_details_flags: bindings.SchedulingDetailsFlags,
  };
  for (const [group, values] of Object.entries(agave.constants)) {
    for (const [name, value] of Object.entries(values))
      assert.is(ours[group][name], value, `${group}::${name}`);
  }
});

test("the largest u64 is Infinity, and numbers out of range saturate", () => {
  const message = new bindings.CheckResponse(new ArrayBuffer(96));
  for (const [given, stored] of [
    [Infinity, 2n ** 64n - 1n],
    [2 ** 64, 2n ** 64n - 1n],
    [-5, 0n],
    [2 ** 32, 2n ** 32n],
    [2 ** 53 - 1, 2n ** 53n - 1n],
  ]) {
    message.feePayerBalanceApprox = given;
    assert.is(message.feePayerBalance, stored);
  }
  message.setFeePayerBalance(-1, -1);
  assert.is(message.feePayerBalanceApprox, Infinity);
  assert.is(message.clear().feePayerBalance, 0n);
});

class Counter extends Message {
  static SIZE = 8;
  set value(value) {
    this.view.setUint32(this.byteOffset, value, true);
  }
}

for (const [kind, expected] of Object.entries(agave.rings)) {
  test(`an ${kind} ring holds the same bytes as shaq's after the same messages`, () => {
    const ring = bindings.createRing(kind, Counter, 3);
    const producer = bindings.openProducer(ring, Counter);
    const consumer = bindings.openConsumer(ring, Counter);
    for (let value = 1; value <= 6; value++) {
      producer.claim().value = value;
      producer.publish();
      if (value % 2 === 0) consumer.next();
      consumer.release();
    }
    assert.is(hex(ring.buffer), expected);
  });
}

for (const { bytes, slabBytes, minHandles, header, offsets, tablesHash } of agave.arenas) {
  test(`an arena of ${bytes} bytes has the same tables as rts-alloc's after the same allocations`, () => {
    const buffer = new SharedArrayBuffer(bytes);
    new bindings.ArenaLayout(bytes, slabBytes, minHandles).format(buffer);
    const arena = new bindings.Arena(buffer);
    const [owner, other] = [new bindings.Allocator(arena), new bindings.Allocator(arena)];
    const sizes = [1, 256, 257, 1232, 4096, 4096, 4096, 4096, 4096, 600, 200];
    assert.is(hex(buffer, 40), header);
    assert.equal(
      sizes.map((size) => owner.allocate(size)),
      offsets,
    );
    for (const index of [0, 5]) owner.free(offsets[index]);
    for (const index of [2, 6]) other.free(offsets[index]);
    let hash = 0x811c9dc5 | 0;
    for (let index = 0; index < offsets[0]; index++) hash = Math.imul(hash ^ arena.bytes[index], 0x01000193);
    assert.is(hash >>> 0, tablesHash);
  });
}

const LOGON = {
  workers: 3,
  checkWorkers: 2,
  arenaBytes: 64 * 2 ** 20,
  allocatorHandles: 1,
  tpuToPackCapacity: 1000,
  progressCapacity: 20,
  packToWorkerCapacity: 30,
  workerToPackCapacity: 40,
  packToCheckCapacity: 50,
  checkToPackCapacity: 60,
};

test("a logon has the bytes that the crate's client sends", () => {
  assert.is(hex(encodeLogon(LOGON).buffer), agave.handshake.logon);
  assert.equal(decodeLogon(Buffer.from(agave.handshake.logon, "hex")), LOGON);
});

test("another version is refused with the same message as the crate's server", () => {
  assert.throws(
    () => decodeLogon(encodeLogon(LOGON).fill(4, 0, 1)),
    (error) => hex(encodeRefusal(error.message).buffer) === agave.handshake.refusal,
  );
});

test.run();
