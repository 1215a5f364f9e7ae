// The encoding of sBPF instructions, for versions 0 and 3. An opcode's low three bits are its class. In a load or a
// store the next two give the size; otherwise bit 3 selects the operand, and the high four bits the operation.

export const INSTRUCTION_BYTES = 8;
/** r10, which is read-only. */
export const FRAME_POINTER = 10;

export const Class = {
  LOAD_IMMEDIATE: 0,
  LOAD: 1,
  STORE_IMMEDIATE: 2,
  STORE: 3,
  ALU32: 4,
  JUMP64: 5,
  /** From version 3 on. */
  JUMP32: 6,
  ALU64: 7,
} as const;

export const Alu = {
  ADD: 0,
  SUB: 1,
  MUL: 2,
  DIV: 3,
  OR: 4,
  AND: 5,
  LSH: 6,
  RSH: 7,
  NEG: 8,
  MOD: 9,
  XOR: 10,
  MOV: 11,
  ARSH: 12,
  BYTE_ORDER: 13,
} as const;

export const Condition = {
  EQ: 1,
  GT: 2,
  GE: 3,
  SET: 4,
  NE: 5,
  SGT: 6,
  SGE: 7,
  LT: 10,
  LE: 11,
  SLT: 12,
  SLE: 13,
} as const;

export const Opcode = {
  /** Takes two slots. The second has opcode 0, and holds the high half. */
  LDDW: 0x18,
  JA: 0x05,
  CALL: 0x85,
  CALLX: 0x8d,
  EXIT: 0x95,
  LE: 0xd4,
  BE: 0xdc,
} as const;

const SIZES = [4, 2, 1, 8];

export const classOf = (opcode: number): number => opcode & 7;
export const operationOf = (opcode: number): number => opcode >>> 4;
/** Whether the second operand is the source register, and not the immediate. */
export const takesRegister = (opcode: number): boolean => (opcode & 8) !== 0;
/** The bytes that a load or a store moves. */
export const sizeOf = (opcode: number): number => SIZES[(opcode >>> 3) & 3];

export const isAccess = (opcode: number): boolean =>
  classOf(opcode) >= Class.LOAD && classOf(opcode) <= Class.STORE;
export const isAlu = (opcode: number): boolean =>
  classOf(opcode) === Class.ALU32 || classOf(opcode) === Class.ALU64;
/** A jump, a call or an exit. */
export const isJump = (opcode: number): boolean =>
  classOf(opcode) === Class.JUMP64 || classOf(opcode) === Class.JUMP32;
export const writesDestination = (opcode: number): boolean => classOf(opcode) <= Class.LOAD || isAlu(opcode);

/** A program's code. An instruction's `pc` counts slots of eight bytes. */
export class Instructions {
  readonly count: number;
  private readonly words: Int32Array;

  constructor(text: Uint8Array) {
    this.count = Math.floor(text.length / INSTRUCTION_BYTES);
    this.words = new Int32Array(new Uint8Array(text.subarray(0, this.count * INSTRUCTION_BYTES)).buffer);
  }

  opcode(pc: number): number {
    return this.words[2 * pc] & 0xff;
  }

  destination(pc: number): number {
    return (this.words[2 * pc] >>> 8) & 15;
  }

  source(pc: number): number {
    return (this.words[2 * pc] >>> 12) & 15;
  }

  offset(pc: number): number {
    return this.words[2 * pc] >> 16;
  }

  immediate(pc: number): number {
    return this.words[2 * pc + 1];
  }

  /** The instruction after this one. */
  next(pc: number): number {
    return pc + (this.opcode(pc) === Opcode.LDDW ? 2 : 1);
  }

  /** The register that holds the address of a load or a store. */
  base(pc: number): number {
    return classOf(this.opcode(pc)) === Class.LOAD ? this.source(pc) : this.destination(pc);
  }
}
