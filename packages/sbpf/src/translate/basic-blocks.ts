import { decline } from "../decline.js";
import { Region } from "../memory/layout.js";
import type { Executable } from "../program/executable.js";
import {
  Alu,
  Class,
  classOf,
  FRAME_POINTER,
  INSTRUCTION_BYTES,
  isAlu,
  isJump,
  Opcode,
  operationOf,
  takesRegister,
  writesDestination,
} from "../program/instructions.js";
import { SYSCALLS, syscallOf } from "../program/syscall-table.js";

/** How a basic block ends. */
export const Ending = {
  /** It falls through, or jumps unconditionally. */
  JUMP: 0,
  BRANCH: 1,
  CALL: 2,
  INDIRECT_CALL: 3,
  SYSCALL: 4,
  EXIT: 5,
  /** It does something that fails in any case. */
  TRAP: 6,
} as const;

export const NONE = -1;
/** r0 to r9, one bit for each. The frame pointer follows from the depth of the call. */
const GENERAL_REGISTERS = (1 << FRAME_POINTER) - 1;

/** A program's basic blocks, numbered in the order of their addresses. Every call ends one. */
export class BasicBlocks {
  readonly count: number;
  /** The `pc` of each block, and then the end of the code. */
  readonly starts: Int32Array;
  readonly endings: Uint8Array;
  /** The block that runs next, unless a branch is taken; or NONE. */
  readonly next: Int32Array;
  /** The block that a branch or a call goes to, or the position of a syscall in `SYSCALLS`. */
  readonly targets: Int32Array;
  /** In compute units, which is one for each instruction. */
  readonly costs: Int32Array;
  /** The registers that it reads before writing them, and those that it writes, without those of a function it calls. */
  readonly reads: Uint16Array;
  readonly writes: Uint16Array;
  readonly entry: number;
  /** The blocks that an indirect call can go to, in order. Going anywhere else is declined. */
  readonly addressTaken: number[];
  /** By `pc`: the block that starts there. */
  private readonly blockAt: Int32Array;

  constructor(readonly executable: Executable) {
    const { instructions, entry } = executable;
    const taken = this.functionPointers();
    const isStart = new Uint8Array(instructions.count + 1);
    const isCalled = new Uint8Array(instructions.count + 1);
    isStart[0] = 1;
    for (const pc of [entry, ...taken]) isStart[pc] = 1;
    for (let pc = 0; pc < instructions.count; pc = instructions.next(pc)) {
      if (!isJump(instructions.opcode(pc))) continue;
      isStart[pc + 1] = 1;
      const target = this.targetOf(pc);
      if (target === NONE) continue;
      isStart[target] = 1;
      if (instructions.opcode(pc) === Opcode.CALL) isCalled[target] = 1;
    }

    const starts: number[] = [];
    this.blockAt = new Int32Array(instructions.count + 1).fill(NONE);
    for (let pc = 0; pc < instructions.count; pc = instructions.next(pc))
      if (isStart[pc] === 1) this.blockAt[pc] = starts.push(pc) - 1;
    this.count = starts.length;
    this.starts = Int32Array.from([...starts, instructions.count]);
    this.endings = new Uint8Array(this.count);
    this.next = new Int32Array(this.count).fill(NONE);
    this.targets = new Int32Array(this.count).fill(NONE);
    this.costs = new Int32Array(this.count);
    this.reads = new Uint16Array(this.count);
    this.writes = new Uint16Array(this.count);
    for (let block = 0; block < this.count; block++) this.describe(block, isCalled);
    this.entry = this.blockAt[entry] === NONE ? decline("UNSUPPORTED_PROGRAM") : this.blockAt[entry];
    this.addressTaken = taken.map((pc) => this.blockAt[pc]).filter((block) => block !== NONE);
  }

  /** The register that holds the address for the `callx` at `pc`. */
  indirectRegister(pc: number): number {
    const { instructions, version } = this.executable;
    return version === 0 ? instructions.immediate(pc) : instructions.destination(pc);
  }

  /** Where the jump or the call at `pc` goes, if that is a fixed place in the code; otherwise NONE. */
  private targetOf(pc: number): number {
    const { instructions, version, functions } = this.executable;
    const opcode = instructions.opcode(pc);
    let target = NONE;
    if (opcode !== Opcode.CALL) {
      if (opcode !== Opcode.CALLX && opcode !== Opcode.EXIT) target = pc + 1 + instructions.offset(pc);
    } else if (version === 0) target = functions.get(instructions.immediate(pc)) ?? NONE;
    else if (instructions.source(pc) === 1) target = pc + 1 + instructions.immediate(pc);
    return target >= 0 && target < instructions.count ? target : NONE;
  }

  /** The places in the code whose address is among the constants or the data, and where a function can start. */
  private functionPointers(): number[] {
    const { instructions, readOnly, textStart } = this.executable;
    const found = new Set<number>();
    function consider(low: number, high: number): void {
      const pc = (low - textStart) / INSTRUCTION_BYTES;
      if (high !== Region.PROGRAM || !Number.isInteger(pc) || pc < 0 || pc >= instructions.count) return;
      const before = pc === 0 ? Opcode.EXIT : instructions.opcode(pc - 1);
      if (before === Opcode.EXIT || before === Opcode.JA || before === Opcode.CALL || before === Opcode.CALLX)
        found.add(pc);
    }
    for (let pc = 0; pc + 1 < instructions.count; pc++) {
      if (instructions.opcode(pc) === Opcode.LDDW)
        consider(instructions.immediate(pc), instructions.immediate(pc + 1));
    }
    const words = new Int32Array(readOnly.bytes.buffer, 0, readOnly.bytes.length >>> 2);
    for (let word = 0; word + 1 < words.length; word += 2) consider(words[word], words[word + 1]);
    return [...found].sort((left, right) => left - right);
  }

  private describe(block: number, isCalled: Uint8Array): void {
    const { instructions } = this.executable;
    const end = this.starts[block + 1];
    let last = 0;
    for (let pc = this.starts[block]; pc < end; pc = instructions.next(pc)) {
      last = pc;
      const opcode = instructions.opcode(pc);
      const destination = instructions.destination(pc);
      const isValid =
        instructions.source(pc) <= FRAME_POINTER &&
        destination <= FRAME_POINTER - (writesDestination(opcode) ? 1 : 0) &&
        (classOf(opcode) !== Class.LOAD_IMMEDIATE || (opcode === Opcode.LDDW && pc + 1 < end));
      if (!isValid) decline("UNSUPPORTED_PROGRAM");
      this.read(block, this.operandsOf(pc));
      if (writesDestination(opcode)) this.writes[block] |= 1 << destination;
      this.costs[block]++;
    }
    this.next[block] = this.blockAt[end];
    if (isJump(instructions.opcode(last))) this.endings[block] = this.describeJump(block, last);
    const ending = this.endings[block];
    if (ending === Ending.EXIT || ending === Ending.TRAP) this.next[block] = NONE;
    // A compiler puts nothing after a call that does not return, so the next function may follow directly.
    const isCall = ending === Ending.CALL || ending === Ending.INDIRECT_CALL;
    if (isCall && isCalled[end] === 1) this.next[block] = NONE;
  }

  private describeJump(block: number, pc: number): number {
    const { instructions, version } = this.executable;
    const opcode = instructions.opcode(pc);
    const target = this.targetOf(pc);
    if (opcode === Opcode.EXIT) return Ending.EXIT;
    if (opcode === Opcode.CALLX) {
      if (this.indirectRegister(pc) >>> 0 >= FRAME_POINTER) return Ending.TRAP;
      this.read(block, 1 << this.indirectRegister(pc));
      return Ending.INDIRECT_CALL;
    }
    if (opcode === Opcode.CALL && target === NONE && (version === 0 || instructions.source(pc) === 0)) {
      this.targets[block] = syscallOf(instructions.immediate(pc));
      const { argumentCount, returns } = SYSCALLS[this.targets[block]];
      this.read(block, (2 << argumentCount) - 2);
      this.writes[block] |= 1;
      if (!returns) this.next[block] = NONE;
      return Ending.SYSCALL;
    }
    if (target === NONE || this.blockAt[target] === NONE) return Ending.TRAP;
    if (opcode === Opcode.JA) {
      this.next[block] = this.blockAt[target];
      return Ending.JUMP;
    }
    this.targets[block] = this.blockAt[target];
    return opcode === Opcode.CALL ? Ending.CALL : Ending.BRANCH;
  }

  private read(block: number, registers: number): void {
    this.reads[block] |= registers & GENERAL_REGISTERS & ~this.writes[block];
  }

  /** The registers that an instruction reads, unless it is a call or an exit. */
  private operandsOf(pc: number): number {
    const { instructions } = this.executable;
    const opcode = instructions.opcode(pc);
    const destination = 1 << instructions.destination(pc);
    const source = 1 << instructions.source(pc);
    const operand = takesRegister(opcode) ? source : 0;
    if (isAlu(opcode)) {
      if (operationOf(opcode) === Alu.MOV) return operand;
      return operationOf(opcode) === Alu.BYTE_ORDER ? destination : destination | operand;
    }
    switch (classOf(opcode)) {
      case Class.LOAD_IMMEDIATE:
        return 0;
      case Class.LOAD:
        return source;
      case Class.STORE_IMMEDIATE:
        return destination;
      case Class.STORE:
        return destination | source;
      default: {
        const isBranch =
          opcode !== Opcode.JA && opcode !== Opcode.CALL && opcode !== Opcode.CALLX && opcode !== Opcode.EXIT;
        return isBranch ? destination | operand : 0;
      }
    }
  }
}
