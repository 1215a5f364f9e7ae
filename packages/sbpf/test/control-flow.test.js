import * as assert from "uvu/assert";
import { instruction, range, unitLimit } from "../../worker/test/support/chain.js";
import { assemble } from "./support/assembler.js";
import {
  assertFaults,
  assertLeftToLiteSvm,
  assertSucceeds,
  HEAP,
  loggedWords,
  machineSuite,
  PROGRAM,
  VERSIONS,
  words,
} from "./support/machine.js";

const test = machineSuite("control flow");

const MAX_UNITS = 1_400_000;
/** What an instruction of the Compute Budget program costs. */
const REQUEST_UNITS = 150;
const SHOW_ALL = `mov64 r9, r0; syscall sol_log_64_; mov64 r1, r9; mov64 r2, r6; mov64 r3, r7; mov64 r4, r8
  syscall sol_log_64_`;

/** Programs that end in different ways. Each must run compiled on exactly the units that it needs. */
const ENDINGS = {
  "an exit": "mov64 r0, 0; exit",
  "an error": "mov64 r0, 7; exit",
  "an lddw, which costs one unit": "lddw r1, 1; lddw r0, 0; exit",
  "a loop": "mov64 r1, 9; again: sub64 r1, 1; jne r1, 0, again; exit",
  "returns from calls": "call outer; exit; outer: lddw r1, inner; callx r1; mov64 r1, 0; exit; inner: exit",
  "a syscall": "syscall sol_log_compute_units_; exit",
  "a syscall in WebAssembly": `lddw r1, ${HEAP}; mov64 r3, 5000; syscall sol_memset_; exit`,
  "an abort": "mov64 r1, 0; syscall abort; exit",
  "a panic": "mov64 r2, 3; syscall sol_panic_; exit",
};

const ENDLESS = {
  "a jump to itself": "self: ja self",
  "a branch to itself": "self: jeq r0, 0, self; exit",
  "a loop with two entries": "jeq r0, 1, second; first: add64 r1, 1; second: add64 r2, 1; ja first",
  "a loop of calls": "again: call leaf; ja again; leaf: exit",
  "a loop of syscalls that do nothing": "again: syscall sol_memset_; ja again",
  recursion: "self: mov64 r1, 0; call self; exit",
  "recursion by callx": "self: lddw r1, self; callx r1; exit",
  "a tree of calls without a loop": "tree: add64 r6, 1; jeq r6, 60, leaf; call tree; call tree; leaf: exit",
};

for (const version of VERSIONS) {
  const build = (source, options) => assemble(source, { version, ...options });

  test(`v${version}: a callee sees every register, and a return restores r6 to r9 alone`, async ({
    machine,
  }) => {
    const setAll = (first) => range(10, (number) => `mov64 r${number}, ${first + number}`);
    for (const call of ["call callee", "lddw r9, callee; callx r9"]) {
      const source = [setAll(10), call, SHOW_ALL, "exit; callee:", SHOW_ALL, setAll(20), "exit"];
      const result = await machine.run(build(source));
      assertSucceeds(result);
      assert.equal(
        loggedWords(result).map((line) => line.slice(0, 4).map(Number)),
        [
          [11, 12, 13, 14],
          [10, 16, 17, 18],
          [21, 22, 23, 24],
          [20, 16, 17, 18],
        ],
      );
    }
  });

  test(`v${version}: registers pass through calls and syscalls that do not touch them`, async ({
    machine,
  }) => {
    const source = `mov64 r1, 1; mov64 r2, 2; mov64 r4, 4; mov64 r5, 5; call outer; syscall sol_log_64_; exit
      outer: lddw r9, inner; callx r9; exit
      inner: syscall sol_memset_; syscall sol_get_stack_height; exit`;
    const result = await machine.run(build(source));
    assertSucceeds(result);
    assert.equal(loggedWords(result), [[1n, 2n, 0n, 4n, 5n]]);
  });

  test(`v${version}: calls nest 63 deep, and no deeper`, async ({ machine }) => {
    for (const call of ["call down", "lddw r1, down; callx r1"]) {
      const source = `ldxb r6, [r2]; ja down; down: jeq r6, 0, last; sub64 r6, 1; ${call}; last: exit`;
      const program = await machine.deploy(build(source));
      assertSucceeds(await machine.call(program, { data: [63] }));
      assertFaults(await machine.call(program, { data: [64] }));
      assertSucceeds(await machine.call(program, { data: [63] }));
    }
  });

  test(`v${version}: callx takes its target from any register`, async ({ machine }) => {
    const calls = range(10, (number) => `lddw r${number}, f${number}; callx r${number}`);
    const functions = range(10, (number) => `f${number}: mov64 r1, ${number}; syscall sol_log_64_; exit`);
    const result = await machine.run(build([calls, "exit", functions]));
    assertSucceeds(result);
    assert.equal(
      loggedWords(result).map(([first]) => Number(first)),
      range(10),
    );
  });

  test(`v${version}: callx is declined unless it goes to a function whose address is taken`, async ({
    machine,
  }) => {
    const source = `ldxdw r3, [r2]; lddw r1, target; add64 r1, r3; callx r1; exit
      target: lddw r0, 0; exit; hidden: exit`;
    const program = await machine.deploy(build(source));
    const call = (distance) => machine.call(program, { data: words([distance]) });
    assertSucceeds(await call(0));
    // LiteSVM rounds the address down, and enters anywhere but in the middle of an lddw.
    for (const distance of [1, 16, 24]) assertLeftToLiteSvm(await call(distance), "PROGRAM_FAULT");
    for (const distance of [8, 32, -4096, PROGRAM, -PROGRAM, 1n << 63n]) assertFaults(await call(distance));
    assertFaults(await machine.run(build("callx r1; exit")));
  });

  test(`v${version}: a call that returns into the next function is declined`, async ({ machine }) => {
    assertLeftToLiteSvm(await machine.run(build("call next; next: exit")), "PROGRAM_FAULT");
  });

  test(`v${version}: a syscall can return into the next function`, async ({ machine }) => {
    assertSucceeds(await machine.run(build("call next; syscall sol_log_64_; next: exit")));
  });

  test(`v${version}: a jump reaches as far as its offset can say`, async ({ machine }) => {
    const source = ["ja far; near: exit", range(32_765, () => "mov64 r0, 1"), "far: mov64 r0, 0; ja near"];
    assertSucceeds(await machine.run(build(source)));
  });

  for (const [name, source] of Object.entries(ENDINGS)) {
    test(`v${version}: a program with ${name} runs on exactly its units, and is declined on fewer`, async ({
      machine,
    }) => {
      const program = await machine.deploy(build(source));
      const { computeUnits, err } = await machine.call(program, { units: 10_000 });
      const exact = await machine.call(program, { units: computeUnits });
      assert.equal([exact.how, exact.err], ["compiled", err]);
      for (let units = computeUnits - 1; units >= Math.max(REQUEST_UNITS, computeUnits - 25); units--)
        assertFaults(await machine.call(program, { units }), `${units} units`);
    });
  }

  test(`v${version}: the cost of the heap counts against the budget`, async ({ machine }) => {
    const program = await machine.deploy(build("exit"));
    const heapBytes = 256 * 1024;
    const needed = 2 * REQUEST_UNITS + 7 * 8 + 1;
    assertSucceeds(await machine.call(program, { heapBytes, units: needed }));
    for (const units of [needed - 1, needed - 2])
      assertFaults(await machine.call(program, { heapBytes, units }));
  });

  test(`v${version}: the instructions of a transaction share its budget, up to the largest`, async ({
    machine,
  }) => {
    const program = await machine.deploy(build("ldxdw r1, [r2]; again: sub64 r1, 1; jne r1, 0, again; exit"));
    const turns = (MAX_UNITS - REQUEST_UNITS - 4) / 2;
    const run = (units) =>
      machine.comparison.run([
        unitLimit(units),
        ...[1000, turns - 1000].map((count) => instruction(program, [], words([count]))),
      ]);
    assertSucceeds(await run(MAX_UNITS));
    assertFaults(await run(MAX_UNITS - 1));
  });

  for (const [name, source] of Object.entries(ENDLESS)) {
    test(`v${version}: ${name} is stopped and declined`, async ({ machine }) => {
      assertFaults(await machine.run(build(source), { units: MAX_UNITS }));
    });
  }
}

test.run();
