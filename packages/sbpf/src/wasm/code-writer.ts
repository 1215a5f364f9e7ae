import { Op, type ValueType } from "./opcodes.js";

const NO_RESULT = 0x40;
/** A size is written before it is known, so it takes the longest encoding of 32 bits. */
const SIZE_BYTES = 5;

/** Appends WebAssembly's binary encodings to a buffer. Calls chain, in the order of the stack machine. */
export class CodeWriter {
  length = 0;
  private buffer = new Uint8Array(4096);

  /** Valid until the next write. */
  get bytes(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }

  byte(value: number): this {
    if (this.length === this.buffer.length) this.grow(1);
    this.buffer[this.length++] = value;
    return this;
  }

  append(bytes: Uint8Array): this {
    if (this.length + bytes.length > this.buffer.length) this.grow(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
    return this;
  }

  /** Unsigned LEB128. */
  unsigned(value: number): this {
    let rest = value;
    for (; rest > 0x7f; rest >>>= 7) this.byte((rest & 0x7f) | 0x80);
    return this.byte(rest);
  }

  /** Writes what `content` writes, preceded by its size. */
  sized(content: () => void): this {
    for (let place = 0; place < SIZE_BYTES; place++) this.byte(0);
    const start = this.length;
    content();
    for (let place = 0, rest = this.length - start; place < SIZE_BYTES; place++, rest >>>= 7)
      this.buffer[start - SIZE_BYTES + place] = (rest & 0x7f) | (place < SIZE_BYTES - 1 ? 0x80 : 0);
    return this;
  }

  /** Starts a function's body. The locals are numbered after its parameters. */
  locals(...groups: [count: number, type: ValueType][]): this {
    this.unsigned(groups.length);
    for (const [count, type] of groups) this.unsigned(count).byte(type);
    return this;
  }

  op(opcode: number): this {
    return opcode > 0xff ? this.byte(opcode >>> 8).byte(opcode & 0xff) : this.byte(opcode);
  }

  get(local: number): this {
    return this.byte(Op.LOCAL_GET).unsigned(local);
  }

  set(local: number): this {
    return this.byte(Op.LOCAL_SET).unsigned(local);
  }

  tee(local: number): this {
    return this.byte(Op.LOCAL_TEE).unsigned(local);
  }

  i32(value: number): this {
    return this.byte(Op.I32_CONST).signed(value | 0, value >> 31);
  }

  /** A constant from its 32-bit halves. By default the low half is sign-extended. */
  i64(low: number, high: number = low >> 31): this {
    return this.byte(Op.I64_CONST).signed(low | 0, high | 0);
  }

  /** Adds a constant to an i32 local. */
  increase(local: number, amount: number): this {
    return this.get(local).i32(amount).byte(Op.I32_ADD).set(local);
  }

  /** A load or a store, at the address on the stack plus `offset`. */
  access(opcode: number, offset = 0): this {
    return this.op(opcode).byte(0).unsigned(offset);
  }

  /** Takes a target, a source and a length. The ranges may overlap. */
  memoryCopy(): this {
    return this.op(Op.MEMORY_COPY).byte(0).byte(0);
  }

  /** Takes a target, a byte and a length. */
  memoryFill(): this {
    return this.op(Op.MEMORY_FILL).byte(0);
  }

  call(functionIndex: number): this {
    return this.byte(Op.CALL).unsigned(functionIndex);
  }

  block(): this {
    return this.byte(Op.BLOCK).byte(NO_RESULT);
  }

  loop(): this {
    return this.byte(Op.LOOP).byte(NO_RESULT);
  }

  if(): this {
    return this.byte(Op.IF).byte(NO_RESULT);
  }

  end(): this {
    return this.byte(Op.END);
  }

  /** @param depth how many enclosing blocks to pass; 0 is the innermost */
  br(depth: number): this {
    return this.byte(Op.BR).unsigned(depth);
  }

  brIf(depth: number): this {
    return this.byte(Op.BR_IF).unsigned(depth);
  }

  trapIf(): this {
    return this.if().byte(Op.UNREACHABLE).end();
  }

  /** Signed LEB128 of a 64-bit value. */
  private signed(lowHalf: number, highHalf: number): this {
    let low = lowHalf;
    for (let high = highHalf; high !== low >> 31 || low > 63 || low < -64; high >>= 7) {
      this.byte((low & 0x7f) | 0x80);
      low = (low >>> 7) | (high << 25);
    }
    return this.byte(low & 0x7f);
  }

  private grow(extraBytes: number): void {
    const larger = new Uint8Array(2 * (this.length + extraBytes));
    larger.set(this.buffer);
    this.buffer = larger;
  }
}
