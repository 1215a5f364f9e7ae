// Turns sBPF assembly into an ELF file of version 0 or 3. One statement to a line, or several with ";" between them:
//
//   start:  mov64 r1, -5; lddw r2, 0x100000000; ldxdw r3, [r10-8]; stxb [r1+2], r3; stw [r1], 7; be32 r1
//           jsgt r1, r2, start; jeq32 r1, 0, start; ja start; call start; callx r2; syscall sol_log_; exit
//           raw 0x8f, 1, 2, 0, -1   (opcode, destination, source, offset, immediate)
//           lddw r1, start; lddw r2, .rodata+8   (the address of a label or a section)
import { symbolHash } from "../../dist/program/symbol-hash.js";
import { place, Relocation, writeVersion0, writeVersion3 } from "./elf-writer.js";

export const ALU = "add sub mul div or and lsh rsh neg mod xor mov arsh".split(" ");
export const CONDITIONS = {
  jeq: 1,
  jgt: 2,
  jge: 3,
  jset: 4,
  jne: 5,
  jsgt: 6,
  jsge: 7,
  jlt: 10,
  jle: 11,
  jslt: 12,
  jsle: 13,
};
const SIZE_BITS = { w: 0, h: 8, b: 16, dw: 24 };
const ACCESS_CLASS = { ldx: 1, st: 2, stx: 3 };

const integer = (text) => (text.startsWith("-") ? -BigInt(text.slice(1)) : BigInt(text));
const register = (text) => Number(text.slice(1));
const isNumber = (text) => /^-?\d/.test(text);
const isRegister = (text) => /^r\d+$/.test(text);
const bytesOf = (part) => (typeof part === "string" ? Buffer.alloc(8) : part);

function slot(opcode, destination = 0, source = 0, offset = 0, immediate = 0) {
  const bytes = Buffer.from([opcode, destination | (source << 4), 0, 0, 0, 0, 0, 0]);
  bytes.writeInt16LE(Number(offset), 2);
  bytes.writeInt32LE(Number(BigInt.asIntN(32, BigInt(immediate))), 4);
  return bytes;
}

/** An operation whose second operand is a register or an immediate. */
const binary = (opcode, first, second, offset = 0) =>
  isRegister(second)
    ? slot(opcode | 8, register(first), register(second), offset)
    : slot(opcode, register(first), 0, offset, integer(second));

function access(kind, size, [first, second]) {
  const opcode = 0x60 | SIZE_BITS[size] | ACCESS_CLASS[kind];
  const [, base, sign, distance = "0"] = (kind === "ldx" ? second : first).match(/^\[(r\d+)([+-])?(.+)?\]$/);
  const offset = sign === "-" ? -integer(distance) : integer(distance);
  if (kind === "ldx") return slot(opcode, register(first), register(base), offset);
  if (kind === "stx") return slot(opcode, register(base), register(second), offset);
  return slot(opcode, register(base), 0, offset, integer(second));
}

/** @param distanceTo gives a label's distance in slots from the next instruction */
function encode(name, operands, version, distanceTo) {
  const [first, second, third] = operands;
  const [, stem, width] = name.match(/^(.*?)(16|32|64)?$/);
  const [, kind, size] = name.match(/^(ldx|stx|st)(b|h|w|dw)$/) ?? [];
  if (kind) return access(kind, size, operands);
  if (ALU.includes(stem))
    return binary((ALU.indexOf(stem) << 4) | (width === "32" ? 4 : 7), first, second ?? "0");
  if (stem in CONDITIONS)
    return binary((CONDITIONS[stem] << 4) | (width === "32" ? 6 : 5), first, second, distanceTo(third));
  if (stem === "le" || stem === "be") return slot(stem === "le" ? 0xd4 : 0xdc, register(first), 0, 0, width);
  if (name === "lddw") {
    const value = isNumber(second) ? integer(second) : 0n;
    return Buffer.concat([slot(0x18, register(first), 0, 0, value), slot(0, 0, 0, 0, value >> 32n)]);
  }
  if (name === "ja") return slot(0x05, 0, 0, distanceTo(first));
  if (name === "call") return slot(0x85, 0, 1, 0, distanceTo(first));
  if (name === "callx")
    return version === 0 ? slot(0x8d, 0, 0, 0, register(first)) : slot(0x8d, register(first));
  if (name === "syscall")
    return version === 0 ? slot(0x85, 0, 1, 0, -1) : slot(0x85, 0, 0, 0, symbolHash(Buffer.from(first)));
  if (name === "exit") return slot(0x95);
  if (name === "raw") return slot(...operands.map((operand) => Number(integer(operand))));
  throw new Error(`there is no instruction "${name}"`);
}

function parse(source) {
  const labels = new Map();
  const statements = [];
  let pc = 0;
  for (const line of [source].flat(Infinity).join("\n").split(/[\n;]/)) {
    const [, label, rest] = line.match(/^\s*(?:([\w.]+):)?(.*)$/);
    if (label) labels.set(label, pc);
    const [name, ...operands] = rest.trim().split(/[\s,]+/);
    if (name === "") continue;
    statements.push({ name, operands, pc });
    pc += name === "lddw" ? 2 : 1;
  }
  return { labels, statements };
}

/** Fills in the addresses that the code and the data refer to. Returns the relocations that version 0 needs. */
function link(sections, { labels, statements }, version, bySymbol) {
  const text = sections.find(({ name }) => name === ".text");
  const relocations = [];
  function resolve(reference) {
    const [symbol, addend = 0] = reference.split("+");
    const value = labels.has(symbol)
      ? text.address + 8 * labels.get(symbol)
      : sections.find(({ name }) => name === symbol).address;
    return { symbol, value, addend: Number(addend), address: value + Number(addend) };
  }
  for (const { name, operands, pc } of statements) {
    const at = text.address + 8 * pc;
    if (name === "syscall") relocations.push({ at, type: Relocation.CALL, symbol: operands[0] });
    else if (name === "call" && bySymbol) {
      text.content.writeInt32LE(-1, 8 * pc + 4);
      relocations.push({ at, type: Relocation.CALL, ...resolve(operands[0]) });
    } else if (name === "lddw" && !isNumber(operands[1])) {
      const target = resolve(operands[1]);
      text.content.writeUInt32LE(bySymbol ? target.addend : target.address % 2 ** 32, 8 * pc + 4);
      text.content.writeUInt32LE(Math.floor(target.address / 2 ** 32), 8 * pc + 12);
      relocations.push(
        bySymbol ? { at, type: Relocation.ADDRESS, ...target } : { at, type: Relocation.RELATIVE },
      );
    }
  }
  for (const { address, content, parts } of sections) {
    let offset = 0;
    for (const part of parts) {
      if (typeof part === "string") {
        // In version 0 the linker leaves the address in the pointer's high half.
        content.writeBigUInt64LE(BigInt(resolve(part).address) << (version === 0 ? 32n : 0n), offset);
        relocations.push({ at: address + offset, type: Relocation.RELATIVE });
      }
      offset += bytesOf(part).length;
    }
  }
  return relocations;
}

/**
 * The program starts at the label `entrypoint`, or else at its first instruction.
 *
 * @param source a text, or an array of them, nested to any depth
 * @param options.sections the parts of each section of data, by its name: bytes, or a label for a pointer to it. They
 *   follow the code, unless `".text": []` is among them.
 * @param options.bySymbol in version 0, links calls and constants through the symbol table
 */
export function assemble(source, { version = 0, sections: data = {}, bySymbol = false } = {}) {
  const parsed = parse(source);
  const { labels, statements } = parsed;
  const code = statements.map(({ name, operands, pc }) =>
    encode(name, operands, version, (label) => {
      if (!labels.has(label)) throw new Error(`there is no label "${label}"`);
      return labels.get(label) - pc - 1;
    }),
  );
  const all = ".text" in data ? { ...data, ".text": code } : { ".text": code, ...data };
  const sections = Object.entries(all).map(([name, parts]) => ({
    name,
    parts,
    content: Buffer.concat(parts.map(bytesOf)),
  }));
  place(sections, version);
  const relocations = link(sections, parsed, version, bySymbol && version === 0);
  const entry = sections.find(({ name }) => name === ".text").address + 8 * (labels.get("entrypoint") ?? 0);
  return version === 3 ? writeVersion3(sections, entry) : writeVersion0(sections, entry, relocations);
}
