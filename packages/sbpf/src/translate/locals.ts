import { FRAME_BYTES, Region, STACK_BYTES } from "../memory/layout.js";
import { FRAME_POINTER } from "../program/instructions.js";
import type { CodeWriter } from "../wasm/code-writer.js";
import type { Signature } from "../wasm/module-writer.js";
import { Op, Type } from "../wasm/opcodes.js";
import type { Convention } from "./call-graph.js";

const REGISTERS = Array.from({ length: FRAME_POINTER }, (_, register) => register);

const registersOf = (set: number): number[] => REGISTERS.filter((register) => (set >>> register) & 1);

/** The host address of the lowest byte of the function's frame. */
export const FRAME = 0;
/** The compute units that are left. It can be negative between two checks. */
export const METER = 1;

/** A function takes FRAME, METER and its registers, and returns METER and its registers. */
export const signatureOf = ({ takes, returns }: Convention): Signature => ({
  parameters: [Type.I32, Type.I32, ...registersOf(takes).map(() => Type.I64)],
  results: [Type.I32, ...registersOf(returns).map(() => Type.I64)],
});

/** The locals of one translated function. Each register is one. */
export class Locals {
  /** An i64 for the address that is being checked. */
  readonly address = 2 + REGISTERS.length;
  /** An i32 for its entry in the page table. */
  readonly entry = this.address + 1;
  /** An i32 that says which loop to continue. */
  readonly loop = this.entry + 1;
  private readonly byRegister: number[] = [];

  /** Declares them. Registers that the function does not take start as 0, and are written before they are read. */
  constructor(
    private readonly code: CodeWriter,
    takes: number,
  ) {
    const taken = registersOf(takes);
    for (const [position, register] of [...taken, ...registersOf(~takes)].entries())
      this.byRegister[register] = 2 + position;
    code.locals([REGISTERS.length - taken.length + 1, Type.I64], [2 + REGISTERS.length + 1, Type.I32]);
  }

  /** An i32 for the host address that was last found through a register. */
  hostAddress(register: number): number {
    return this.loop + 1 + register;
  }

  get(register: number): CodeWriter {
    const { code } = this;
    if (register !== FRAME_POINTER) return code.get(this.byRegister[register]);
    code
      .get(FRAME)
      .i32(STACK_BYTES - 1)
      .op(Op.I32_AND)
      .op(Op.I64_EXTEND_I32_U);
    return code.i64(FRAME_BYTES, Region.STACK).op(Op.I64_ADD);
  }

  set(register: number): void {
    this.code.set(this.byRegister[register]);
  }

  /** Pushes a set of registers, the lowest first. */
  getAll(set: number): void {
    for (let register = 0; register < FRAME_POINTER; register++)
      if ((set >>> register) & 1) this.get(register);
  }

  /** Calls a function, whose FRAME and METER are on the stack, and takes over what it returns. */
  call(functionIndex: number, { takes, returns }: Convention): void {
    this.getAll(takes);
    this.code.call(functionIndex);
    for (let register = FRAME_POINTER - 1; register >= 0; register--)
      if ((returns >>> register) & 1) this.set(register);
    this.code.set(METER);
  }
}
