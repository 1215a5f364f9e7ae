// Copying, zeroing and comparing at host addresses. In JavaScript each would need views of the ranges, or a slower call.

import type { CodeWriter } from "../wasm/code-writer.js";
import type { DefinedFunction } from "../wasm/module-writer.js";
import { Op, Type } from "../wasm/opcodes.js";

export interface ByteFunctions {
  /** The ranges must not overlap. */
  copy(target: number, source: number, length: number): void;
  zero(target: number, length: number): void;
  /** 1 if the ranges are equal, otherwise 0. */
  equal(left: number, right: number, length: number): number;
  /** Copies the 16 bytes at `first` to the `count - 1` places after them. */
  repeat(first: number, count: number): void;
}

const { I32 } = Type;
const VECTOR_BYTES = 16;
/** `memory.copy` calls into the engine, which pays only above about this length. */
const MAX_INLINE_COPY = 512;

/** Writes a copy between ranges that do not overlap. The arguments are i32 locals, and `length` is overwritten. */
export function writeCopy(code: CodeWriter, target: number, source: number, length: number): void {
  code
    .get(length)
    .i32(VECTOR_BYTES)
    .op(Op.I32_SUB)
    .i32(MAX_INLINE_COPY - VECTOR_BYTES);
  code.op(Op.I32_LE_U).if();
  // From the end backwards, and last the first vector, which may repeat some bytes.
  code.loop().increase(length, -VECTOR_BYTES);
  code.get(target).get(length).op(Op.I32_ADD);
  code.get(source).get(length).op(Op.I32_ADD).access(Op.V128_LOAD).access(Op.V128_STORE);
  code.get(length).i32(VECTOR_BYTES).op(Op.I32_GT_U).brIf(0).end();
  code.get(target).get(source).access(Op.V128_LOAD).access(Op.V128_STORE);
  code.op(Op.ELSE).get(target).get(source).get(length).memoryCopy().end();
}

/**
 * Writes a comparison that sets `difference` to the first unequal byte of `left` less that of `right`, and leaves it
 * alone if there is none. The arguments are i32 locals, and all are overwritten.
 */
export function writeCompare(
  code: CodeWriter,
  left: number,
  right: number,
  length: number,
  difference: number,
): void {
  const advance = (bytes: number): CodeWriter =>
    code.increase(left, bytes).increase(right, bytes).increase(length, -bytes).br(0).end().end();
  code.block().loop();
  code
    .get(length)
    .i32(2 * VECTOR_BYTES)
    .op(Op.I32_LT_U)
    .brIf(1);
  for (const offset of [0, VECTOR_BYTES])
    code.get(left).access(Op.V128_LOAD, offset).get(right).access(Op.V128_LOAD, offset).op(Op.V128_XOR);
  code.op(Op.V128_OR).op(Op.V128_ANY_TRUE).brIf(1);
  advance(2 * VECTOR_BYTES);
  code.block().loop();
  code.get(length).op(Op.I32_EQZ).brIf(1);
  code.get(left).access(Op.I32_LOAD8_U).get(right).access(Op.I32_LOAD8_U).op(Op.I32_SUB);
  code.tee(difference).brIf(1);
  advance(1);
}

export const BYTE_FUNCTIONS: readonly DefinedFunction[] = [
  {
    name: "copy",
    parameters: [I32, I32, I32],
    results: [],
    write: (code) => writeCopy(code.locals(), 0, 1, 2),
  },
  {
    name: "zero",
    parameters: [I32, I32],
    results: [],
    write: (code) => code.locals().get(0).i32(0).get(1).memoryFill(),
  },
  {
    name: "equal",
    parameters: [I32, I32, I32],
    results: [I32],
    write(code) {
      const [left, right, length, difference] = [0, 1, 2, 3];
      writeCompare(code.locals([1, I32]), left, right, length, difference);
      code.get(difference).op(Op.I32_EQZ);
    },
  },
  {
    name: "repeat",
    parameters: [I32, I32],
    results: [],
    write(code) {
      const [first, count, target] = [0, 1, 2];
      code.locals([1, I32]).get(first).set(target).block().loop();
      code.increase(count, -1).get(count).i32(0).op(Op.I32_LE_S).brIf(1);
      code.increase(target, VECTOR_BYTES).get(target).get(first).access(Op.V128_LOAD).access(Op.V128_STORE);
      code.br(0).end().end();
    },
  },
];
