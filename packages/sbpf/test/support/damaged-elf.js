// Finds the fields of a well-formed ELF file, and changes them.
import { range } from "../../../worker/test/support/chain.js";
import { SHT, Size } from "./elf-writer.js";

/** The size in bytes of each field, in order. */
const LAYOUTS = {
  header: { ident: 16, type: 2, machine: 2, version: 4, entry: 8, segments: 8, sections: 8, flags: 4 },
  counts: { headerSize: 2, segmentSize: 2, segmentCount: 2, sectionSize: 2, sectionCount: 2, names: 2 },
  segment: { type: 4, flags: 4, offset: 8, address: 8, physical: 8, size: 8, memorySize: 8, alignment: 8 },
  section: { name: 4, type: 4, flags: 8, address: 8, offset: 8, size: 8, link: 4, info: 4 },
  tag: { tag: 8, value: 8 },
  symbol: { name: 4, info: 1, other: 1, section: 2, value: 8, size: 8 },
  relocation: { offset: 8, type: 4, symbol: 4 },
  instruction: { opcode: 1, registers: 1, offset: 2, immediate: 4 },
};
const LARGE = [2n ** 31n, 2n ** 32n - 1n, 2n ** 32n, 2n ** 33n, 2n ** 53n + 1n, 2n ** 63n, 2n ** 64n - 1n];

class Field {
  constructor(bytes, at, size) {
    this.bytes = bytes.subarray(at, at + Math.min(size, 8));
  }

  get value() {
    return Buffer.concat([this.bytes], 8).readBigUInt64LE();
  }

  set value(value) {
    Buffer.from(BigUint64Array.of(BigInt(value)).buffer).copy(this.bytes);
  }

  valueOf() {
    return Number(this.value);
  }
}

/** A copy of a file. Each table is a list of records, and a record maps names to fields. */
export class EditableElf {
  constructor(elf) {
    this.bytes = Buffer.from(elf);
    this.header = this.record(0, { ...LAYOUTS.header, ...LAYOUTS.counts });
    const { segments, segmentCount, sections, sectionCount } = this.header;
    this.segments = range(+segmentCount, (row) =>
      this.record(segments + row * Size.SEGMENT, LAYOUTS.segment),
    );
    this.sections = range(+sectionCount, (row) =>
      this.record(sections + row * Size.SECTION, LAYOUTS.section),
    );
    const ofType = (type) => this.sections.find((each) => +each.type === type);
    this.tags = this.table(ofType(SHT.DYNAMIC), Size.TAG, LAYOUTS.tag);
    this.symbols = this.table(ofType(SHT.DYNSYM), Size.SYMBOL, LAYOUTS.symbol);
    this.relocations = this.table(ofType(SHT.REL), Size.RELOCATION, LAYOUTS.relocation);
    const code =
      +this.header.flags === 0 ? this.section(".text") : this.segments.find(({ flags }) => +flags === 1);
    this.instructions = this.table(code, 8, LAYOUTS.instruction);
  }

  section(name) {
    const names = +this.sections[+this.header.names].offset;
    return this.sections.find((each) => {
      const start = names + +each.name;
      return this.bytes.toString("latin1", start, start + name.length + 1) === `${name}\0`;
    });
  }

  tag(wanted) {
    return this.tags.find(({ tag }) => +tag === wanted).value;
  }

  record(start, layout) {
    let end = start;
    return Object.fromEntries(
      Object.entries(layout).map(([name, size]) => {
        end += size;
        return [name, new Field(this.bytes, end - size, size)];
      }),
    );
  }

  table(extent, rowBytes, layout) {
    return extent
      ? range(extent.size / rowBytes, (row) => this.record(extent.offset + row * rowBytes, layout))
      : [];
  }
}

/** Returns a function that makes a copy of `elf` with a few changes, most of them to one field of its tables. */
export function damager(elf, { below, pick }) {
  const file = new EditableElf(elf);
  const { bytes, header, segments, sections, tags, symbols, relocations, instructions } = file;
  const tables = [
    [header],
    segments,
    sections,
    sections,
    tags,
    symbols,
    relocations,
    relocations,
    instructions,
  ];
  const filled = tables.filter((table) => table.length > 0);
  const anyField = () => pick(Object.values(pick(pick(filled))));

  function change() {
    const table = pick(filled);
    const record = pick(table);
    const name = pick(Object.keys(record));
    const { value } = record[name];
    const kind = below(10);
    if (kind === 0) bytes[below(bytes.length)] = below(256);
    else if (kind === 1)
      for (const [each, field] of Object.entries(pick(table))) record[each].value = field.value;
    else {
      record[name].value = pick([
        value + BigInt(pick([1, 4, 8, 16, 24, 4096]) * pick([1, -1])),
        value ^ (1n << BigInt(below(8 * record[name].bytes.length))),
        pick(table)[name].value,
        pick([anyField().value, pick(LARGE), value + pick(LARGE)]),
        pick([0, below(20), below(bytes.length)]),
      ]);
    }
  }

  return () => {
    bytes.set(elf);
    for (let count = pick([1, 1, 2, 3, 6]); count > 0; count--) change();
    return Buffer.from(bytes.subarray(0, below(30) === 0 ? below(bytes.length) : bytes.length));
  };
}
