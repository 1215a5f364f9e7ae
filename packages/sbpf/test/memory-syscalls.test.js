import * as assert from "uvu/assert";
import { range } from "../../worker/test/support/chain.js";
import { FREE, HEAP, HEAP_END, INPUT, inputEnd, PROGRAM, RESULT, STACK } from "./support/script.js";
import { A, ABORTED, B, printed, run, scriptSuite, shown } from "./support/script-chain.js";

const { test, chain } = scriptSuite("memory syscalls");

const PATTERN = range(700, (index) => 1 + (index % 251));
/** Around the sizes at which a copy or a comparison changes its method. */
const LENGTHS = [1, 2, 15, 16, 17, 31, 32, 33, 63, 64, 65, 511, 512, 513, 600];
const RESULT_AT = FREE + 8000;

/** Each way in which a syscall takes a range, given its start and length. */
const WRITES = [
  (script, start, length) => script.call("sol_memcpy_", start, FREE, length),
  (script, start, length) => script.call("sol_memmove_", start, FREE, length),
  (script, start, length) => script.call("sol_memset_", start, 7, length),
];
const READS = [
  (script, start, length) => script.call("sol_memcpy_", FREE, start, length),
  (script, start, length) => script.call("sol_memmove_", FREE, start, length),
  (script, start, length) => script.call("sol_memcmp_", start, FREE, length, RESULT_AT),
  (script, start, length) => script.call("sol_memcmp_", FREE, start, length, RESULT_AT),
];
const USES = [...WRITES, ...READS];

test("memcpy and memmove copy exactly their range, at any alignment", async () => {
  for (const name of ["sol_memcpy_", "sol_memmove_"])
    await chain.compiled(
      run(A, [], (script) => {
        const source = script.put(PATTERN);
        for (const length of LENGTHS) {
          script.fill(FREE, 0xee, 700).call(name, FREE + 20 + (length % 7), source + 3, length);
          script.print(RESULT).digest(FREE, 700);
        }
      }),
    );
});

test("memmove copies overlapping ranges in both directions", async () => {
  for (const distance of [-17, -1, 0, 1, 17])
    await chain.compiled(
      run(B, [], (script) => {
        const bytes = script.put(PATTERN);
        for (const length of LENGTHS)
          script.call("sol_memmove_", bytes + 20 + distance, bytes + 20, length).digest(bytes, 700);
      }),
    );
});

test("memcpy takes ranges that touch, and fails if they share a byte", async () => {
  const copy = (distance) =>
    run(A, [], (script) => script.call("sol_memcpy_", FREE + 99 + distance, FREE + 99, 40));
  for (const distance of [-40, 40]) await chain.compiled(copy(distance));
  for (const distance of [-39, 0, 39]) await chain.faults(copy(distance));
});

test("memset stores the low byte of its value", async () => {
  const result = await chain.compiled(
    run(A, [], (script) => script.call("sol_memset_", FREE + 1, 0x1234567890abn, 2).show(FREE, 4)),
  );
  assert.equal([...shown(result)[0]], [0, 0xab, 0xab, 0]);
});

test("memcmp gives the difference of the first unequal bytes, as 32 bits", async () => {
  const result = await chain.compiled(
    run(A, [], (script) => {
      const left = script.put(PATTERN);
      for (const length of LENGTHS) {
        script
          .call("sol_memcpy_", FREE, left, 700)
          .fill(FREE + length - 1, 255, 1)
          .fill(FREE + length, 0, 9);
        for (const operands of [
          [left, FREE, length],
          [FREE, left, length + 9],
          [left, FREE, length - 1],
        ])
          script
            .store(RESULT_AT, -1)
            .call("sol_memcmp_", ...operands, RESULT_AT)
            .show(RESULT_AT, 8);
      }
    }),
  );
  assert.equal(
    shown(result).map((bytes) => bytes.readInt32LE()),
    LENGTHS.flatMap((length) => [PATTERN[length - 1] - 255, 255 - PATTERN[length - 1], 0]),
  );
});

test("memcmp needs an aligned and writable place for its result, even for no bytes", async () => {
  const compare = (target) => run(A, [], (script) => script.call("sol_memcmp_", 0, 0, 0, target));
  for (const target of [FREE + 4, HEAP_END - 4, INPUT + 4]) await chain.compiled(compare(target));
  for (const target of [FREE + 2, HEAP_END, PROGRAM + 0x120, 0]) await chain.faults(compare(target));
});

test("an empty range is valid at any address", async () => {
  const result = await chain.compiled(
    run(B, [], (script) => {
      for (const start of [0, FREE, HEAP_END + 1, -1])
        for (const use of USES) use(script, start, 0).print(RESULT);
    }),
  );
  assert.equal(new Set(printed(result)), new Set([0]));
});

test("a range may end with its region, and not a byte later", async () => {
  for (const end of [(offset) => HEAP_END + offset, inputEnd]) {
    await chain.compiled(run(A, [], (script) => USES.map((use) => use(script, end(-8), 8))));
    for (const use of USES) await chain.faults(run(A, [], (script) => use(script, end(-8), 9)));
  }
});

test("a range may not start outside a region, wrap around, or be longer than any region", async () => {
  const ranges = [
    [HEAP - 1, 2],
    [5 * 2 ** 32, 1],
    [HEAP + 2 ** 27, 1],
    [HEAP + 2 ** 35, 1],
    [-4, 8],
    [HEAP, 2 ** 27],
  ];
  for (const use of USES)
    for (const [start, length] of ranges)
      await chain.faults(run(B, [], (script) => use(script, start, length)));
  for (const length of [2 ** 32 + 1, -1])
    for (const use of USES) {
      const { how, err } = await chain.send(run(A, [], (script) => use(script, HEAP, length)));
      assert.equal([how, err], ["PROGRAM_FAULT", "InstructionError(0, ComputationalBudgetExceeded)"]);
    }
});

test("a program's code can be read, and not written", async () => {
  const code = PROGRAM + 0x200;
  await chain.compiled(run(A, [], (script) => READS.map((use) => use(script, code, 64).digest(FREE, 64))));
  for (const use of WRITES) await chain.faults(run(A, [], (script) => use(script, code, 1)));
});

test("a range in the stack is declined once it leaves the frames in use", async () => {
  for (const use of USES) {
    await chain.compiled(run(A, [], (script) => use(script, STACK, 4096)));
    await chain.declined(
      run(A, [], (script) => use(script, STACK + 4096, 1)),
      "PROGRAM_FAULT",
      ABORTED,
    );
    // LiteSVM checks only the start of a range against the gaps, and goes on in the next frame.
    await chain.declined(
      run(A, [], (script) => use(script, STACK + 4095, 2)),
      "PROGRAM_FAULT",
      null,
    );
  }
});

test("each costs 10 units, or one for every 250 bytes if that is more", async () => {
  for (const use of USES) {
    const units = [];
    for (const length of [0, 2749, 2750, 4000])
      units.push((await chain.compiled(run(A, [], (script) => use(script, STACK, length)))).computeUnits);
    assert.equal(
      units.map((each) => each - units[0]),
      [0, 0, 1, 6],
    );
  }
});

test.run();
