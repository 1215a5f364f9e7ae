// A block's hash depends only on how the chain started and on the slot number. Every thread can therefore work out
// the valid blockhashes by itself, any number of slots can be skipped at once, and a ledger can be signed in advance.

import { createHash } from "node:crypto";
import { decodeBase58, encodeBase58 } from "#bindings";

/** A blockhash may be used until this many more blocks have followed it. */
export const MAX_BLOCKHASH_AGE = 150;
/** How far the Clock sysvar moves with each slot. */
export const SLOT_MILLISECONDS = 200;

/** The first slot, and the blockhashes (base58) valid in it, the latest last. */
export interface ChainStart {
  slot: number;
  blockhashes: readonly string[];
}

export function hashOfSlot({ blockhashes }: ChainStart, slot: number): Buffer {
  return createHash("sha256")
    .update(`ringpack blockhash ${blockhashes.at(-1) ?? ""} ${slot}`)
    .digest();
}

/** The hash (base58) of the block in `slot`. Transactions can use it from the next slot on. */
export function slotBlockhash(start: ChainStart, slot: number): string {
  return encodeBase58(hashOfSlot(start, slot));
}

interface KnownBlockhash {
  hash: DataView;
  lastValidSlot: number;
}

/** One thread's view of the blockhashes that are valid in the current slot. */
export class Blockhashes {
  /** The hash of the previous block. */
  latest: Uint8Array;
  /** What a nonce account advanced in this slot holds. */
  nextNonce: Uint8Array;
  slot: number;
  private readonly byFirstWord = new Map<number, KnownBlockhash[]>();

  constructor(private readonly start: ChainStart) {
    const initial = start.blockhashes.map((text): Uint8Array => decodeBase58(text));
    if (initial.length === 0) initial.push(hashOfSlot(start, start.slot - 1));
    for (const hash of initial) this.add(hash, start.slot - 1);
    this.slot = start.slot;
    this.latest = initial[initial.length - 1];
    this.nextNonce = this.durableNonce();
  }

  advanceTo(slot: number): void {
    if (slot <= this.slot) return;
    for (const [word, known] of this.byFirstWord) {
      if (known.every(({ lastValidSlot }) => lastValidSlot < slot)) this.byFirstWord.delete(word);
    }
    for (let ended = Math.max(this.slot, slot - MAX_BLOCKHASH_AGE - 1); ended < slot; ended++) {
      this.latest = hashOfSlot(this.start, ended);
      this.add(this.latest, ended);
    }
    this.slot = slot;
    this.nextNonce = this.durableNonce();
  }

  isValid(source: DataView, offset: number): boolean {
    const candidates = this.byFirstWord.get(source.getInt32(offset, true));
    if (candidates === undefined) return false;
    for (const { hash, lastValidSlot } of candidates) {
      let i = 4;
      while (i < 32 && hash.getInt32(i, true) === source.getInt32(offset + i, true)) i += 4;
      if (i === 32 && lastValidSlot >= this.slot) return true;
    }
    return false;
  }

  private add(bytes: Uint8Array, endedSlot: number): void {
    const hash = new DataView(bytes.buffer, bytes.byteOffset, 32);
    const word = hash.getInt32(0, true);
    const known = { hash, lastValidSlot: endedSlot + 1 + MAX_BLOCKHASH_AGE };
    this.byFirstWord.set(word, [...(this.byFirstWord.get(word) ?? []), known]);
  }

  private durableNonce(): Uint8Array {
    return createHash("sha256").update("DURABLE_NONCE").update(this.latest).digest();
  }
}
