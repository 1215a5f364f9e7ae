// Writes ELF files for the assembler. A section is `{ name, content }`, and the code is the one named ".text".
import { struct } from "../../../../scripts/amm/link.js";

export const Size = { HEADER: 64, SEGMENT: 56, SECTION: 64, SYMBOL: 24, RELOCATION: 16, TAG: 16 };
export const Relocation = { ADDRESS: 1, RELATIVE: 8, CALL: 10 };
export const PT = { LOAD: 1, DYNAMIC: 2 };
export const SHT = { PROGBITS: 1, STRTAB: 3, DYNAMIC: 6, NOBITS: 8, REL: 9, DYNSYM: 11 };
export const DT = { SYMTAB: 6, REL: 17, RELSZ: 18, RELENT: 19 };
const PF = { X: 1, R: 4 };
const SHF_ALLOC = 2;
const SymbolInfo = { UNDEFINED: 0x10, FUNCTION: 0x12 };
const VERSION_0_START = Size.HEADER + 3 * Size.SEGMENT;
const VERSION_3_TEXT = 2 ** 32;

const aligned = (bytes) => 8 * Math.ceil(bytes / 8);
const padded = ({ content }) => Buffer.concat([content], aligned(content.length));
const stringTable = (names) => Buffer.from(`\0${names.join("\0")}\0`, "latin1");
const stringOffset = (table, name) => table.indexOf(`\0${name}\0`) + 1;
const segment = (type, flags, offset, address, size) =>
  struct("44888888", type, flags, offset, address, address, size, size, 8);

const header = (version, entry, segmentCount, sectionsAt = 0, sectionCount = 0) => [
  Buffer.concat([Buffer.from("\x7fELF\x02\x01\x01", "latin1")], 16),
  struct("2248884", 3, 247, 1, entry, Size.HEADER, sectionsAt, version),
  struct(
    "222222",
    Size.HEADER,
    Size.SEGMENT,
    segmentCount,
    Size.SECTION,
    sectionCount,
    sectionCount && sectionCount - 1,
  ),
];

/** Sets the `address` at which each section is linked. In version 0 that is its offset in the file. */
export function place(sections, version) {
  let end = version === 0 ? VERSION_0_START : 0;
  for (const section of sections) {
    const isApart = version === 3 && section.name === ".text";
    section.address = isApart ? VERSION_3_TEXT : end;
    if (!isApart) end += aligned(section.content.length);
  }
  return end;
}

/** A segment of read-only data, if there is any, and one of code. */
export function writeVersion3(sections, entry) {
  const code = sections.find(({ name }) => name === ".text").content;
  const data = Buffer.concat(sections.filter(({ name }) => name !== ".text").map(padded));
  const count = data.length > 0 ? 2 : 1;
  const start = Size.HEADER + count * Size.SEGMENT;
  return Buffer.concat([
    ...header(3, entry, count),
    ...(data.length > 0 ? [segment(PT.LOAD, PF.R, start, 0, data.length)] : []),
    segment(PT.LOAD, PF.X, start + data.length, VERSION_3_TEXT, code.length),
    data,
    code,
  ]);
}

/** @param relocations each `{ at, type, symbol, value }`. A symbol without a value is undefined. */
export function writeVersion0(programSections, entry, relocations) {
  const sections = [...programSections];
  function add(name, type, parts) {
    const section = { name, type, content: Buffer.concat(parts) };
    sections.push(section);
    place(sections, 0);
    return section;
  }
  const values = new Map(
    relocations.filter(({ symbol }) => symbol).map(({ symbol, value }) => [symbol, value]),
  );
  const names = [...values.keys()];
  const strings = add(".dynstr", SHT.STRTAB, [stringTable(names)]);
  const symbols = add(".dynsym", SHT.DYNSYM, [
    Buffer.alloc(Size.SYMBOL),
    ...[...values].map(([name, value = 0]) => {
      const info = value === 0 ? SymbolInfo.UNDEFINED : SymbolInfo.FUNCTION;
      return struct("411288", stringOffset(strings.content, name), info, 0, 0, value, 0);
    }),
  ]);
  const table = add(
    ".rel.dyn",
    SHT.REL,
    relocations.map(({ at, type, symbol }) => struct("844", at, type, 1 + names.indexOf(symbol))),
  );
  const dynamic = add(".dynamic", SHT.DYNAMIC, [
    struct("88", DT.SYMTAB, symbols.address),
    // The loader refuses an empty table.
    struct("88", DT.REL, relocations.length > 0 ? table.address : 0),
    struct("8888", DT.RELSZ, table.content.length, DT.RELENT, Size.RELOCATION),
    Buffer.alloc(Size.TAG),
  ]);
  const sectionNames = stringTable([...new Set(sections.map(({ name }) => name)), ".shstrtab"]);
  const last = add(".shstrtab", SHT.STRTAB, [sectionNames]);

  return Buffer.concat([
    ...header(0, entry, 3, place(sections, 0), 1 + sections.length),
    segment(PT.LOAD, PF.R | PF.X, VERSION_0_START, VERSION_0_START, strings.address - VERSION_0_START),
    segment(PT.LOAD, PF.R, strings.address, strings.address, last.address - strings.address),
    segment(PT.DYNAMIC, PF.R, dynamic.address, dynamic.address, dynamic.content.length),
    ...sections.map(padded),
    Buffer.alloc(Size.SECTION),
    ...sections.map(({ name, type = SHT.PROGBITS, address, content }) => {
      const nameAt = stringOffset(sectionNames, name);
      return struct("4488884488", nameAt, type, SHF_ALLOC, address, address, content.length, 0, 0, 8, 0);
    }),
  ]);
}
