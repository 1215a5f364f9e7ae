// Links an sBPF version 0 file: addresses move into the program's region, and each call gets the key of its target.

import { decline } from "../decline.js";
import { Region } from "../memory/layout.js";
import type { ElfFile, Section } from "./elf-file.js";
import { INSTRUCTION_BYTES, Opcode } from "./instructions.js";
import { symbolHash } from "./symbol-hash.js";

const PT_DYNAMIC = 2;
const SHT_DYNAMIC = 6;
const Dynamic = { END: 0, SYMBOLS: 6, RELOCATIONS: 17, RELOCATIONS_SIZE: 18, ENTRY_SIZE: 16 };
const Relocation = { OFFSET: 0, TYPE: 8, SYMBOL: 12, SIZE: 16 };
const RelocationType = { ADDRESS: 1, RELATIVE: 8, CALL: 10 };
const SymbolField = { NAME: 0, INFO: 4, VALUE: 8, SIZE: 24 };
const STT_FUNC = 2;
/** Where an instruction holds its immediate. */
const IMMEDIATE = 4;
const ENTRYPOINT = Buffer.from("entrypoint");

/** Where the tables lie in the file. */
interface DynamicTables {
  relocations: number;
  relocationsSize: number;
  symbols: number;
  names: number;
}

function dynamicTables(file: ElfFile, sections: readonly Section[]): DynamicTables {
  const segments = file.segments();
  const table =
    segments.find(({ type }) => type === PT_DYNAMIC) ?? sections.find(({ type }) => type === SHT_DYNAMIC);
  const values = new Map<number, number>();
  if (table !== undefined) {
    // Agave falls back on the section if the segment is damaged.
    if (table.size % Dynamic.ENTRY_SIZE !== 0 || table.offset % 8 !== 0) decline("UNSUPPORTED_PROGRAM");
    const end = table.offset + file.slice(table.offset, table.size).length;
    for (let at = table.offset; at < end && file.u64(at) !== Dynamic.END; at += Dynamic.ENTRY_SIZE)
      values.set(file.u64(at), file.u64(at + 8));
  }
  const sectionAt = (wanted?: number): number =>
    sections.find(({ address }) => address === wanted)?.offset ?? -1;
  const address = values.get(Dynamic.RELOCATIONS) ?? 0;
  const segment = segments.find(
    (each) => address >= each.address && address < each.address + each.memorySize,
  );
  return {
    relocations: segment ? address - segment.address + segment.offset : sectionAt(address),
    relocationsSize: address === 0 ? 0 : (values.get(Dynamic.RELOCATIONS_SIZE) ?? 0),
    symbols: sectionAt(values.get(Dynamic.SYMBOLS)),
    names: sections.find(({ name }) => name === ".dynstr")?.offset ?? -1,
  };
}

/**
 * Patches `image`, which starts as a copy of `file`. Returns the `pc` of each function, by its key.
 *
 * @param entry the `pc` at which the program starts
 */
export function relocate(
  file: ElfFile,
  image: ElfFile,
  sections: readonly Section[],
  text: Section,
  entry: number,
): Map<number, number> {
  const functions = new Map<number, number>();
  const name = Buffer.alloc(8);
  function keyOf(pc: number): number {
    name.writeInt32LE(pc);
    const key = symbolHash(name);
    functions.set(key, pc);
    return key;
  }
  /** Sets the constant of an `lddw`. An address below the first region is relative to the program. */
  function setAddress(at: number, address: number): void {
    if (!Number.isSafeInteger(address)) decline("UNSUPPORTED_PROGRAM");
    image.setU32(at + IMMEDIATE, address % 2 ** 32);
    image.setU32(at + INSTRUCTION_BYTES + IMMEDIATE, Math.floor(address / 2 ** 32) || Region.PROGRAM);
  }

  const code = file.slice(text.offset, text.size);
  for (let at = 0; at + INSTRUCTION_BYTES <= code.length; at += INSTRUCTION_BYTES) {
    const distance = code[at] === Opcode.CALL ? code.readInt32LE(at + IMMEDIATE) : -1;
    if (distance !== -1)
      image.setU32(text.offset + at + IMMEDIATE, keyOf((at / INSTRUCTION_BYTES + 1 + distance) | 0));
  }

  const { relocations, relocationsSize, symbols, names } = dynamicTables(file, sections);
  for (let row = relocations; row < relocations + relocationsSize; row += Relocation.SIZE) {
    const at = file.u64(row + Relocation.OFFSET);
    const type = file.u32(row + Relocation.TYPE);
    const symbol = symbols + file.u32(row + Relocation.SYMBOL) * SymbolField.SIZE;
    const low = image.u32(at + IMMEDIATE);
    if (type === RelocationType.ADDRESS) {
      setAddress(at, low + file.u64(symbol + SymbolField.VALUE));
    } else if (type === RelocationType.RELATIVE && at >= text.offset && at < text.offset + text.size) {
      setAddress(at, low + 2 ** 32 * image.u32(at + INSTRUCTION_BYTES + IMMEDIATE));
    } else if (type === RelocationType.RELATIVE) {
      // In data, the linker leaves the address in the pointer's high half.
      image.setU32(at, low);
      image.setU32(at + 4, Region.PROGRAM);
    } else if (type === RelocationType.CALL) {
      const symbolName = file.name(names + file.u32(symbol + SymbolField.NAME));
      const value = file.u64(symbol + SymbolField.VALUE);
      const isLocal = (file.u8(symbol + SymbolField.INFO) & 15) === STT_FUNC && value !== 0;
      const pc = Math.floor((value - text.address) / INSTRUCTION_BYTES) | 0;
      image.setU32(
        at + IMMEDIATE,
        isLocal && !symbolName.equals(ENTRYPOINT) ? keyOf(pc) : symbolHash(symbolName),
      );
    } else decline("UNSUPPORTED_PROGRAM");
  }
  return functions.set(symbolHash(ENTRYPOINT), entry);
}
