// Translates one function. Its basic blocks are written in order, each after the end of a WebAssembly block, so that a
// jump forwards is a branch out of blocks. One loop encloses them all, and a jump backwards goes through a table at its
// top. That takes any flow of control, and real programs have loops with several entries.
//
// Each basic block takes its cost from the meter. The meter is tested at the start of a function, on a jump backwards and
// in each syscall, which is enough to end every run. What a program does past its budget is discarded.

import { Cell, frameStride } from "../memory/layout.js";
import { SYSCALLS } from "../program/syscall-table.js";
import type { CodeWriter } from "../wasm/code-writer.js";
import { Op } from "../wasm/opcodes.js";
import { type BasicBlocks, Ending, NONE } from "./basic-blocks.js";
import type { CallGraph, ProgramFunction } from "./call-graph.js";
import { InstructionWriter } from "./instruction-writer.js";
import { FRAME, Locals, METER } from "./locals.js";

/** The numbers of a module's functions. The syscalls come first, in the order of `SYSCALLS`. */
export const FunctionIndex = {
  ENTER_FRAME: SYSCALLS.length,
  RUN: SYSCALLS.length + 1,
  CALL_INDIRECT: SYSCALLS.length + 2,
  FIRST_TRANSLATED: SYSCALLS.length + 3,
} as const;

// V8's optimiser needs time and memory beyond all proportion for a larger function, so reaching one is declined. The
// largest real ones have about 2,000 blocks and 10,000 instructions.
const MAX_BLOCKS = 10_000;
/** None takes more than 110 bytes, so a function also stays below the 7,654,321 that V8 accepts. */
const MAX_INSTRUCTIONS = 30_000;

export class FunctionWriter {
  private readonly blocks: BasicBlocks;
  private readonly locals: Locals;
  private readonly instructions: InstructionWriter;
  /** By position: how many WebAssembly blocks have ended once that basic block starts. */
  private readonly endedBlocks: Int32Array;
  /** The number of each position that a jump backwards goes to. The entry is number 0. */
  private readonly loops = new Map([[0, 0]]);
  private hasLoop = false;

  /** @param positions shared by all functions: by basic block, where it is in the one being written */
  constructor(
    private readonly code: CodeWriter,
    private readonly graph: CallGraph,
    private readonly own: ProgramFunction,
    private readonly positions: Int32Array,
  ) {
    this.blocks = graph.blocks;
    this.locals = new Locals(code, own.takes);
    this.instructions = new InstructionWriter(code, this.locals, this.blocks.executable.instructions);
    this.endedBlocks = new Int32Array(own.blocks.length);
  }

  write(): void {
    const { code, own, endedBlocks } = this;
    const instructionCount = own.blocks.reduce((sum, block) => sum + this.blocks.costs[block], 0);
    if (own.blocks.length > MAX_BLOCKS || instructionCount > MAX_INSTRUCTIONS) {
      code.op(Op.UNREACHABLE);
      return;
    }
    this.findJumpTargets();
    code.get(FRAME).i32(0).access(Op.I32_LOAD, Cell.DEEPEST_FRAME).op(Op.I32_GT_U);
    code.if().call(FunctionIndex.ENTER_FRAME).end();
    if (this.hasLoop) code.loop();
    code.get(METER).i32(0).op(Op.I32_LT_S).trapIf();
    for (let open = 0; open < this.blockCount; open++) code.block();
    if (this.hasLoop) {
      code
        .get(this.locals.loop)
        .op(Op.BR_TABLE)
        .unsigned(this.loops.size - 1);
      for (const position of this.loops.keys()) code.unsigned(endedBlocks[position] - 1);
    }
    for (let position = 0; position < own.blocks.length; position++) {
      if (endedBlocks[position] > (position === 0 ? 0 : endedBlocks[position - 1])) code.end();
      this.writeBlock(position);
    }
    if (this.hasLoop) code.end().op(Op.UNREACHABLE);
  }

  private get blockCount(): number {
    return this.endedBlocks[this.endedBlocks.length - 1];
  }

  private findJumpTargets(): void {
    const { own, positions, endedBlocks, loops } = this;
    const { endings, next, targets } = this.blocks;
    const mark = (from: number, block: number): void => {
      const to = positions[block];
      endedBlocks[to] = 1;
      if (to > from) return;
      this.hasLoop = true;
      endedBlocks[0] = 1;
      if (!loops.has(to)) loops.set(to, loops.size);
    };
    for (let position = 0; position < own.blocks.length; position++)
      positions[own.blocks[position]] = position;
    for (let position = 0; position < own.blocks.length; position++) {
      const block = own.blocks[position];
      if (endings[block] === Ending.BRANCH) mark(position, targets[block]);
      if (next[block] !== NONE && positions[next[block]] !== position + 1) mark(position, next[block]);
    }
    for (let position = 1; position < own.blocks.length; position++)
      endedBlocks[position] += endedBlocks[position - 1];
  }

  private writeBlock(position: number): void {
    const { code, locals, graph, own } = this;
    const { starts, endings, next, targets, costs, executable } = this.blocks;
    const block = own.blocks[position];
    const last = starts[block + 1] - 1;
    this.instructions.writeAll(starts[block], last + 1);
    code.increase(METER, -costs[block]);
    switch (endings[block]) {
      case Ending.BRANCH:
        this.instructions.writeCondition(last);
        this.writeJump(position, targets[block], Op.BR_IF);
        break;
      case Ending.CALL: {
        const callee = graph.functionAt(targets[block]);
        code.get(FRAME).i32(frameStride(executable.version)).op(Op.I32_ADD).get(METER);
        locals.call(FunctionIndex.FIRST_TRANSLATED + callee.index, callee);
        break;
      }
      case Ending.INDIRECT_CALL:
        code.i32(0);
        locals.get(this.blocks.indirectRegister(last)).access(Op.I64_STORE, Cell.CALL_TARGET);
        code.get(FRAME).i32(frameStride(executable.version)).op(Op.I32_ADD).get(METER);
        locals.call(FunctionIndex.CALL_INDIRECT, graph.indirect);
        break;
      case Ending.SYSCALL:
        this.writeSyscall(targets[block]);
        break;
      case Ending.EXIT:
        code.get(METER);
        locals.getAll(own.returns);
        code.op(Op.RETURN);
        return;
    }
    if (next[block] === NONE) code.op(Op.UNREACHABLE);
    else if (this.positions[next[block]] !== position + 1) this.writeJump(position, next[block], Op.BR);
  }

  private writeJump(from: number, block: number, branch: number): void {
    const { code, endedBlocks } = this;
    const to = this.positions[block];
    if (to > from) {
      code.op(branch).unsigned(endedBlocks[to] - endedBlocks[from] - 1);
      return;
    }
    code.i32(this.loops.get(to) as number).set(this.locals.loop);
    code.op(branch).unsigned(this.blockCount - endedBlocks[from]);
  }

  private writeSyscall(index: number): void {
    const { code, locals } = this;
    const { argumentCount, isWasm } = SYSCALLS[index];
    if (isWasm) {
      for (let register = 1; register <= argumentCount; register++) locals.get(register);
      code.get(METER).call(index).set(METER).i64(0);
    } else {
      for (let register = 1; register <= argumentCount; register++) {
        code.i32(0);
        locals.get(register).access(Op.I64_STORE, Cell.R1 + 8 * (register - 1));
      }
      code.i32(0).get(METER).access(Op.I32_STORE, Cell.METER);
      code.call(index).op(Op.I64_EXTEND_I32_U);
      code.i32(0).access(Op.I32_LOAD, Cell.METER).set(METER);
    }
    locals.set(0);
  }
}
