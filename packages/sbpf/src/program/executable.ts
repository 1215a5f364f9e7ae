// Loads a program from its ELF file. The caller has had LiteSVM load and verify the same bytes, so this does not
// repeat those checks. The VM's safety does not rest on them.

import { decline } from "../decline.js";
import { PAGE_BYTES, Region } from "../memory/layout.js";
import { ElfFile } from "./elf-file.js";
import { INSTRUCTION_BYTES, Instructions } from "./instructions.js";
import { relocate } from "./relocations.js";

/** What a program can read of its own file. */
export interface ReadOnlyData {
  /** The high half of its addresses. */
  region: number;
  /** The low half of the first byte's address, on a page boundary. */
  start: number;
  bytes: Uint8Array;
}

export interface Executable {
  version: 0 | 3;
  instructions: Instructions;
  /** The low half of the address of the first instruction. Code is in `Region.PROGRAM`. */
  textStart: number;
  /** The `pc` at which it starts. */
  entry: number;
  readOnly: ReadOnlyData;
  /** Version 0 only: the `pc` of each function, by the key that a call holds. */
  functions: ReadonlyMap<number, number>;
}

/** `MAX_PERMITTED_DATA_LENGTH`. It also keeps the read-only data within the page table's reach. */
const MAX_FILE_BYTES = 10 * 1024 * 1024;
const READ_ONLY_SECTIONS = [".text", ".rodata", ".data.rel.ro", ".eh_frame"];
const SHT_NOBITS = 8;
const PF_READ = 4;

function loadVersion0(bytes: Uint8Array): Executable {
  const file = new ElfFile(bytes);
  const sections = file.sections();
  const mapped = sections.filter(({ name }) => READ_ONLY_SECTIONS.includes(name));
  const text = mapped.find(({ name }) => name === ".text");
  if (!text || mapped.some(({ type, address, offset }) => type === SHT_NOBITS || address !== offset))
    decline("UNSUPPORTED_PROGRAM");
  // A linker writes one section of each name. Thousands could make us copy the file thousands of times.
  if (mapped.length > READ_ONLY_SECTIONS.length) decline("UNSUPPORTED_PROGRAM");
  const entry = (file.entryAddress - text.address) / INSTRUCTION_BYTES;
  const image = new ElfFile(new Uint8Array(bytes));
  const functions = relocate(file, image, sections, text, entry);

  // The code is readable too, but it is most of the file and no real program reads it. Such a read is declined.
  const contents = mapped.map(({ offset, size }) => image.slice(offset, size));
  const end = Math.max(...mapped.map(({ offset, size }) => offset + size));
  const first = Math.min(end, ...mapped.filter((each) => each !== text).map(({ offset }) => offset));
  const region = new Uint8Array(end);
  for (const [index, { offset }] of mapped.entries()) region.set(contents[index], offset);
  const start = first - (first % PAGE_BYTES);
  return {
    version: 0,
    instructions: new Instructions(region.subarray(text.offset, text.offset + text.size)),
    textStart: text.address,
    entry,
    readOnly: { region: Region.PROGRAM, start, bytes: region.slice(start) },
    functions,
  };
}

/** Version 3 needs no linking. Its segments are the read-only data, if it has any, and then the code. */
function loadVersion3(bytes: Uint8Array): Executable {
  const file = new ElfFile(bytes);
  const segments = file.segments();
  const data = segments[0]?.flags === PF_READ ? segments[0] : undefined;
  const text = segments[data ? 1 : 0] ?? decline("UNSUPPORTED_PROGRAM");
  return {
    version: 3,
    instructions: new Instructions(file.slice(text.offset, text.size)),
    textStart: 0,
    entry: (file.entryAddress - text.address) / INSTRUCTION_BYTES,
    readOnly: {
      region: Region.READ_ONLY,
      start: 0,
      bytes: new Uint8Array(data ? file.slice(data.offset, data.size) : []),
    },
    functions: new Map(),
  };
}

export function loadExecutable(bytes: Uint8Array): Executable {
  const version = new ElfFile(bytes).sbpfVersion;
  if ((version !== 0 && version !== 3) || bytes.length > MAX_FILE_BYTES) decline("UNSUPPORTED_PROGRAM");
  const executable = version === 0 ? loadVersion0(bytes) : loadVersion3(bytes);
  const { entry, instructions } = executable;
  return Number.isInteger(entry) && entry >= 0 && entry < instructions.count
    ? executable
    : decline("UNSUPPORTED_PROGRAM");
}
