// Hashing, return data, exit codes, and what all syscalls share.
import { createHash } from "node:crypto";
import * as assert from "uvu/assert";
import { Address } from "#bindings";
import { key } from "../../../test/support/wire.js";
import { range, transfer, unitPrice } from "../../worker/test/support/chain.js";
import { SYSCALLS } from "../dist/program/syscall-table.js";
import { payer } from "./support/comparison.js";
import { ABIS, FREE, HEAP, HEAP_END, INPUT, PROGRAM, RESULT, STACK } from "./support/script.js";
import {
  A,
  ABORTED,
  B,
  C,
  failed,
  printed,
  run,
  SYSTEM,
  scriptSuite,
  shown,
  signing,
} from "./support/script-chain.js";

const { test, chain } = scriptSuite("syscalls");

const setReturn = (script, bytes) =>
  script.call("sol_set_return_data", script.put(bytes), Buffer.from(bytes).length);
/** Logs the result, the program and the start of the data. */
const getReturn = (script, length) =>
  script
    .fill(FREE, 0xee, 48)
    .call("sol_get_return_data", FREE + 32, length, FREE)
    .print(RESULT)
    .show(FREE, 48);

test("sha256 hashes its slices as one, and charges for each", async () => {
  const lists = [
    [],
    [""],
    ["abc"],
    ["a", "", "bc"],
    ...[19, 21, 22, 55, 56, 64, 255].map((length) => [range(length)]),
  ];
  const result = await chain.compiled(
    run(A, [], (script) => {
      for (const parts of lists)
        script
          .call("sol_sha256", ...script.slices(parts), FREE + 1)
          .show(FREE + 1, 32)
          .call("sol_log_compute_units_");
    }),
  );
  const joined = (parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
  assert.equal(
    shown(result),
    lists.map((parts) => createHash("sha256").update(joined(parts)).digest()),
  );
});

test("sha256 may write over what it reads, and only in the program's memory", async () => {
  const hashing = (operands) =>
    run(B, [], (script) => script.call("sol_sha256", ...operands(script)).digest(FREE, 64));
  await chain.compiled(hashing((script) => [script.words(FREE, 40, FREE, 40), 2, FREE + 4]));
  await chain.compiled(hashing(() => [FREE, 2, FREE]));
  await chain.compiled(hashing((script) => [script.words(HEAP_END - 9, 9, -1, 0), 2, HEAP_END - 32]));
  await chain.faults(hashing((script) => [script.words(HEAP_END - 9, 10), 1, FREE]));
  await chain.faults(hashing(() => [FREE + 4, 1, FREE]));
  for (const target of [HEAP_END - 31, PROGRAM]) await chain.faults(hashing(() => [0, 0, target]));
});

test("sha256 takes at most 20,000 slices", async () => {
  const zeros = await chain.create({ data: Buffer.alloc(16 * 20_001) });
  const hashing = (count) => run(A, [zeros], (script) => script.call("sol_sha256", INPUT + 96, count, FREE));
  await chain.compiled(hashing(20_000));
  await chain.refused(hashing(20_001), ABORTED);
});

test("the last instruction's return data is the transaction's, with its zeros, also after a failure", async () => {
  const returning = (bytes, code = 0) => run(A, [], (script) => setReturn(script, bytes).exit(code));
  assert.equal((await chain.compiled(returning([0, 1, 0, 0]))).returnData, [A, "00010000"]);
  assert.equal((await chain.compiled(returning([0]))).returnData, [A, "00"]);
  assert.equal((await chain.compiled(returning([5], 3), failed("Custom(3)"))).returnData, [A, "05"]);
  for (const next of [run(B), transfer(payer, payer, 1), unitPrice(1)])
    assert.is((await chain.compiled([returning([5]), next])).returnData, null);
});

test("return data has at most 1,024 bytes, and setting none clears it", async () => {
  const returning = (start, length) =>
    run(A, [], (script) => setReturn(script, "x").call("sol_set_return_data", start, length));
  for (const length of [249, 250, 1024]) await chain.compiled(returning(HEAP, length));
  assert.is((await chain.compiled(returning(-1, 0))).returnData, null);
  await chain.refused(returning(HEAP, 1025), ABORTED);
  await chain.faults(returning(HEAP_END - 1, 2));
});

test("a caller reads as much of its callee's return data as it asks for, and learns the whole length", async () => {
  const callee = run(B, [], (script) => script.call("sol_set_return_data", HEAP + 1024, 500));
  const lengths = [0, 1, 217, 218, 500, 501, 2 ** 32, -1];
  const result = await chain.compiled(
    run(A, [B], (script) => {
      script.invoke("c", callee);
      for (const length of lengths) getReturn(script, length).call("sol_log_compute_units_");
    }),
  );
  assert.equal(new Set(printed(result)), new Set([500]));
  assert.equal(shown(result)[1].subarray(0, 32), key(B));
  assert.equal(result.returnData[0], B);
});

test("return data passes up through callers, and every call starts with none", async () => {
  const innermost = run(C, [], (script) => setReturn(getReturn(script, 9), "inner"));
  const middle = run(B, [C], (script) => setReturn(script, "middle").invoke("rust", innermost));
  const result = await chain.compiled(
    run(A, [B, C, SYSTEM, signing(payer)], (script) => {
      getReturn(script, 9);
      getReturn(script.invoke("c", middle), 9);
      getReturn(script.invoke("c", transfer(payer, payer, 0)), 9);
    }),
  );
  assert.equal(printed(result), [0, 0, 5, 0]);
});

test("return data and its program need separate places in the program's memory, unless there is none", async () => {
  const getting = (data, program, bytes = "four") =>
    run(A, [], (script) => setReturn(script, bytes).call("sol_get_return_data", data, 9, program));
  for (const data of [FREE - 4, FREE + 32, HEAP_END - 4]) await chain.compiled(getting(data, FREE));
  for (const data of [FREE - 3, FREE + 31]) await chain.refused(getting(data, FREE), ABORTED);
  await chain.faults(getting(HEAP_END - 3, FREE));
  await chain.faults(getting(FREE, HEAP_END - 31));
  await chain.compiled(getting(0, 0, ""));
});

test("each exit code gives its error, at the top level and inside a CPI", async () => {
  const builtIn = range(30, (index) => BigInt(index + 1) << 32n);
  const codes = [
    1,
    6000,
    2 ** 31,
    2 ** 32 - 1,
    ...builtIn,
    2 ** 32 + 1,
    2 ** 33 + 1,
    2n ** 63n,
    -(2 ** 32),
    -1,
  ];
  const errors = new Set();
  for (const [index, code] of codes.entries()) {
    const exiting = run(index % 2 === 0 ? B : C, [], (script) => script.exit(code));
    const { how, err } = await chain.send(exiting);
    assert.is(how, "compiled");
    errors.add(err);
    const calling = run(A, [B, C], (script) => script.invoke(ABIS[index % 2], exiting).log("not reached"));
    const { failure } = await chain.compiled([run(A), calling, run(A)], err.replace("(0", "(1"));
    assert.equal([failure.programAddress, failure.innerInstructionIndex], [`${exiting.programId}`, 0]);
  }
  // Five custom codes, 25 named errors, and InvalidError.
  assert.is(errors.size, 31);
});

test("a syscall that the VM lacks is declined only once it is called", async () => {
  for (const program of [A, B]) {
    for (const name of ["sol_keccak256", "sol_secp256k1_recover", "sol_get_processed_sibling_instruction"])
      await chain.declined(
        run(program, [], (script) => script.call(name, FREE, 0, FREE, FREE + 64, FREE)),
        "UNSUPPORTED_SYSCALL",
        null,
      );
    await chain.compiled(run(program));
  }
});

const plainCall = (name, ...operands) => [name, (script) => script.call(name, ...operands)];
const LAST_STEPS = new Map([
  ...["sol_memcpy_", "sol_memmove_", "sol_memset_"].map((name) => plainCall(name, STACK, FREE, 4000)),
  plainCall("sol_memcmp_", STACK, FREE, 4000, FREE),
  plainCall("abort"),
  plainCall("sol_panic_", FREE, 50, 1, 1),
  plainCall("sol_log_", FREE, 150),
  plainCall("sol_log_64_"),
  plainCall("sol_log_compute_units_"),
  plainCall("sol_log_data", FREE, 2),
  plainCall("sol_log_pubkey", FREE),
  plainCall("sol_sha256", FREE, 2, FREE),
  plainCall("sol_create_program_address", FREE, 1, FREE, FREE),
  plainCall("sol_try_find_program_address", FREE, 1, FREE, FREE, STACK),
  ...["clock", "rent", "epoch_schedule", "epoch_rewards"].map((name) =>
    plainCall(`sol_get_${name}_sysvar`, FREE),
  ),
  plainCall("sol_get_last_restart_slot", FREE),
  [
    "sol_get_sysvar",
    (script) => script.call("sol_get_sysvar", script.put(key(Address.CLOCK_SYSVAR)), FREE, 0, 8),
  ],
  plainCall("sol_set_return_data", FREE, 500),
  ["sol_get_return_data", (script) => getReturn(script.call("sol_set_return_data", FREE, 500), 500)],
  plainCall("sol_get_stack_height"),
  ["sol_invoke_signed_c", (script) => script.invoke("c", run(C))],
  ["sol_invoke_signed_rust", (script) => script.invoke("rust", transfer(payer, payer, 1))],
]);

test("every syscall runs on exactly the units that it needs, and is declined on fewer", async () => {
  const { logs, computeUnits } = await chain.compiled(
    run(A, [], (script) => script.call("sol_log_compute_units_")),
  );
  /** What a script uses after its last syscall. */
  const ending = Number(logs[1].match(/\d+/)) - (1_400_000 - computeUnits);
  for (const [index, { name, returns }] of SYSCALLS.slice(0, -1).entries()) {
    const calling = run(index % 2 === 0 ? A : B, [C, SYSTEM, signing(payer)], LAST_STEPS.get(name));
    const err = returns ? null : ABORTED;
    const needed = (await chain.compiled(calling, err)).computeUnits;
    await chain.compiled(calling, err, { units: needed });
    // The budget ends at the exit, just after the syscall, at its last unit, and earlier in it.
    for (const missing of returns ? [1, ending, ending + 1, ending + 11] : [1, 2]) {
      const { how, err } = await chain.send(calling, { units: needed - missing });
      assert.equal([name, how, err !== null], [name, "PROGRAM_FAULT", true]);
    }
  }
});

test("a native program needs 150 units", async () => {
  for (const native of [transfer(payer, payer, 1), unitPrice(1)]) {
    await chain.compiled([native, native], null, { units: 300 });
    await chain.declined([native, native], "PROGRAM_FAULT", failed("ComputationalBudgetExceeded", 1), {
      units: 299,
    });
  }
});

test("every invocation gets the heap that was asked for, and pays for it", async () => {
  for (const heap of [33, 64, 65, 256].map((kibibytes) => 1024 * kibibytes)) {
    const filling = (over) => run(B, [], (script) => script.fill(HEAP + heap - 8, 1, 8 + over));
    const calling = (over) => run(A, [B], (script) => script.invoke("c", filling(over)));
    await chain.compiled(calling(0), null, { heap });
    await chain.faults(calling(1), { heap });
  }
  const err = failed("ProgramEnvironmentSetupFailure");
  await chain.declined(run(A), "PROGRAM_FAULT", err, { heap: 256 * 1024, units: 55 });
});

test.run();
