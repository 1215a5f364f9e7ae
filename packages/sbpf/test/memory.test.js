import * as assert from "uvu/assert";
import { decodeBase58 } from "#bindings";
import { instruction, range } from "../../worker/test/support/chain.js";
import { assemble } from "./support/assembler.js";
import {
  assertFaults,
  assertLeftToLiteSvm,
  assertSucceeds,
  FIRST_DATA,
  HEAP,
  INPUT,
  loggedWords,
  machineSuite,
  PROGRAM,
  STACK,
  VERSIONS,
  words,
} from "./support/machine.js";

const test = machineSuite("memory");

const KIB = 1024;
const MIB = 1024 * KIB;
const PAGE = 4096n;
const SIZES = { b: 1n, h: 2n, w: 4n, dw: 8n };
const ACCESSES = Object.entries(SIZES).flatMap(([name, size]) => [
  { code: `ldx${name} r1, [r3]`, size, isStore: false },
  { code: `stx${name} [r3], r3; ldx${name} r1, [r3]`, size, isStore: true },
]);
const READ_ONLY_BYTES = 5000n;
/** The input without accounts: their count, the data's length, the probe's 16 bytes of data, and the program's address. */
const PROBE_INPUT_BYTES = 64n;
const pattern = (length, first = 1) => Buffer.from(range(length, (at) => 1 + ((first + at) % 251)));

/** A program that makes one access of any kind, at any address, and logs the value. */
class Probe {
  static async deploy(machine, version) {
    const source = [
      "ldxdw r3, [r2]; ldxdw r4, [r2+8]",
      ACCESSES.map(({ code }, index) => `jne r4, ${index}, not${index}; ${code}; not${index}:`),
      "lddw r2, .rodata; syscall sol_log_64_; exit",
    ];
    const sections = { ".rodata": [pattern(Number(READ_ONLY_BYTES))] };
    const probe = new Probe(machine, await machine.deploy(assemble(source, { version, sections })));
    [[, probe.readOnly]] = loggedWords(await probe.access(HEAP, ACCESSES[0]));
    return probe;
  }

  constructor(machine, program) {
    this.machine = machine;
    this.program = program;
  }

  access(at, access, options) {
    return this.machine.call(this.program, { data: words([at, ACCESSES.indexOf(access)]), ...options });
  }

  /** Every access that ends at `end` runs compiled, and one byte further it is a fault. */
  async assertEndsAt(end, options, accesses = ACCESSES) {
    for (const access of accesses) {
      assertSucceeds(await this.access(end - access.size, access, options), access.code);
      assertFaults(await this.access(end - access.size + 1n, access, options), access.code);
    }
  }

  async assertStartsAt(start, accesses = ACCESSES) {
    for (const access of accesses) {
      assertSucceeds(await this.access(start, access), access.code);
      assertFaults(await this.access(start - 1n, access), access.code);
    }
  }
}

const LOADS = ACCESSES.filter(({ isStore }) => !isStore);
const [LOAD_BYTE, STORE_BYTE] = ACCESSES;
const [LOAD_WORD, STORE_WORD] = ACCESSES.slice(-2);

/** Ors every word of a range into r0, and then sets it to -1. It overwrites r1 to r3. */
const sweep = (label, bytes) => `mov64 r2, r1; add64 r2, ${bytes}
  ${label}: ldxdw r3, [r1]; or64 r0, r3; stdw [r1], -1; add64 r1, 8; jlt r1, r2, ${label}`;

/** Leaves in r0 whether anything was in the heap or in as many frames as r6 says, and fills them. */
const SWEEP_ALL = [
  `sweep: lddw r1, ${HEAP}`,
  sweep("heap", 32 * KIB),
  "call frame; exit",
  "frame: mov64 r1, r10; sub64 r1, 4096",
  sweep("stack", 4096),
  "sub64 r6, 1; jeq r6, 0, deepest; call frame; deepest: exit",
];

/** Calls the program whose address is the instruction's data, with no accounts and no data. */
const CALL_PROGRAM = `stxdw [r10-40], r7; stdw [r10-32], 0; stdw [r10-24], 0; stdw [r10-16], 0; stdw [r10-8], 0
  mov64 r1, r10; sub64 r1, 40; mov64 r2, 0; mov64 r3, 0; mov64 r4, 0; mov64 r5, 0; syscall sol_invoke_signed_c`;

for (const version of VERSIONS) {
  const build = (source, options) => assemble(source, { version, ...options });

  test(`v${version}: the heap has the size that the transaction asks for, at LiteSVM's cost`, async ({
    machine,
  }) => {
    const probe = await Probe.deploy(machine, version);
    await probe.assertStartsAt(HEAP);
    // The largest comes first, so that the others show that none of it stays mapped.
    for (const heapBytes of [256 * KIB, 65 * KIB, 64 * KIB, 33 * KIB, 32 * KIB])
      await probe.assertEndsAt(HEAP + BigInt(heapBytes), { heapBytes }, [STORE_BYTE, LOAD_WORD]);
    await probe.assertEndsAt(HEAP + 32n * 1024n);
    for (const access of ACCESSES) {
      assertSucceeds(await probe.access(HEAP + PAGE - 1n, access));
      assertFaults(await probe.access(HEAP + 16n * PAGE, access));
    }
  });

  test(`v${version}: the input ends with the program's address`, async ({ machine }) => {
    const probe = await Probe.deploy(machine, version);
    for (const length of [100_001, 2000, 0]) {
      const accounts = [[await machine.accountOf(probe.program, pattern(length)), "w"]];
      const accountBytes = FIRST_DATA - 8 + 8 * Math.ceil(length / 8) + 10_240 + 8;
      const end = INPUT + PROBE_INPUT_BYTES + BigInt(accountBytes);
      await probe.assertEndsAt(end, { accounts }, [STORE_BYTE, LOAD_WORD]);
    }
    await probe.assertStartsAt(INPUT);
    await probe.assertEndsAt(INPUT + PROBE_INPUT_BYTES);
    for (const access of ACCESSES) assertFaults(await probe.access(INPUT + 2n * PAGE, access));
  });

  test(`v${version}: read-only data can be read up to its end, and not written`, async ({ machine }) => {
    const probe = await Probe.deploy(machine, version);
    await probe.assertEndsAt(probe.readOnly + READ_ONLY_BYTES, {}, LOADS);
    await probe.assertStartsAt(version === 0 ? PROGRAM : 0n, LOADS);
    for (const at of [probe.readOnly, probe.readOnly + PAGE, PROGRAM])
      for (const access of [STORE_BYTE, STORE_WORD]) assertFaults(await probe.access(at, access));
    // Each version has one of the first two regions.
    assertFaults(await probe.access(version === 0 ? 0n : PROGRAM, LOAD_BYTE));
  });

  test(`v${version}: an address with a stray bit does not reach the region that it resembles`, async ({
    machine,
  }) => {
    const probe = await Probe.deploy(machine, version);
    const stray = [20, 26, 27, 28, 31, 35, 36, 39, 40, 47, 62, 63].map((bit) => 1n << BigInt(bit));
    const addresses = [probe.readOnly, STACK, HEAP, INPUT].flatMap((start) =>
      stray.map((bit) => start + bit),
    );
    for (const at of [...addresses, 5n << 32n, 6n << 32n, 7n << 32n, -1n, -4n, -8n])
      for (const access of [LOAD_WORD, STORE_WORD]) assertFaults(await probe.access(at, access), `${at}`);
  });

  test(`v${version}: an offset can carry an address into a region, or out of it`, async ({ machine }) => {
    for (const offset of [-32_768, -1, 32_767]) {
      const at = `[r3${offset < 0 ? "" : "+"}${offset}]`;
      const program = await machine.deploy(
        build(`ldxdw r3, [r2]; ldxdw r1, ${at}; syscall sol_log_64_; exit`),
      );
      const load = (target) => machine.call(program, { data: words([target - BigInt(offset)]) });
      for (const start of [STACK, HEAP, INPUT]) {
        assertSucceeds(await load(start));
        assertFaults(await load(start - 1n));
      }
      assertFaults(await load(-4n));
    }
  });

  test(`v${version}: of several accesses through one register, each must be allowed`, async ({ machine }) => {
    const run = (code) =>
      machine.run(
        build(`lddw r1, ${HEAP}; lddw r2, .rodata; ${code}; exit`, {
          sections: { ".rodata": [pattern(16)] },
        }),
      );
    assertSucceeds(await run("stb [r1+100], 1; ldxdw r3, [r1+32760]; ldxb r3, [r1]; ldxdw r3, [r2+8]"));
    const faults = [
      "stb [r1+100], 1; ldxdw r3, [r1+32761]",
      "stb [r1+100], 1; ldxb r3, [r1-1]",
      "stb [r1+32767], 1; sth [r1+32767], 1",
      "ldxb r3, [r2]; stb [r2], 1",
      "stb [r1], 1; add64 r1, 32767; stb [r1+1], 1",
      "stb [r1], 1; mov32 r1, r1; stb [r1], 1",
      "stdw [r1], -1; ldxdw r1, [r1]; stb [r1], 1",
      "stb [r1], 1; mov64 r1, r2; stb [r1], 1",
      "mov64 r0, r1; stb [r0], 1; syscall sol_get_stack_height; stb [r0], 1",
    ];
    for (const code of faults) assertFaults(await run(code), code);
    assertSucceeds(await run("stb [r1], 1; jeq r0, 0, done; stb [r1-1], 1; done:"));
  });

  test(`v${version}: a frame can be used from its first byte to its last`, async ({ machine }) => {
    const run = (code) => machine.run(build(`${code}; syscall sol_log_64_; exit`));
    assertSucceeds(await run("stdw [r10-4096], 5; stb [r10-1], 6; ldxb r1, [r10-4096]; ldxdw r2, [r10-8]"));
    for (const code of ["stb [r10-4097], 1", "ldxdw r1, [r10-4097]", "ldxb r1, [r10-32768]"])
      assertFaults(await run(code), code);
    await (await Probe.deploy(machine, version)).assertStartsAt(STACK);
  });

  test(`v${version}: a function sees its caller's frame, and what an earlier call left in its own`, async ({
    machine,
  }) => {
    const stride = version === 0 ? 8192 : 4096;
    const source = `stdw [r10-8], 7; call first; call second; ldxdw r3, [r10+${stride - 8}]; syscall sol_log_64_; exit
      first: stdw [r10-8], 9; exit
      second: ldxdw r1, [r10-8]; ldxdw r2, [r10-${stride + 8}]; exit`;
    const result = await machine.run(build(source));
    assertSucceeds(result);
    assert.equal(loggedWords(result), [[9n, 7n, 9n, 0n, 0n]]);
  });

  test(`v${version}: a frame far above those that were entered is declined, and shows nothing`, async ({
    machine,
  }) => {
    assertSucceeds(await machine.run(build(["mov64 r6, 62; call sweep; exit", SWEEP_ALL])));
    const probe = await Probe.deploy(machine, version);
    const result = await probe.access(STACK + 4n * PAGE, LOAD_WORD);
    assertLeftToLiteSvm(result, "PROGRAM_FAULT");
    assert.is(loggedWords(result)[0][0], 0n);
  });

  test(`v${version}: the stack ends after 64 frames`, async ({ machine }) => {
    const deepest = (code) =>
      machine.run(build(`down: add64 r6, 1; jeq r6, 64, last; call down; exit; last: ${code}; exit`));
    assertSucceeds(await deepest("mov64 r1, r10; stdw [r1-8], 1"));
    for (const code of ["stdw [r10-7], 1", "ldxb r1, [r10]", "stb [r10+4096], 1"])
      assertFaults(await deepest(code), code);
  });

  for (const earlier of VERSIONS) {
    test(`v${version}: nothing is left of what a v${earlier} program wrote to its stack and heap`, async ({
      machine,
    }) => {
      const source = ["mov64 r6, 62; call sweep; exit", SWEEP_ALL];
      const first = await machine.deploy(assemble(source, { version: earlier }));
      const second = await machine.deploy(build(source));
      const units = 1_000_000;
      for (const program of [first, second]) assertSucceeds(await machine.call(program, { units }));
      assertSucceeds(await machine.comparison.run([first, second, second].map((each) => instruction(each))));

      // Nor after a run that was cut short.
      const faulty = assemble(["mov64 r6, 62; call sweep; stb [r0], 1; exit", SWEEP_ALL], {
        version: earlier,
      });
      assertFaults(await machine.run(faulty, { units }));
      assertSucceeds(await machine.call(second, { units }));
    });

    test(`v${version}: a call to a v${earlier} program neither shows nor changes the caller's memory`, async ({
      machine,
    }) => {
      const callee = await machine.deploy(
        assemble(["lddw r1, .rodata; ldxb r0, [r1]; mov64 r6, 5; call sweep; exit", SWEEP_ALL], {
          version: earlier,
          sections: { ".rodata": [Buffer.alloc(20_000)] },
        }),
      );
      const source = (last) => [
        `mov64 r7, r2; lddw r8, ${HEAP}; stdw [r8], 5; stdw [r10-48], 6`,
        [CALL_PROGRAM, CALL_PROGRAM],
        `ldxdw r1, [r8]; ldxdw r2, [r10-48]; lddw r8, .rodata; ldxb r3, [r8]; call fresh; ${last}`,
        "syscall sol_log_64_; exit; fresh: ldxdw r4, [r10-8]; exit",
      ];
      const options = { data: decodeBase58(callee), accounts: [[callee]] };
      const run = (last) =>
        machine.run(build(source(last), { sections: { ".rodata": [pattern(8, 6)] } }), options);
      const result = await run("");
      assertSucceeds(result);
      assert.equal(loggedWords(result), [[5n, 6n, 7n, 0n, 0n]]);
      assertFaults(await run("ldxb r5, [r8+10000]"));
    });
  }

  test(`v${version}: a callee cannot reach the rest of its caller's input or read-only data`, async ({
    machine,
  }) => {
    const sections = { ".rodata": [pattern(20_000)] };
    const caller = await machine.deploy(build(["mov64 r7, r2", CALL_PROGRAM, "exit"], { sections }));
    for (const at of [INPUT + 2n * PAGE, (version === 0 ? PROGRAM : 0n) + 2n * PAGE]) {
      const callee = await machine.deploy(build(`lddw r1, ${at}; ldxb r1, [r1]; exit`));
      assertFaults(await machine.call(caller, { data: decodeBase58(callee), accounts: [[callee]] }));
    }
  });

  test(`v${version}: nothing is left of an earlier input`, async ({ machine }) => {
    // It adds up its whole input, fills it, and fails, so that the changes are dropped.
    const source = `ldxdw r3, [r2-8]; add64 r2, r3; add64 r2, 32
      next: ldxb r3, [r1]; mul64 r0, 31; add64 r0, r3; stb [r1], -1; add64 r1, 1; jlt r1, r2, next
      mov32 r0, r0; exit`;
    const program = await machine.deploy(build(source));
    const [large, small] = [
      await machine.accountOf(program, pattern(9999)),
      await machine.accountOf(program, pattern(3)),
    ];
    for (const accounts of [[large, small], [small, small, large], [small], []]) {
      const result = await machine.call(program, {
        accounts: accounts.map((each) => [each, "w"]),
        data: [1, 2, 3],
      });
      assert.is(result.how, "compiled");
    }
  });
}

test("v0: the gap after a frame is not mapped", async ({ machine }) => {
  const run = (code) => machine.run(assemble(`call callee; ${code}; exit; callee: exit`));
  for (const code of ["ldxb r1, [r10]", "stb [r10+4095], 1", "stdw [r10+4092], 1"])
    assertFaults(await run(code), code);
  assertSucceeds(await run("stb [r10+4096], 1"));
  // LiteSVM lets an access that starts in a frame go on into the next.
  assertLeftToLiteSvm(await run("stdw [r10-4], -1"), "PROGRAM_FAULT");
});

test("v3: frames follow each other, and a function can write into its callee's", async ({ machine }) => {
  const source = `stdw [r10-4], -1; stdw [r10+4088], 3; call callee; syscall sol_log_64_; exit
    callee: ldxdw r1, [r10-4096]; ldxdw r2, [r10-8]; ldxdw r3, [r10-4100]; exit`;
  const result = await machine.run(assemble(source, { version: 3 }));
  assertSucceeds(result);
  assert.equal(loggedWords(result), [[0xffffffffn, 3n, 2n ** 64n - 1n, 0n, 0n]]);
});

test("v3: a program without read-only data cannot read that of the one before it", async ({ machine }) => {
  const source = "ldxb r1, [r0]; exit";
  assertSucceeds(await machine.run(assemble(source, { version: 3, sections: { ".rodata": [pattern(8)] } })));
  assertFaults(await machine.run(assemble(source, { version: 3 })));
});

test("each program keeps its own read-only data when there is no room for all of it", async ({ machine }) => {
  const bytes = 7 * MIB;
  const source = `lddw r1, ${bytes - 1}; ldxb r1, [r1]; syscall sol_log_64_; exit`;
  const programs = [];
  for (const fill of range(5))
    programs.push(
      await machine.deploy(
        assemble(source, { version: 3, sections: { ".rodata": [Buffer.alloc(bytes, fill)] } }),
      ),
    );
  const outcomes = [];
  for (const index of [0, 1, 2, 3, 4, 4, 0]) outcomes.push((await machine.call(programs[index])).how);
  assert.equal(outcomes, [...range(4, () => "compiled"), "TOO_LARGE", "compiled", "compiled"]);
});

test.run();
