// System and compute budget instructions, for `signTransaction`. A draft names its signers, so these state only
// which accounts are writable.
import { decodeBase58 } from "../addresses/base58.js";
import { Address } from "../addresses/well-known.js";
import type { Instruction, Key } from "./compile.js";
import { littleEndian } from "./encoder.js";

/** One array for all instructions, since a draft's keys are compared by identity. */
export const SYSTEM_PROGRAM_KEY: Key = decodeBase58(Address.SYSTEM_PROGRAM);
const COMPUTE_BUDGET = decodeBase58(Address.COMPUTE_BUDGET_PROGRAM);
const RECENT_BLOCKHASHES = decodeBase58(Address.RECENT_BLOCKHASHES_SYSVAR);

/** Instruction data: `tag`, then `value` in `size` bytes, then `tail`. */
export function instructionData(
  tag: number[],
  value: number | bigint,
  size: 4 | 8,
  tail: number[] = [],
): Uint8Array {
  const data = new Uint8Array(tag.length + size + tail.length);
  data.set(tag);
  // Most values are numbers, and converting each to a bigint would slow `pack generate`.
  if (typeof value === "bigint") data.set(littleEndian(value, size), tag.length);
  else
    for (let at = tag.length, rest = value; rest > 0; at++, rest = Math.floor(rest / 256))
      data[at] = rest % 256;
  data.set(tail, tag.length + size);
  return data;
}

export function transfer(from: Key, to: Key, lamports: number | bigint): Instruction {
  const data = instructionData([2, 0, 0, 0], lamports, 8);
  return { program: SYSTEM_PROGRAM_KEY, accounts: [from, to], writable: [from, to], data };
}

export function advanceNonce(nonce: Key, authority: Key): Instruction {
  const accounts = [nonce, RECENT_BLOCKHASHES, authority];
  return { program: SYSTEM_PROGRAM_KEY, accounts, writable: [nonce], data: instructionData([], 4, 4) };
}

export function setUnitLimit(units: number): Instruction {
  return { program: COMPUTE_BUDGET, accounts: [], writable: [], data: instructionData([2], units, 4) };
}

export function setUnitPrice(microLamports: number): Instruction {
  return {
    program: COMPUTE_BUDGET,
    accounts: [],
    writable: [],
    data: instructionData([3], microLamports, 8),
  };
}
