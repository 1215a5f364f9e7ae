import * as assert from "uvu/assert";
import { range } from "../../worker/test/support/chain.js";
import { ALU, assemble, CONDITIONS } from "./support/assembler.js";
import {
  assertFaults,
  assertLeftToLiteSvm,
  assertSucceeds,
  FIRST_DATA,
  loggedWords,
  machineSuite,
  VERSIONS,
  words,
} from "./support/machine.js";

const test = machineSuite("opcodes");

const around = (bits) => [-1n, 0n, 1n].map((distance) => (1n << BigInt(bits)) + distance);
const VALUES = [
  ...[0n, 1n, 2n, -1n, -2n, -(1n << 31n), -(1n << 31n) - 1n, -(1n << 32n), 0x80n, 0x8000n],
  ...[5, 6, 31, 32, 63].flatMap(around),
  ...[0x0123456789abcdefn, 0xfedcba9876543210n],
];
/** These include each length of a signed LEB128. */
const IMMEDIATES = [
  0,
  1,
  -1,
  2,
  31,
  32,
  63,
  64,
  -64,
  -65,
  0x2000,
  -0x100001,
  0x8000000,
  2 ** 31 - 1,
  -(2 ** 31),
];
const WIDTHS = [32, 64];
const SIZES = ["b", "h", "w", "dw"];

/**
 * Runs each of `unary` with every value in r3, and each of `binary` with every pair in r3 and r4. Each leaves its result
 * in r3, which goes into an account. `@` stands for a label of the case's own.
 */
async function runCases(machine, version, unary, binary = []) {
  let labels = 0;
  const record = (code) =>
    `ldxdw r3, [r7]; ldxdw r4, [r8]; ${code.replaceAll("@", `case${labels++}`)}; stxdw [r1], r3; add64 r1, 8`;
  const source = [
    `add64 r1, ${FIRST_DATA}; mov64 r7, r2; mov64 r9, r2; add64 r9, ${8 * VALUES.length}`,
    ["left: mov64 r8, r2", unary.map(record)],
    ["right:", binary.map(record), "add64 r8, 8; jlt r8, r9, right"],
    "add64 r7, 8; jlt r7, r9, left; mov64 r0, 0; exit",
  ];
  const program = await machine.deploy(assemble(source, { version }));
  const count = VALUES.length * (unary.length + VALUES.length * binary.length);
  const account = await machine.accountOf(program, Buffer.alloc(8 * count, 0xaa));
  assertSucceeds(await machine.call(program, { data: words(VALUES), accounts: [[account, "w"]] }));
  const { data } = await machine.comparison.account(account);
  assert.not.ok(Buffer.from(data).includes(Buffer.alloc(8, 0xaa), data.length - 8), "the last case ran");
}

function immediatesOf(operation, width) {
  if (operation.endsWith("sh")) return IMMEDIATES.filter((each) => each >= 0 && each < width);
  return operation === "div" || operation === "mod" ? IMMEDIATES.filter((each) => each !== 0) : IMMEDIATES;
}

/** Skips a division by zero, which would end the program. */
function guarded(operation, width, divisor) {
  const guard = operation === "div" || operation === "mod" ? `mov${width} r5, ${divisor}; jeq r5, 0, @;` : "";
  return `${guard} ${operation}${width} r3, ${divisor}; @:`;
}

/** One instruction that starts with this byte, with operands that suit nearly every opcode. */
function withOpcode(opcode, version) {
  const immediate = opcode === 0x8d ? 3 : opcode === 0x85 ? 2 : 16;
  return assemble(
    [
      opcode === 0x8d ? "lddw r3, function" : "mov64 r3, r2",
      `raw ${opcode}, 3, ${opcode === 0x85 ? 1 : 2}, 0, ${immediate}`,
      opcode === 0x18 ? "raw 0, 0, 0, 0, 7" : "",
      "mov64 r0, 0; exit; function: exit",
    ],
    { version },
  );
}

for (const version of VERSIONS) {
  for (const operation of ALU.filter((each) => each !== "neg")) {
    test(`v${version}: ${operation} gives LiteSVM's results on edge values`, ({ machine }) =>
      runCases(
        machine,
        version,
        WIDTHS.flatMap((width) => [
          ...immediatesOf(operation, width).map((immediate) => `${operation}${width} r3, ${immediate}`),
          guarded(operation, width, "r3"),
          guarded(operation, width, "r10"),
        ]),
        WIDTHS.map((width) => guarded(operation, width, "r4")),
      ));
  }

  test(`v${version}: neg, le and be give LiteSVM's results on edge values`, ({ machine }) =>
    runCases(machine, version, [
      ...WIDTHS.map((width) => `neg${width} r3`),
      ...[16, 32, 64].flatMap((width) => [`le${width} r3`, `be${width} r3`]),
    ]));

  test(`v${version}: lddw loads every edge value`, ({ machine }) =>
    runCases(
      machine,
      version,
      [...VALUES, ...range(64, (bit) => 1n << BigInt(bit)), ...range(64, (bit) => ~(1n << BigInt(bit)))].map(
        (value) => `lddw r3, ${value}`,
      ),
    ));

  for (const condition of Object.keys(CONDITIONS)) {
    const widths = version === 0 ? [64] : WIDTHS;
    const branch = (width, operand) =>
      `mov64 r5, 1; ${condition}${width} r3, ${operand}, @; mov64 r5, 0; @: mov64 r3, r5`;
    test(`v${version}: ${condition} branches as in LiteSVM on edge values`, ({ machine }) =>
      runCases(
        machine,
        version,
        widths.flatMap((width) => [...IMMEDIATES, "r3", "r10"].map((operand) => branch(width, operand))),
        widths.map((width) => branch(width, "r4")),
      ));
  }

  test(`v${version}: loads and stores of each size move those bytes alone, at any alignment`, ({
    machine,
  }) => {
    const cases = (base) =>
      SIZES.flatMap((size) =>
        [-16, -15, -13, -9].flatMap((offset) => {
          const at = `[${base}${offset}]`;
          const fill = `mov64 r6, r10; stxdw [${base}-16], r3; stxdw [${base}-8], r3; neg64 r3`;
          const read = `ldxdw r3, [${base}-16]; ldxdw r5, [${base}-8]; mul64 r5, 3; add64 r3, r5`;
          return [
            `${fill}; ldx${size} r3, ${at}`,
            ...["r3", "r10"].map((source) => `${fill}; stx${size} ${at}, ${source}; ${read}`),
            ...[-2, 0x12345678].map((immediate) => `${fill}; st${size} ${at}, ${immediate}; ${read}`),
          ];
        }),
      );
    return runCases(machine, version, [...cases("r10"), ...cases("r6")]);
  });

  test(`v${version}: a division by zero is declined, even if its result is not used`, async ({ machine }) => {
    for (const operation of ["div", "mod"]) {
      for (const [width, zero] of [
        [32, 1n << 32n],
        [64, 0n],
      ]) {
        const source = `ldxdw r3, [r2]; ${operation}${width} r4, r3; exit`;
        const program = await machine.deploy(assemble(source, { version }));
        assertFaults(await machine.call(program, { data: words([zero]) }));
        assertSucceeds(await machine.call(program, { data: words([zero + 1n]) }));
      }
    }
  });

  test(`v${version}: every opcode that LiteSVM loads runs compiled`, async ({ machine }) => {
    let loaded = 0;
    for (const opcode of range(256)) {
      const program = await machine.tryDeploy(withOpcode(opcode, version));
      if (program === undefined) continue;
      const { how } = await machine.call(program, { data: words([5]) });
      assert.is(how, "compiled", `opcode ${opcode}`);
      loaded++;
    }
    // lddw, 12 accesses, 2 * 25 of arithmetic, le, be, 22 branches, ja, call, callx and exit. Version 3 adds 22 branches.
    assert.is(loaded, version === 0 ? 91 : 113);
  });

  test(`v${version}: a program starts with its input in r1, its data in r2, and 0 in the others`, async ({
    machine,
  }) => {
    const source = `mov64 r3, r0; syscall sol_log_64_; mov64 r1, r6; mov64 r2, r7; mov64 r3, r8; mov64 r4, r9
      mov64 r5, r10; syscall sol_log_64_; exit`;
    const result = await machine.run(assemble(source, { version }));
    assertSucceeds(result);
    assert.equal(loggedWords(result), [
      [0x400000000n, 0x400000010n, 0n, 0n, 0n],
      [0n, 0n, 0n, 0n, 0x200001000n],
    ]);
  });

  test(`v${version}: every kind of exit code gives LiteSVM's error`, async ({ machine }) => {
    const program = await machine.deploy(assemble("ldxdw r0, [r2]; exit", { version }));
    for (const code of [...VALUES, ...range(30, (high) => BigInt(high) << 32n)])
      assert.is((await machine.call(program, { data: words([code]) })).how, "compiled");
  });

  test(`v${version}: running off the end of the code is declined`, async ({ machine }) => {
    const endings = [
      "mov64 r0, 0",
      "lddw r0, 0",
      "jeq r0, 1, entrypoint",
      "call first",
      "syscall sol_log_64_",
    ];
    for (const ending of endings)
      assertFaults(await machine.run(assemble(`first: exit; entrypoint: ${ending}`, { version })), ending);
  });

  test(`v${version}: a syscall that the VM lacks is declined only if it is reached`, async ({ machine }) => {
    const source = `ldxb r3, [r2]; jeq r3, 0, done
      mov64 r2, 0; mov64 r3, r10; sub64 r3, 32; syscall sol_keccak256; done: exit`;
    const program = await machine.deploy(assemble(source, { version }));
    assertSucceeds(await machine.call(program, { data: [0] }));
    assertLeftToLiteSvm(await machine.call(program, { data: [1] }), "UNSUPPORTED_SYSCALL");
  });
}

test("a program whose instruction its version rejects is never run compiled", async ({ machine }) => {
  const rejected = [
    ...["div64 r1, 0", "mod32 r1, 0", "lsh32 r1, 32", "arsh64 r1, 64", "rsh64 r1, -1", "mov64 r10, 0"],
    ...["add64 r10, 64", "mov64 r11, 0", "mov64 r1, r11", "callx r10", "raw 0xdc, 1, 0, 0, 8", "raw 0x18, 1"],
    // A jump out of the code, one into an lddw, neg of a register, and version 2's hor64 and lmul64.
    ...["raw 0x05, 0, 0, 9", "raw 0x05, 0, 0, 1; lddw r1, 0", "raw 0x8f, 1, 2", "raw 0xf7, 1", "raw 0x96, 1"],
  ];
  const cases = VERSIONS.flatMap((version) => rejected.map((code) => [code, version]));
  for (const [code, version] of [...cases, ["jeq32 r1, 0, next; next:", 0]]) {
    const elf = assemble(`exit; ${code}; exit`, { version });
    assert.is(await machine.tryDeploy(elf), undefined, `v${version}: ${code}`);
    assert.is(await machine.runInEngineAlone(elf), "PROGRAM_NOT_LOADED", `v${version}: ${code}`);
  }
});

test("in version 3, a call that names neither a syscall nor a place in the code is declined", async ({
  machine,
}) => {
  const calls = ["raw 0x85, 0, 2, 0, 0", "raw 0x85, 0, 1, 0, 99", "raw 0x85, 0, 1, 0, -99"];
  for (const call of [...calls, "raw 0x85, 0, 1, 0, 1; lddw r1, 0"])
    assertFaults(await machine.run(assemble(`${call}; exit`, { version: 3 })), call);
});

test.run();
