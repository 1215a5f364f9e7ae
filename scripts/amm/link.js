// Links one BPF object file into the shared object that Solana's loader takes (sBPF version 0). The object may hold
// code, calls between its static functions, and calls to undefined symbols, which become system calls. Only the code
// and those names reach the output, so it holds no path, date or compiler's name.

const HEADER_SIZE = 64;
const SEGMENT_SIZE = 56;
const SECTION_SIZE = 64;
const SYMBOL_SIZE = 24;
const RELOCATION_SIZE = 16;
const DYNAMIC_ENTRY_SIZE = 16;

const ET_DYN = 3;
const EM_BPF = 247;
const R_BPF_64_32 = 10;
const GLOBAL_SYMBOL = 0x10;
const SHT = { PROGBITS: 1, STRTAB: 3, DYNAMIC: 6, REL: 9, DYNSYM: 11 };
const SHF = { ALLOC: 2, EXECINSTR: 4 };
const PT = { LOAD: 1, DYNAMIC: 2 };
const PF = { X: 1, R: 4 };
const DT = { NULL: 0, STRTAB: 5, SYMTAB: 6, STRSZ: 10, SYMENT: 11, REL: 17, RELSZ: 18, RELENT: 19 };

/** Little-endian fields, one for each digit of `sizes`, which gives its bytes. */
export function struct(sizes, ...values) {
  const fields = values.map((value, index) => {
    const bytes = Buffer.alloc(8);
    bytes.writeBigUInt64LE(BigInt(value));
    return bytes.subarray(0, Number(sizes[index]));
  });
  return Buffer.concat(fields);
}

const u64At = (bytes, at) => Number(bytes.readBigUInt64LE(at));
const stringAt = (bytes, at) => bytes.toString("latin1", at, bytes.indexOf(0, at));
const stringTable = (names) => Buffer.from(`\0${names.join("\0")}\0`, "latin1");
const stringOffset = (table, name) => table.indexOf(`\0${name}\0`) + 1;
const rows = (bytes, size) =>
  Array.from({ length: bytes.length / size }, (_, row) => bytes.subarray(row * size, (row + 1) * size));

/** The code, the offset of `entrypoint` in it, and each system call's offset and name. */
function readObject(object) {
  const start = u64At(object, 40);
  const headers = rows(object.subarray(start, start + object.readUInt16LE(60) * SECTION_SIZE), SECTION_SIZE);
  const contentOf = (header) => object.subarray(u64At(header, 24), u64At(header, 24) + u64At(header, 32));
  const sectionNames = contentOf(headers[object.readUInt16LE(62)]);
  const sections = {};
  for (const header of headers) {
    const name = stringAt(sectionNames, header.readUInt32LE(0));
    if (name !== ".text" && u64At(header, 8) & SHF.ALLOC)
      throw new Error(`the program has a ${name} section; use no globals, strings or constant tables`);
    sections[name] = contentOf(header);
  }
  const symbols = rows(sections[".symtab"], SYMBOL_SIZE).map((symbol) => ({
    name: stringAt(sections[".strtab"], symbol.readUInt32LE(0)),
    isDefined: symbol.readUInt16LE(6) !== 0,
    offset: u64At(symbol, 8),
  }));
  const calls = rows(sections[".rel.text"] ?? [], RELOCATION_SIZE).map((relocation) => {
    const { name, isDefined } = symbols[relocation.readUInt32LE(12)];
    if (relocation.readUInt32LE(8) !== R_BPF_64_32 || isDefined)
      throw new Error(`the reference to "${name}" is no system call; make it a static function`);
    return { offset: u64At(relocation, 0), name };
  });
  return { code: sections[".text"], entry: symbols.find(({ name }) => name === "entrypoint").offset, calls };
}

export function link(object) {
  const { code, entry, calls } = readObject(object);
  const imports = [...new Set(calls.map(({ name }) => name))];
  const importNames = stringTable(imports);

  // Each section's address is its offset in the file. Those that the loader maps follow each other.
  const sections = [];
  let end = HEADER_SIZE + 3 * SEGMENT_SIZE;
  function place(name, type, parts, { flags = SHF.ALLOC, link = 0, info = 0, entrySize = 0 } = {}) {
    const content = Buffer.concat(parts);
    const section = { name, type, content, flags, link, info, entrySize, at: end, size: content.length };
    section.index = sections.push(section);
    end += 8 * Math.ceil(content.length / 8);
    return section;
  }

  const text = place(".text", SHT.PROGBITS, [code], { flags: SHF.ALLOC | SHF.EXECINSTR });
  const strings = place(".dynstr", SHT.STRTAB, [importNames]);
  const symbolOf = (name) => struct("411288", stringOffset(importNames, name), GLOBAL_SYMBOL, 0, 0, 0, 0);
  const symbols = place(".dynsym", SHT.DYNSYM, [Buffer.alloc(SYMBOL_SIZE), ...imports.map(symbolOf)], {
    link: strings.index,
    info: 1,
    entrySize: SYMBOL_SIZE,
  });
  const relocations = place(
    ".rel.dyn",
    SHT.REL,
    calls.map(({ offset, name }) => struct("844", text.at + offset, R_BPF_64_32, 1 + imports.indexOf(name))),
    { link: symbols.index, entrySize: RELOCATION_SIZE },
  );
  const relocationTags = [
    [DT.REL, relocations.at],
    [DT.RELSZ, relocations.size],
    [DT.RELENT, RELOCATION_SIZE],
  ];
  const tags = [
    // The loader refuses an empty table.
    ...(calls.length > 0 ? relocationTags : []),
    [DT.SYMTAB, symbols.at],
    [DT.SYMENT, SYMBOL_SIZE],
    [DT.STRTAB, strings.at],
    [DT.STRSZ, strings.size],
    [DT.NULL, 0],
  ];
  const dynamic = place(
    ".dynamic",
    SHT.DYNAMIC,
    tags.map((tag) => struct("88", ...tag)),
    { link: strings.index, entrySize: DYNAMIC_ENTRY_SIZE },
  );
  const sectionNames = stringTable([...sections.map(({ name }) => name), ".shstrtab"]);
  const names = place(".shstrtab", SHT.STRTAB, [sectionNames], { flags: 0 });

  const segment = (type, flags, at, size) => struct("44888888", type, flags, at, at, at, size, size, 8);
  const head = Buffer.concat([
    // 64-bit, little-endian, version 1.
    Buffer.concat([Buffer.from("\x7fELF\x02\x01\x01", "latin1")], 16),
    struct("2248884", ET_DYN, EM_BPF, 1, text.at + entry, HEADER_SIZE, end, 0),
    struct("222222", HEADER_SIZE, SEGMENT_SIZE, 3, SECTION_SIZE, 1 + sections.length, names.index),
    segment(PT.LOAD, PF.R | PF.X, text.at, text.size),
    segment(PT.LOAD, PF.R, strings.at, names.at - strings.at),
    segment(PT.DYNAMIC, PF.R, dynamic.at, dynamic.size),
  ]);
  const body = Buffer.concat([head], end);
  for (const { content, at } of sections) body.set(content, at);
  const sectionHeaders = sections.map(({ name, type, flags, at, size, link, info, entrySize }) => {
    const address = flags & SHF.ALLOC ? at : 0;
    const nameAt = stringOffset(sectionNames, name);
    return struct("4488884488", nameAt, type, flags, address, at, size, link, info, 8, entrySize);
  });
  return Buffer.concat([body, Buffer.alloc(SECTION_SIZE), ...sectionHeaders]);
}
