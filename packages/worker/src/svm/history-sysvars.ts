// The data of the two sysvars that list every slot before a given one. A skipped slot counts as an empty block.

import { decodeBase58, LAMPORTS_PER_SIGNATURE } from "#bindings";
import { type ChainStart, hashOfSlot, MAX_BLOCKHASH_AGE } from "../bank/blockhashes.js";

const COUNT_BYTES = 8;
/** A hash, then its fee for a signature. */
const ENTRY_BYTES = 40;
const HISTORY_SLOTS = 2 ** 20;
/** An optional list of 64-bit words, then the number of bits, then the next slot. */
const History = {
  WORD_COUNT: 1,
  BITS: 9,
  BIT_COUNT: 9 + HISTORY_SLOTS / 8,
  NEXT_SLOT: 17 + HISTORY_SLOTS / 8,
};

/** @param hashes newest first */
export function encodeRecentBlockhashes(hashes: readonly Uint8Array[], capacity: number): Uint8Array {
  const data = Buffer.alloc(COUNT_BYTES + capacity * ENTRY_BYTES);
  data.writeUInt32LE(hashes.length, 0);
  for (const [age, hash] of hashes.entries()) {
    data.set(hash, COUNT_BYTES + age * ENTRY_BYTES);
    data.writeUInt32LE(LAMPORTS_PER_SIGNATURE, COUNT_BYTES + age * ENTRY_BYTES + hash.length);
  }
  return data;
}

export function recentBlockhashes(start: ChainStart, nextSlot: number): Uint8Array {
  const hashes: Uint8Array[] = [];
  for (let slot = nextSlot - 1; slot >= start.slot && hashes.length < MAX_BLOCKHASH_AGE; slot--)
    hashes.push(hashOfSlot(start, slot));
  const initial = start.blockhashes.slice(-MAX_BLOCKHASH_AGE).map((text): Uint8Array => decodeBase58(text));
  hashes.push(...(initial.length > 0 ? initial.reverse() : [hashOfSlot(start, start.slot - 1)]));
  return encodeRecentBlockhashes(hashes.slice(0, MAX_BLOCKHASH_AGE), MAX_BLOCKHASH_AGE);
}

export function slotHistory(nextSlot: number): Uint8Array {
  // Agave's history holds slot 0 from the start.
  const next = Math.max(nextSlot, 1);
  const listed = Math.min(next, HISTORY_SLOTS);
  const data = Buffer.alloc(History.NEXT_SLOT + 8);
  data[0] = 1;
  data.writeUInt32LE(HISTORY_SLOTS / 64, History.WORD_COUNT);
  data.fill(0xff, History.BITS, History.BITS + (listed >>> 3));
  data[History.BITS + (listed >>> 3)] = (1 << (listed & 7)) - 1;
  data.writeUInt32LE(HISTORY_SLOTS, History.BIT_COUNT);
  data.writeBigUInt64LE(BigInt(next), History.NEXT_SLOT);
  return data;
}
