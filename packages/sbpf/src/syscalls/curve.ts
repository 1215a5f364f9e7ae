// Whether 32 bytes are a point of Ed25519's curve, which a program-derived address must not be. They hold y, and are a
// point if x² = (y² − 1) / (d·y² + 1) has a solution modulo the prime p: that is, unless the Jacobi symbol of
// (y² − 1)(d·y² + 1) is −1. Nothing here is secret. Libraries take a square root instead, which takes fifty times as long.

import { Areas, MEMORY_PAGES } from "../memory/layout.js";
import type { VmMemory } from "../memory/vm-memory.js";
import type { CodeWriter } from "../wasm/code-writer.js";
import { compile, instantiate } from "../wasm/engine.js";
import { writeModule } from "../wasm/module-writer.js";
import { Op, Type } from "../wasm/opcodes.js";

const P = 2n ** 255n - 19n;
/** −121665 / 121666, by RFC 8032. Multiplying d·y² + 1 by 121666² keeps its symbol, and leaves small factors. */
const [D_NUMERATOR, D_DENOMINATOR] = [-121_665n, 121_666n];

// The locals of the Jacobi symbol (a/n). Each number is four 64-bit limbs, the lowest first.
const A = [0, 1, 2, 3];
const N = [4, 5, 6, 7];
/** Bit 1 of SIGN is set while the symbol is the negative of (a/n). */
const [SHIFT, SIGN, BORROW] = [8, 9, 10];

/** Returns once a is 0. Then n is 1, since p is prime, or a was 0 from the start. Skips a low limb that is 0. */
function skipZeroLimb(code: CodeWriter): void {
  code.get(A[0]).op(Op.I64_EQZ).if();
  code.get(A[1]).get(A[2]).op(Op.I64_OR).get(A[3]).op(Op.I64_OR).op(Op.I64_EQZ).if();
  code.get(SIGN).op(Op.I32_WRAP_I64).i32(2).op(Op.I32_AND).op(Op.RETURN).end();
  // 2^64 is a square.
  code.get(A[1]).set(A[0]).get(A[2]).set(A[1]).get(A[3]).set(A[2]).i64(0).set(A[3]);
  code.br(1).end();
}

/** Makes a odd. Each factor of 2 negates the symbol if n is 3 or 5 modulo 8, which is when its bits 1 and 2 differ. */
function removeTwos(code: CodeWriter): void {
  code.get(A[0]).op(Op.I64_CTZ).set(SHIFT);
  for (const [limb, local] of A.entries()) {
    code.get(local).get(SHIFT).op(Op.I64_SHR_U);
    // In two steps, since a shift by 64 would do nothing.
    if (limb < 3)
      code
        .get(A[limb + 1])
        .i64(1)
        .op(Op.I64_SHL)
        .i64(63)
        .get(SHIFT)
        .op(Op.I64_SUB)
        .op(Op.I64_SHL)
        .op(Op.I64_OR);
    code.set(local);
  }
  code.get(N[0]).get(N[0]).i64(1).op(Op.I64_SHR_U).op(Op.I64_XOR);
  code.get(SHIFT).i64(1).op(Op.I64_SHL).op(Op.I64_AND).get(SIGN).op(Op.I64_XOR).set(SIGN);
}

/** Updates BORROW for one limb of a − n. */
function borrow(code: CodeWriter, limb: number): void {
  code.get(A[limb]).get(N[limb]).op(Op.I64_EQ).get(BORROW).op(Op.I32_AND);
  code.get(A[limb]).get(N[limb]).op(Op.I64_LT_U).op(Op.I32_OR).set(BORROW);
}

/** Swaps them if a < n, which by reciprocity negates the symbol if both are 3 modulo 4. Then subtracts n from a. */
function subtractSmaller(code: CodeWriter): void {
  code.i32(0).set(BORROW);
  for (const limb of A.keys()) borrow(code, limb);
  code.get(BORROW).if();
  code.get(A[0]).get(N[0]).op(Op.I64_AND).get(SIGN).op(Op.I64_XOR).set(SIGN);
  for (const limb of A.keys()) code.get(A[limb]).get(N[limb]).set(A[limb]).set(N[limb]);
  code.end().i32(0).set(BORROW);
  for (const limb of A.keys()) {
    code.get(A[limb]).get(N[limb]).op(Op.I64_SUB).get(BORROW).op(Op.I64_EXTEND_I32_U).op(Op.I64_SUB);
    borrow(code, limb);
    code.set(A[limb]);
  }
}

/** Reads a and n from `Areas.CURVE`, and returns a value other than 0 if their Jacobi symbol is −1. */
function writeIsNonResidue(code: CodeWriter): void {
  code.locals([BORROW, Type.I64], [1, Type.I32]);
  for (const local of [...A, ...N])
    code
      .i32(0)
      .access(Op.I64_LOAD, Areas.CURVE.start + 8 * local)
      .set(local);
  code.loop();
  skipZeroLimb(code);
  removeTwos(code);
  subtractSmaller(code);
  code.br(0).end().op(Op.UNREACHABLE);
}

/** Returns the test, which takes the host address of the 32 bytes. */
export function createCurveTest({ memory, view }: VmMemory): (key: number) => boolean {
  const module = compile(
    writeModule(
      MEMORY_PAGES,
      [],
      [{ name: "isNonResidue", parameters: [], results: [Type.I32], write: writeIsNonResidue }],
    ),
  );
  const { isNonResidue } = instantiate<{ isNonResidue(): number }>(module, { memory });
  function store(locals: readonly number[], value: bigint): void {
    for (let limb = 0, rest = value; limb < locals.length; limb++, rest >>= 64n)
      view.setBigUint64(Areas.CURVE.start + 8 * locals[limb], rest, true);
  }
  store(N, P);
  return (key) => {
    // The top bit is the sign of x.
    let y = BigInt.asUintN(63, view.getBigUint64(key + 24, true));
    for (let at = 16; at >= 0; at -= 8) y = (y << 64n) | view.getBigUint64(key + at, true);
    const square = (y * y) % P;
    const product = ((square - 1n) * (D_NUMERATOR * square + D_DENOMINATOR) * D_DENOMINATOR) % P;
    store(A, product < 0n ? product + P : product);
    return isNonResidue() === 0;
  };
}
