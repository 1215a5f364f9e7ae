import * as assert from "uvu/assert";
import { range, seeded } from "../../worker/test/support/chain.js";
import { translate } from "../dist/internal.js";
import { assemble } from "./support/assembler.js";
import { damager, EditableElf } from "./support/damaged-elf.js";
import { DT, PT, Relocation, SHT, Size } from "./support/elf-writer.js";
import { linkedProgram } from "./support/linked-program.js";
import {
  assertFaults,
  assertLeftToLiteSvm,
  assertSucceeds,
  loggedWords,
  machineSuite,
  PROGRAM,
  words,
} from "./support/machine.js";
import { FIRST_SEED } from "./support/seed.js";

const test = machineSuite("ELF loading");

const LINKINGS = {
  "v0 with relative relocations": { version: 0 },
  "v0 with symbols": { version: 0, bySymbol: true },
  "v0 with data before its code": { version: 0, sections: { ".rodata": [], ".text": [] } },
  v3: { version: 3 },
};

function edited(elf, edit) {
  const file = new EditableElf(elf);
  edit(file);
  return file.bytes;
}

const withSymbols = (edit) => edited(linkedProgram({ bySymbol: true }), edit);
const segmentOf = (file, type) => file.segments.findLast((each) => +each.type === type);

for (const [name, options] of Object.entries(LINKINGS)) {
  test(`${name}: calls, constants and pointers in data reach their targets`, async ({ machine }) => {
    const result = await machine.run(linkedProgram(options));
    assertSucceeds(result);
    assert.equal(
      result.logs.filter((line) => /log: [a-z]/.test(line)),
      ["Program log: hello", "Program log: world"],
    );
  });

  test(`${name}: a damaged file that LiteSVM loads gives its result or is declined`, async ({ machine }) => {
    const damage = damager(linkedProgram(options), seeded(`${name} ${FIRST_SEED}`));
    const counts = { refused: 0, compiled: 0, declined: 0 };
    for (let round = 0; round < 300; round++) {
      const elf = damage();
      const program = await machine.tryDeploy(elf);
      if (program === undefined) {
        translate(elf);
        counts.refused++;
      } else if ((await machine.call(program, { units: 5000 })).how === "compiled") counts.compiled++;
      else counts.declined++;
    }
    assert.ok(counts.refused > 50 && counts.compiled > 50 && counts.declined > 5, JSON.stringify(counts));
  });
}

test("a section that is not read-only data reads as zeros", async ({ machine }) => {
  const sections = { ".rodata": [words([1])], ".comment": [words([2])], ".eh_frame": [words([3])] };
  const source =
    "lddw r4, .rodata; ldxdw r1, [r4]; ldxdw r2, [r4+8]; ldxdw r3, [r4+16]; syscall sol_log_64_; exit";
  const result = await machine.run(assemble(source, { sections }));
  assertSucceeds(result);
  assert.equal(loggedWords(result)[0].slice(0, 3), [1n, 0n, 3n]);
});

test("a program reads its code as it was linked, or is declined if that is pages before its data", async ({
  machine,
}) => {
  const source = (padding) => [
    "start: lddw r1, start; call far; mov64 r2, 48; stxdw [r10-16], r1; stxdw [r10-8], r2",
    "mov64 r1, r10; sub64 r1, 16; mov64 r2, 1; syscall sol_log_data; far: exit",
    range(padding, () => "exit"),
  ];
  assertSucceeds(await machine.run(assemble(source(0))));
  assertLeftToLiteSvm(await machine.run(assemble(source(600))), "PROGRAM_FAULT");
});

test("a constant that is already in a region is not moved", async ({ machine }) => {
  for (const bySymbol of [false, true]) {
    const elf = edited(assemble("lddw r1, end; syscall sol_log_64_; end: exit", { bySymbol }), (file) => {
      if (bySymbol) file.symbols[1].value.value = 3n * PROGRAM + 5n;
      else [file.instructions[0].immediate.value, file.instructions[1].immediate.value] = [5, 3];
    });
    const result = await machine.run(elf);
    assertSucceeds(result);
    assert.is(loggedWords(result)[0][0], 3n * PROGRAM + 5n);
  }
});

test("a relocation that is listed twice is applied twice", async ({ machine }) => {
  const source = "lddw r1, end; lddw r2, end; syscall sol_log_64_; end: exit";
  const elf = edited(assemble(source, { bySymbol: true }), ({ relocations }) => {
    relocations[1].offset.value = relocations[0].offset.value;
  });
  const result = await machine.run(elf);
  assertSucceeds(result);
  assert.equal(loggedWords(result)[0].slice(0, 2), [PROGRAM + 2n * 272n, 0n]);
});

test("a relocation can change an opcode", async ({ machine }) => {
  // Out of step by half a slot, its two halves land on the first two exits, and turn the first into `mov64 r0, 0`.
  const shifted = (value) =>
    edited(assemble("start: lddw r0, start; exit; exit; exit", { bySymbol: true }), (file) => {
      file.relocations[0].offset.value = file.relocations[0].offset + 12;
      file.symbols[1].value.value = value;
    });
  const [EXIT, MOV64] = [0x95n, 0xb7n];
  assertSucceeds(await machine.run(shifted((EXIT << 32n) | (MOV64 - EXIT))));
});

test("the tables are found through the sections when no segment holds them", async ({ machine }) => {
  for (const type of [PT.DYNAMIC, PT.LOAD]) {
    const elf = withSymbols((file) => {
      const segment = segmentOf(file, type);
      segment.type.value = segment.memorySize.value = 0;
    });
    assertSucceeds(await machine.run(elf));
  }
});

test("a file that LiteSVM loads in spite of a damaged layout is declined", async ({ machine }) => {
  const edits = [
    (file) => (segmentOf(file, PT.DYNAMIC).size.value += 1n),
    (file) => (segmentOf(file, PT.DYNAMIC).offset.value += 2n ** 20n),
    (file) => (file.section(".eh_frame").address.value += 8n),
    (file) => (file.section(".data.rel.ro").type.value = SHT.NOBITS),
  ];
  for (const edit of edits)
    assert.is((await machine.run(withSymbols(edit))).how, "UNSUPPORTED_PROGRAM", `${edit}`);
});

test("two addresses that differ only beyond a double's precision are not confused", async ({ machine }) => {
  const decoy = Buffer.concat([Buffer.alloc(Size.SYMBOL), words([0, 1234, 0])]);
  const source = "lddw r0, end; mov32 r0, r0; end: exit";
  const elf = edited(assemble(source, { bySymbol: true, sections: { ".decoy": [decoy] } }), (file) => {
    file.section(".decoy").address.value = 2n ** 60n;
    file.section(".dynsym").address.value = file.tag(DT.SYMTAB).value = 2n ** 60n + 1n;
  });
  assert.is((await machine.run(elf)).how, "UNSUPPORTED_PROGRAM");
});

test("a call that was never linked is declined", async ({ machine }) => {
  const unlinked = edited(assemble("syscall sol_log_64_; exit"), (file) => (file.tag(DT.REL).value = 0));
  for (const elf of [
    unlinked,
    assemble("syscall missing; exit"),
    assemble("syscall missing; exit", { version: 3 }),
  ]) {
    const { how, err } = await machine.run(elf);
    assert.equal([how, err], ["UNSUPPORTED_SYSCALL", "InstructionError(0, ProgramFailedToComplete)"]);
  }
});

test("a call to an undefined `entrypoint` goes to the file's entry", async ({ machine }) => {
  const source =
    "exit; start: jne r6, 0, done; mov64 r6, 1; syscall entrypoint; exit; done: mov64 r0, 9; exit";
  const { how, err } = await machine.run(
    edited(assemble(source), ({ header }) => (header.entry.value += 8n)),
  );
  assert.equal([how, err], ["compiled", "InstructionError(0, Custom(9))"]);
});

test("a call or an entry in the middle of an lddw is declined", async ({ machine }) => {
  const source = "call target; exit; target: lddw r0, 0; exit";
  const call = edited(assemble(source, { bySymbol: true }), (file) => (file.symbols[1].value.value += 8n));
  assertFaults(await machine.run(call));
  for (const version of [0, 3]) {
    const entry = edited(assemble(source, { version }), ({ header }) => (header.entry.value += 24n));
    assert.is((await machine.run(entry)).how, "UNSUPPORTED_PROGRAM");
  }
});

test("versions 1 and 2 are left to LiteSVM", async ({ machine }) => {
  for (const version of [1, 2]) {
    const elf = edited(assemble("exit"), ({ header }) => (header.flags.value = version));
    assertLeftToLiteSvm(await machine.run(elf), "UNSUPPORTED_PROGRAM");
  }
});

test("zeros after the file, as in an account with room for upgrades, change nothing", async ({ machine }) => {
  for (const version of [0, 3])
    assertSucceeds(await machine.run(Buffer.concat([linkedProgram({ version }), Buffer.alloc(1001)])));
});

test("an unknown relocation is not translated", () => {
  assert.is(translate(withSymbols((file) => (file.relocations[0].type.value = Relocation.CALL + 1))), null);
});

test.run();
