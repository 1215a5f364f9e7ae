// Translates the instructions that do not change the flow of control, and the conditions of branches.

import { decline } from "../decline.js";
import { FRAME_BYTES } from "../memory/layout.js";
import { translateAddress } from "../memory/translate-address.js";
import {
  Alu,
  Class,
  Condition,
  classOf,
  FRAME_POINTER,
  type Instructions,
  isAccess,
  isAlu,
  Opcode,
  operationOf,
  sizeOf,
  takesRegister,
  writesDestination,
} from "../program/instructions.js";
import type { CodeWriter } from "../wasm/code-writer.js";
import { Op } from "../wasm/opcodes.js";
import { FRAME, type Locals } from "./locals.js";

type ByWidth = Readonly<Record<number, readonly [for32: number, for64: number] | undefined>>;

/** In both instruction sets, a division by zero traps, and a shift takes its count modulo the width. */
const ARITHMETIC: ByWidth = {
  [Alu.ADD]: [Op.I32_ADD, Op.I64_ADD],
  [Alu.SUB]: [Op.I32_SUB, Op.I64_SUB],
  [Alu.MUL]: [Op.I32_MUL, Op.I64_MUL],
  [Alu.DIV]: [Op.I32_DIV_U, Op.I64_DIV_U],
  [Alu.MOD]: [Op.I32_REM_U, Op.I64_REM_U],
  [Alu.OR]: [Op.I32_OR, Op.I64_OR],
  [Alu.AND]: [Op.I32_AND, Op.I64_AND],
  [Alu.XOR]: [Op.I32_XOR, Op.I64_XOR],
  [Alu.LSH]: [Op.I32_SHL, Op.I64_SHL],
  [Alu.RSH]: [Op.I32_SHR_U, Op.I64_SHR_U],
  [Alu.ARSH]: [Op.I32_SHR_S, Op.I64_SHR_S],
};

const COMPARISONS: ByWidth = {
  [Condition.EQ]: [Op.I32_EQ, Op.I64_EQ],
  [Condition.NE]: [Op.I32_NE, Op.I64_NE],
  [Condition.GT]: [Op.I32_GT_U, Op.I64_GT_U],
  [Condition.GE]: [Op.I32_GE_U, Op.I64_GE_U],
  [Condition.LT]: [Op.I32_LT_U, Op.I64_LT_U],
  [Condition.LE]: [Op.I32_LE_U, Op.I64_LE_U],
  [Condition.SGT]: [Op.I32_GT_S, Op.I64_GT_S],
  [Condition.SGE]: [Op.I32_GE_S, Op.I64_GE_S],
  [Condition.SLT]: [Op.I32_LT_S, Op.I64_LT_S],
  [Condition.SLE]: [Op.I32_LE_S, Op.I64_LE_S],
  [Condition.SET]: [Op.I32_AND, Op.I64_AND],
};

/** By size in bytes. */
const LOADS: Readonly<Record<number, number>> = {
  1: Op.I64_LOAD8_U,
  2: Op.I64_LOAD16_U,
  4: Op.I64_LOAD32_U,
  8: Op.I64_LOAD,
};
const STORES: Readonly<Record<number, number>> = {
  1: Op.I64_STORE8,
  2: Op.I64_STORE16,
  4: Op.I64_STORE32,
  8: Op.I64_STORE,
};

export class InstructionWriter {
  /** The registers whose `hostAddress` is valid, one bit for each. */
  private checked = 0;
  /** By register: the offset from it that its `hostAddress` stands for. */
  private readonly checkedOffsets = new Int32Array(FRAME_POINTER + 1);

  constructor(
    private readonly code: CodeWriter,
    private readonly locals: Locals,
    private readonly instructions: Instructions,
  ) {}

  /** Writes the instructions from `start` up to `end`, which are in one basic block, without its jump. */
  writeAll(start: number, end: number): void {
    const { code, instructions } = this;
    this.checked = 0;
    for (let pc = start; pc < end; pc = instructions.next(pc)) {
      const opcode = instructions.opcode(pc);
      if (isAccess(opcode)) this.writeAccess(pc, end);
      else if (opcode === Opcode.LDDW) code.i64(instructions.immediate(pc), instructions.immediate(pc + 1));
      else if (opcode === Opcode.LE || opcode === Opcode.BE) this.writeByteOrder(pc);
      else if (isAlu(opcode)) this.writeArithmetic(pc);
      if (!writesDestination(opcode)) continue;
      this.locals.set(instructions.destination(pc));
      this.checked &= ~(1 << instructions.destination(pc));
    }
  }

  /** Leaves an i32 that is not 0 if the branch at `pc` is taken. */
  writeCondition(pc: number): void {
    const opcode = this.instructions.opcode(pc);
    const is64 = classOf(opcode) === Class.JUMP64;
    this.writeBinary(pc, COMPARISONS, is64);
    if (is64 && operationOf(opcode) === Condition.SET) this.code.i64(0).op(Op.I64_NE);
  }

  private writeArithmetic(pc: number): void {
    const { code, instructions } = this;
    const opcode = instructions.opcode(pc);
    const operation = operationOf(opcode);
    const is64 = classOf(opcode) === Class.ALU64;
    if (operation === Alu.MOV) this.pushOperand(pc, is64);
    else if (operation === Alu.NEG) {
      this.pushConstant(0, is64);
      this.pushRegister(instructions.destination(pc), is64);
      code.op(is64 ? Op.I64_SUB : Op.I32_SUB);
    } else this.writeBinary(pc, ARITHMETIC, is64);
    if (is64) return;
    const extendsSign = operation === Alu.ADD || operation === Alu.SUB || operation === Alu.MUL;
    code.op(extendsSign ? Op.I64_EXTEND_I32_S : Op.I64_EXTEND_I32_U);
  }

  private writeBinary(pc: number, operations: ByWidth, is64: boolean): void {
    const { instructions } = this;
    const byWidth = operations[operationOf(instructions.opcode(pc))] ?? decline("UNSUPPORTED_PROGRAM");
    this.pushRegister(instructions.destination(pc), is64);
    this.pushOperand(pc, is64);
    this.code.op(byWidth[is64 ? 1 : 0]);
  }

  /** Keeps the low 16, 32 or 64 bits, and for `be` reverses their bytes. */
  private writeByteOrder(pc: number): void {
    const { code, locals, instructions } = this;
    const bits = instructions.immediate(pc);
    const register = instructions.destination(pc);
    if (bits !== 16 && bits !== 32 && bits !== 64) decline("UNSUPPORTED_PROGRAM");
    if (instructions.opcode(pc) === Opcode.LE) {
      locals.get(register).i64(bits === 16 ? 0xffff : -1, bits === 64 ? -1 : 0);
      code.op(Op.I64_AND);
      return;
    }
    for (let shift = 0; shift < bits; shift += 8) {
      locals.get(register).i64(shift).op(Op.I64_SHR_U).i64(0xff).op(Op.I64_AND);
      code.i64(bits - 8 - shift).op(Op.I64_SHL);
      if (shift > 0) code.op(Op.I64_OR);
    }
  }

  private writeAccess(pc: number, end: number): void {
    const { code, locals, instructions } = this;
    const opcode = instructions.opcode(pc);
    const base = instructions.base(pc);
    const size = sizeOf(opcode);
    let offset = instructions.offset(pc);
    if (base === FRAME_POINTER && offset >= -FRAME_BYTES && offset + size <= 0) {
      // The function's own frame is always mapped.
      code.get(FRAME);
      offset += FRAME_BYTES;
    } else {
      if ((this.checked >>> base) & 1) code.get(locals.hostAddress(base));
      else this.writeCheck(pc, base === FRAME_POINTER ? pc + 1 : end);
      offset -= this.checkedOffsets[base];
    }
    if (classOf(opcode) === Class.LOAD) {
      code.access(LOADS[size], offset);
      return;
    }
    if (classOf(opcode) === Class.STORE) locals.get(instructions.source(pc));
    else code.i64(instructions.immediate(pc));
    code.access(STORES[size], offset);
  }

  /**
   * Writes one check for every access through the same register, from `first` until that register changes or `end`. All
   * of them run unless the program faults, and any fault is declined, so it does not matter that this one comes early.
   */
  private writeCheck(first: number, end: number): void {
    const { code, locals, instructions } = this;
    const base = instructions.base(first);
    let lowest = instructions.offset(first);
    let highest = lowest;
    let isStore = false;
    for (let pc = first; pc < end; pc = instructions.next(pc)) {
      const opcode = instructions.opcode(pc);
      if (isAccess(opcode) && instructions.base(pc) === base) {
        lowest = Math.min(lowest, instructions.offset(pc));
        highest = Math.max(highest, instructions.offset(pc) + sizeOf(opcode) - 1);
        isStore ||= classOf(opcode) !== Class.LOAD;
      }
      if (writesDestination(opcode) && instructions.destination(pc) === base) break;
    }
    locals.get(base);
    if (lowest !== 0) code.i64(lowest).op(Op.I64_ADD);
    code.tee(locals.address);
    if (highest > lowest) code.i64(highest - lowest).op(Op.I64_ADD);
    translateAddress(code, locals.address, locals.entry, isStore);
    code.tee(locals.hostAddress(base));
    this.checkedOffsets[base] = lowest;
    if (base !== FRAME_POINTER) this.checked |= 1 << base;
  }

  private pushOperand(pc: number, is64: boolean): void {
    const { instructions } = this;
    if (takesRegister(instructions.opcode(pc))) this.pushRegister(instructions.source(pc), is64);
    else this.pushConstant(instructions.immediate(pc), is64);
  }

  private pushRegister(register: number, is64: boolean): void {
    this.locals.get(register);
    if (!is64) this.code.op(Op.I32_WRAP_I64);
  }

  private pushConstant(value: number, is64: boolean): void {
    if (is64) this.code.i64(value);
    else this.code.i32(value);
  }
}
