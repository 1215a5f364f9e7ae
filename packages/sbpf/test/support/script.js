// A program that does what its instruction's data says, and `Script`, which writes that data.
//
// The data holds the offset of the first step, constants, and the steps. The program copies it to its heap, so a constant
// has a known address there. A step is its number, a count, and that many operands. An operand is the number of a variable
// and an i32 to add to it, or WIDE and a u64.
import { key, u32, u64 } from "../../../../test/support/wire.js";
import { SYSCALLS } from "../../dist/program/syscall-table.js";
import { assemble } from "./assembler.js";

export const [PROGRAM, STACK, HEAP, INPUT] = [1, 2, 3, 4].map((region) => region * 2 ** 32);
export const HEAP_END = HEAP + 32 * 1024;
/** Heap that only scripts use, up to its end. */
export const FREE = HEAP + 0x5200;
export const GROWTH = 10_240;
export const ABIS = ["c", "rust"];
/** The account infos that `listAccounts` writes, and where the Rust ones keep their lamports and data. */
export const INFOS = { c: HEAP + 0x2c00, rust: HEAP + 0x3800 };
export const INFO_BYTES = { c: 56, rust: 48 };
export const CELLS = HEAP + 0x4200;
export const Cells = { LAMPORTS: 24, DATA: 56, LENGTH: 64, SIZE: 80 };

const [OPERANDS, SLICE, DIGEST, COPY] = [0x200, 0x240, 0x250, 0x400];
const WIDE = 255;
/** The first five variables hold the regions' addresses. */
const Variable = { RESULT: 5, INPUT_LENGTH: 6, DATA: 7, COUNT: 8, INPUT_END: 9, ACCOUNTS: 16 };
const MAX_LISTED = 48;
const at = (variable) => `[r9+${8 * variable}]`;
const variable = (name, offset = 0) => ({ variable: name, offset });

/** What the last syscall returned, or `load` read. */
export const RESULT = variable(Variable.RESULT);
export const INPUT_LENGTH = variable(Variable.INPUT_LENGTH);
/** An address relative to the end of the input. */
export const inputEnd = (offset) => variable(Variable.INPUT_END, offset);
/** The address of the instruction's data, as the program got it in r2. */
export const DATA = variable(Variable.DATA);
export const ACCOUNT_COUNT = variable(Variable.COUNT);

/** The addresses of the fields of the account at a position of the input. */
export function account(position) {
  const field = (offset) => variable(Variable.ACCOUNTS + position, offset);
  const data = (offset = 0) => field(80 + offset);
  return { flags: field(-8), key: field(0), owner: field(32), lamports: field(64), length: field(72), data };
}

const UNSUPPORTED = ["sol_keccak256", "sol_secp256k1_recover", "sol_get_processed_sibling_instruction"];
const SYSCALL_NAMES = [...SYSCALLS.slice(0, -1).map(({ name }) => name), ...UNSUPPORTED];

const showSlice = `stxdw [r9+${SLICE}], r1; stxdw [r9+${SLICE + 8}], r2; mov64 r1, r9; add64 r1, ${SLICE}; mov64 r2, 1`;
const STEPS = {
  exit: "mov64 r0, r1; exit",
  descend: "call step; exit",
  store: "stxdw [r1], r2",
  add: "ldxdw r3, [r1]; add64 r3, r2; stxdw [r1], r3",
  load: `ldxdw r3, [r1]; stxdw ${at(Variable.RESULT)}, r3`,
  show: `${showSlice}; syscall sol_log_data`,
  digest: `${showSlice}; mov64 r3, r9; add64 r3, ${DIGEST}; syscall sol_sha256
    mov64 r1, r9; add64 r1, ${DIGEST}; syscall sol_log_pubkey`,
  listAccounts: `mov64 r1, 0; mov64 r2, r9; mov64 r3, r9; mov64 r4, r9
    add64 r2, ${INFOS.c - HEAP}; add64 r3, ${INFOS.rust - HEAP}; add64 r4, ${CELLS - HEAP}
    info: ldxdw r0, ${at(Variable.COUNT)}; jge r1, r0, step
    mov64 r5, r1; lsh64 r5, 3; add64 r5, r9; ldxdw r5, [r5+${8 * Variable.ACCOUNTS}]
    stxdw [r2], r5; stxdw [r3], r5
    add64 r5, 32; stxdw [r2+32], r5; stxdw [r3+24], r5
    add64 r5, 32; stxdw [r2+8], r5; stxdw [r4+${Cells.LAMPORTS}], r5; stxdw [r3+8], r4
    ldxdw r0, [r5+8]; stxdw [r2+16], r0; stxdw [r4+${Cells.LENGTH}], r0
    add64 r5, 16; stxdw [r2+24], r5; stxdw [r4+${Cells.DATA}], r5; mov64 r0, r4; add64 r0, 32; stxdw [r3+16], r0
    add64 r1, 1; add64 r2, ${INFO_BYTES.c}; add64 r3, ${INFO_BYTES.rust}; add64 r4, ${Cells.SIZE}; ja info`,
  ...Object.fromEntries(
    SYSCALL_NAMES.map((name) => [name, `syscall ${name}; stxdw ${at(Variable.RESULT)}, r0`]),
  ),
};
const STEP_NAMES = Object.keys(STEPS);

// r9 is the heap, and r8 the next byte of the script.
const SOURCE = [
  `lddw r9, ${HEAP}; stxdw ${at(Variable.DATA)}, r2`,
  [PROGRAM, STACK, HEAP, INPUT].map((start, index) => `lddw r0, ${start}; stxdw ${at(index + 1)}, r0`),
  `ldxdw r6, [r1]; jle r6, ${MAX_LISTED}, few; mov64 r6, ${MAX_LISTED}
  few: stxdw ${at(Variable.COUNT)}, r6; mov64 r7, r9; mov64 r8, r1; add64 r8, 8
  account: jeq r6, 0, data; ldxb r0, [r8]; add64 r8, 8; jeq r0, 255, first
    lsh64 r0, 3; add64 r0, r9; ldxdw r0, [r0+${8 * Variable.ACCOUNTS}]; ja found
    first: mov64 r0, r8; ldxdw r3, [r8+72]; add64 r8, r3; add64 r8, ${80 + GROWTH + 8 + 7}; and64 r8, -8
    found: stxdw [r7+${8 * Variable.ACCOUNTS}], r0; add64 r7, 8; sub64 r6, 1; ja account
  data: ldxdw r3, [r2-8]; mov64 r0, r2; add64 r0, r3; add64 r0, 32; stxdw ${at(Variable.INPUT_END)}, r0
    sub64 r0, r1; stxdw ${at(Variable.INPUT_LENGTH)}, r0
    mov64 r8, r9; add64 r8, ${COPY}; mov64 r1, r8; syscall sol_memcpy_; ldxw r0, [r8]; add64 r8, r0
  step: ldxb r6, [r8]; ldxb r7, [r8+1]; add64 r8, 2; mov64 r5, r9
  operand: jeq r7, 0, dispatch; ldxb r0, [r8]; jeq r0, ${WIDE}, wide
    lsh64 r0, 3; add64 r0, r9; ldxdw r0, [r0]; ldxw r1, [r8+1]; lsh64 r1, 32; arsh64 r1, 32
    add64 r0, r1; add64 r8, 5; ja decoded
    wide: ldxdw r0, [r8+1]; add64 r8, 9
    decoded: stxdw [r5+${OPERANDS}], r0; add64 r5, 8; sub64 r7, 1; ja operand
  dispatch:`,
  [1, 2, 3, 4, 5].map((register) => `ldxdw r${register}, [r9+${OPERANDS + 8 * (register - 1)}]`),
  STEP_NAMES.map((name, number) => `jeq r6, ${number}, step.${name}`),
  STEP_NAMES.map((name) => `step.${name}: ${STEPS[name]}; ja step`),
];

export const scriptProgram = (version) => assemble(SOURCE, { version });

function encodeOperand(operand) {
  if (typeof operand === "object") return [operand.variable, ...u32(operand.offset)];
  const value = BigInt.asUintN(64, BigInt(operand));
  const [region, low] = [Number(value >> 32n), Number(BigInt.asUintN(32, value))];
  return region <= INPUT / 2 ** 32 && low < 2 ** 31 ? [region, ...u32(low)] : [WIDE, ...u64(value)];
}

/** An operand is a number, a bigint, or one of the variables above. Methods that return no address return the script. */
export class Script {
  constants = new Array(8).fill(0);
  steps = [];

  /** The instruction's data. Unless the script exits earlier, it ends in success. */
  get bytes() {
    const exit = [STEP_NAMES.indexOf("exit"), 1, ...encodeOperand(0)];
    return [...u32(this.constants.length), ...this.constants.slice(4), ...this.steps, ...exit];
  }

  /** Returns the address of these bytes, or of this text, which is a multiple of 8. */
  put(bytes) {
    const address = HEAP + COPY + this.constants.length;
    this.constants.push(...Buffer.from(bytes));
    while (this.constants.length % 8 !== 0) this.constants.push(0);
    return address;
  }

  /** Returns the address of these operands' values, as u64s. */
  words(...operands) {
    const address = this.put(operands.flatMap((each) => u64(typeof each === "object" ? 0 : each)));
    for (const [index, each] of operands.entries())
      if (typeof each === "object") this.store(address + 8 * index, each);
    return address;
  }

  /** The address and the count of a list of slices, as two operands. Each part is bytes or a text. */
  slices(parts) {
    return [this.words(...parts.flatMap((part) => [this.put(part), Buffer.from(part).length])), parts.length];
  }

  /** Runs a syscall, or one of the program's own steps. */
  call(name, ...operands) {
    if (!STEP_NAMES.includes(name)) throw new Error(`there is no step "${name}"`);
    this.steps.push(STEP_NAMES.indexOf(name), operands.length, ...operands.flatMap(encodeOperand));
    return this;
  }

  exit(code) {
    return this.call("exit", code);
  }

  /** Goes on in a new frame. */
  descend() {
    return this.call("descend");
  }

  store(address, value) {
    return this.call("store", address, value);
  }

  add(address, value) {
    return this.call("add", address, value);
  }

  load(address) {
    return this.call("load", address);
  }

  write(address, bytes) {
    return this.call("sol_memcpy_", address, this.put(bytes), Buffer.from(bytes).length);
  }

  fill(address, byte, length) {
    return this.call("sol_memset_", address, byte, length);
  }

  log(text) {
    return this.call("sol_log_", this.put(text), Buffer.from(text).length);
  }

  /** Logs up to five operands. */
  print(...operands) {
    return this.call("sol_log_64_", ...[...operands, 0, 0, 0, 0, 0].slice(0, 5));
  }

  /** Logs a range of memory. */
  show(address, length) {
    return this.call("show", address, length);
  }

  /** Logs the hash of a range of memory; by default, of the whole input. */
  digest(address = INPUT, length = INPUT_LENGTH) {
    return this.call("digest", address, length);
  }

  moveLamports(from, to, lamports) {
    return this.add(account(from).lamports, -lamports).add(account(to).lamports, lamports);
  }

  resize(position, length) {
    return this.store(account(position).length, length);
  }

  assign(position, owner) {
    return this.write(account(position).owner, key(owner));
  }

  /** Writes an info of each ABI for every account, with the length of data that the input gives. */
  listAccounts() {
    return this.call("listAccounts");
  }

  /** Lays out an instruction for an ABI. Returns its address, and those of its metas and of its fields for the data. */
  instruction(abi, { programId, keys, data }) {
    const bytes = this.put(data);
    if (abi === "rust") {
      const metas = this.put(
        keys.flatMap((each) => [...each.pubkey.toBytes(), +each.isSigner, +each.isWritable]),
      );
      const address = this.words(metas, 0, keys.length, bytes, 0, data.length);
      this.put(programId.toBytes());
      return {
        address,
        metas,
        fields: { metas: address, count: address + 16, data: address + 24, length: address + 40 },
      };
    }
    const flags = ({ isSigner, isWritable }) => 256 * isSigner + isWritable;
    const metas = this.words(...keys.flatMap((each) => [this.put(each.pubkey.toBytes()), flags(each)]));
    const address = this.words(this.put(programId.toBytes()), metas, keys.length, bytes, data.length);
    return {
      address,
      metas,
      fields: { metas: address + 8, count: address + 16, data: address + 24, length: address + 32 },
    };
  }

  /**
   * Calls a program, and passes an info for every account.
   *
   * @param signers a list of seeds for each address to sign for
   * @param change gets the result of `instruction` and the syscall's `operands` just before the call, and may alter both
   */
  invoke(abi, instruction, { signers = [], change } = {}) {
    const layout = this.instruction(abi, instruction);
    const seeds = this.words(...signers.flatMap((each) => this.slices(each)));
    const operands = [layout.address, INFOS[abi], ACCOUNT_COUNT, seeds, signers.length];
    this.listAccounts();
    change?.({ ...layout, operands });
    return this.call(`sol_invoke_signed_${abi}`, ...operands);
  }
}

/** Where the info at a position holds the length of its account's data. */
export const infoLength = (abi, position) =>
  abi === "c" ? INFOS.c + position * INFO_BYTES.c + 16 : CELLS + position * Cells.SIZE + Cells.LENGTH;
