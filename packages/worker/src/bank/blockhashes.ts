// A block's hash depends only on how the chain started and on the slot number. Every thread can therefore work out
// the valid blockhashes by itself, any number of slots can be skipped at once, and a ledger can be signed in advance.

import { createHash } from "node:crypto";
import { decodeBase58, encodeBase58 } from "#bindings";

/** A blockhash may be used until this many more blocks have followed it. */
export const MAX_BLOCKHASH_AGE = 150;
/** For slots that last a few milliseconds: web3.js signs with one blockhash for 30 seconds. */
export const INSTANT_BLOCKHASH_AGE = 10_000;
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

/** How a chain that keeps no ledger has relaxed the rule for blockhashes since it started. All 0 if it has not. */
export interface BlockhashExtension {
  /** Blockhashes that were first valid in `fromSlot` or later may be this old. */
  maxAge: number;
  fromSlot: number;
  /** The chain has been restored from this slot. Clients may still hold the blockhashes before it. */
  reachedSlot: number;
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

  /** The first slot whose hash has not been added. */
  private nextSlot: number;

  constructor(
    private readonly start: ChainStart & { maxBlockhashAge: number },
    private readonly extension: BlockhashExtension,
  ) {
    this.nextSlot = start.slot;
    const initial = start.blockhashes.map((text): Uint8Array => decodeBase58(text));
    if (initial.length === 0) initial.push(hashOfSlot(start, start.slot - 1));
    for (const hash of initial) this.add(hash, start.slot - 1);
    this.slot = start.slot;
    this.latest = initial[initial.length - 1];
    this.nextNonce = this.durableNonce();
    this.addEnded();
  }

  advanceTo(slot: number): void {
    if (slot <= this.slot) return;
    // The oldest come first.
    for (const [word, known] of this.byFirstWord) {
      if (known.some(({ lastValidSlot }) => lastValidSlot >= slot)) break;
      this.byFirstWord.delete(word);
    }
    this.slot = slot;
    this.latest = hashOfSlot(this.start, slot - 1);
    this.nextNonce = this.durableNonce();
    this.addEnded();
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

  private addEnded(): void {
    const { slot, extension } = this;
    const age = Math.max(this.start.maxBlockhashAge, extension.maxAge);
    const end = Math.max(slot, Math.min(extension.reachedSlot, slot + age));
    for (let ended = Math.max(this.nextSlot, slot - age - 1); ended < end; ended++)
      this.add(hashOfSlot(this.start, ended), ended);
    this.nextSlot = end;
  }

  private add(bytes: Uint8Array, endedSlot: number): void {
    const hash = new DataView(bytes.buffer, bytes.byteOffset, 32);
    const word = hash.getInt32(0, true);
    const { maxAge, fromSlot } = this.extension;
    const age = Math.max(this.start.maxBlockhashAge, endedSlot + 1 >= fromSlot ? maxAge : 0);
    const known = { hash, lastValidSlot: endedSlot + 1 + age };
    this.byFirstWord.set(word, [...(this.byFirstWord.get(word) ?? []), known]);
  }

  private durableNonce(): Uint8Array {
    return createHash("sha256").update("DURABLE_NONCE").update(this.latest).digest();
  }
}
