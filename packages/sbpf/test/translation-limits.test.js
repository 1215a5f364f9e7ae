// `translate` takes any bytes. It returns in bounded time, and what it returns is of a bounded size.
import * as assert from "uvu/assert";
import { range, seeded } from "../../worker/test/support/chain.js";
import { translate } from "../dist/internal.js";
import { assemble } from "./support/assembler.js";
import { EditableElf } from "./support/damaged-elf.js";
import { DT, Size, writeVersion3 } from "./support/elf-writer.js";
import { linkedProgram } from "./support/linked-program.js";
import {
  assertLeftToLiteSvm,
  assertSucceeds,
  HEAP,
  machineSuite,
  PROGRAM,
  words,
} from "./support/machine.js";

const test = machineSuite("translation limits");

const MIB = 1024 * 1024;

const codeOf = (source) => assemble(source, { version: 3 }).subarray(Size.HEADER + Size.SEGMENT);
const repeated = (bytes, count) => Buffer.alloc(bytes.length * count, bytes);

/** A version 3 file whose data holds a pointer to each `pc` of `functions`. */
const fileOf = (code, functions = []) =>
  writeVersion3(
    [
      { name: ".text", content: Buffer.concat(code) },
      { name: ".rodata", content: words(functions.map((pc) => PROGRAM + BigInt(8 * pc))) },
    ],
    PROGRAM,
  );

/** A version 0 file with a large section, whose header is repeated up to the most that a file can have. */
function withRepeatedSection(content, edit = () => {}) {
  const file = new EditableElf(assemble("exit", { sections: { ".rodata": [content] } }));
  const section = file.section(".rodata");
  edit(file, section);
  const start = file.header.sections + file.sections.indexOf(section) * Size.SECTION;
  file.header.sectionCount.value = 0xffff;
  const row = file.bytes.subarray(start, start + Size.SECTION);
  return Buffer.concat([file.bytes, repeated(row, 0xffff - file.sections.length)]);
}

test("a file that is cut short anywhere in what it needs is not translated", () => {
  for (const version of [0, 3]) {
    const elf = linkedProgram({ version });
    assert.ok(translate(elf));
    // The last fields of the last section's header are not read.
    for (let length = 0; length < elf.length - (version === 0 ? 24 : 0); length++)
      assert.is(translate(elf.subarray(0, length)), null, `${length} bytes`);
  }
});

test("code that no verifier has seen gives a valid module or none", () => {
  const { below, pick } = seeded("unverified");
  const opcodes = [0x05, 0x15, 0x18, 0x79, 0x7b, 0x85, 0x8d, 0x95, 0x95, 0xbf];
  const slot = () => {
    const opcode = below(4) === 0 ? below(256) : pick(opcodes);
    return `raw ${opcode}, ${below(11)}, ${pick([0, 1, below(12)])}, ${below(9) - 4}, ${pick([16, below(21) - 10])}`;
  };
  const translations = range(3000, (round) =>
    translate(assemble(range(1 + below(8), slot), { version: 3 * (round % 2) })),
  );
  const count = translations.filter(Boolean).length;
  assert.ok(count > 500 && count < 2500, `${count} were translated`);
});

test("many sections over the same bytes are not translated", () => {
  assert.is(translate(withRepeatedSection(Buffer.alloc(5 * MIB))), null);
});

test("many sections with an endless name are not translated", () => {
  const elf = withRepeatedSection(Buffer.alloc(5 * MIB, "a"), (file, section) => {
    file.section(".shstrtab").offset.value = section.offset.value;
  });
  assert.is(translate(elf), null);
});

test("many calls to a symbol with an endless name are not translated", () => {
  const tableBytes = 4 * MIB;
  const sections = { ".name": [Buffer.alloc(4 * MIB, "a")], ".table": [Buffer.alloc(tableBytes)] };
  const file = new EditableElf(assemble("syscall abort; exit", { sections }));
  const row = file.bytes.subarray(+file.tag(DT.REL), file.tag(DT.REL) + Size.RELOCATION);
  file.section(".dynstr").offset.value = file.section(".name").offset.value;
  file.tag(DT.REL).value = file.section(".table").offset.value;
  file.tag(DT.RELSZ).value = tableBytes;
  file.bytes.set(repeated(row, tableBytes / Size.RELOCATION), +file.tag(DT.REL));
  assert.is(translate(file.bytes), null);
});

test("a file larger than an account is not translated", () => {
  const elf = assemble("exit");
  assert.ok(translate(Buffer.concat([elf], 10 * MIB)));
  assert.is(translate(Buffer.concat([elf], 10 * MIB + 1)), null);
});

test("a program with very many functions is not translated", () => {
  const withFunctions = (count) => fileOf([repeated(codeOf("exit"), count)], range(count));
  assert.ok(translate(withFunctions(10_000)));
  assert.is(translate(withFunctions(31_000)), null);
});

test("a program whose WebAssembly would be very large is not translated", () => {
  const [count, length] = [45, 8000];
  const one = Buffer.concat([repeated(codeOf("be64 r1"), length - 1), codeOf("exit")]);
  const starts = range(count, (index) => index * length);
  assert.is(translate(fileOf([repeated(one, count)], starts)), null);
});

test("a program whose functions share much of their code is declined", async ({ machine }) => {
  const withEntries = (count) =>
    assemble([
      [range(count, (index) => `call f${index}`), "exit"],
      range(count, (index) => `f${index}: ja shared`),
      ["shared:", range(500, () => "add64 r1, 1"), "exit"],
    ]);
  assertSucceeds(await machine.run(withEntries(3)));
  assertLeftToLiteSvm(await machine.run(withEntries(20)), "UNSUPPORTED_PROGRAM");
});

test("a program whose analysis would take very many passes is declined", async ({ machine }) => {
  const withChain = (length) =>
    assemble([
      "b0: exit",
      range(length, (index) => `b${index + 1}: ja b${index}`),
      `entrypoint: ja b${length}`,
    ]);
  assertSucceeds(await machine.run(withChain(50)));
  assertLeftToLiteSvm(await machine.run(withChain(500)), "UNSUPPORTED_PROGRAM");
});

test("a function too large for V8's optimiser is declined only when it is called", async ({ machine }) => {
  const start = codeOf(`ldxb r3, [r2]; jeq r3, 0, done; call large; done: exit
    large: lddw r1, ${HEAP}; stxdw [r1], r1`);
  for (const [code, fits, tooMany] of [
    ["jeq r1, 0, next; next:", 9000, 11_000],
    ["ldxdw r1, [r1]", 29_000, 31_000],
  ]) {
    const deploy = (count) => machine.deploy(fileOf([start, repeated(codeOf(code), count), codeOf("exit")]));
    assertSucceeds(await machine.call(await deploy(fits), { data: [1] }), code);
    const program = await deploy(tooMany);
    assertSucceeds(await machine.call(program, { data: [0] }), code);
    assertLeftToLiteSvm(await machine.call(program, { data: [1] }), "PROGRAM_FAULT", code);
  }
});

test.run();
