// Per-transaction metadata that the bindings have no field for, indexed by arena offset. It is kept only where the host
// allocates every transaction: one that pack allocates itself could find stale metadata at its offset.

import { MESSAGE_HASH_WORDS } from "../bank/status-cache.js";

/** The arena's smallest block is 256 bytes, so no two transactions share a record. */
const BLOCK_SHIFT = 8;

const FLAGS = MESSAGE_HASH_WORDS;
const COMPUTE_UNITS = FLAGS + 1;
const COST_UNITS = FLAGS + 2;
const LOOKED_UP = FLAGS + 3;
/** VERIFIED, CLAIMED, or the transaction's serial in the `UnverifiedQueue`. */
const SIGNATURES = FLAGS + 4;
/** The flags take the low byte of their word, and the reason of the last failed lookup the next. */
const LOOKUP_FAULT_SHIFT = 8;
const META_WORDS = FLAGS + 5;

/** Also the state when signatures are not checked. */
const VERIFIED = 0;
/** Unverified, and in a batch, so idle workers skip it. */
const CLAIMED = -1;

export const MetaFlags = {
  WANTS_LOGS: 1,
  UNSIGNED: 2,
  RECORDED_FAILURE: 4,
  WANTS_SIGNATURE_TEXT: 8,
} as const;

export const blockNumber = (offset: number): number => offset >>> BLOCK_SHIFT;

export const createTransactionMeta = (arenaBytes: number): SharedArrayBuffer =>
  new SharedArrayBuffer(4 * META_WORDS * (arenaBytes / 2 ** BLOCK_SHIFT));

export class TransactionMeta {
  readonly words: Int32Array;

  constructor(buffer: SharedArrayBuffer) {
    this.words = new Int32Array(buffer);
  }

  /** Where in `words` the hash of the transaction's message lies. Verification writes it; its first word is 0 until then. */
  hashAt(offset: number): number {
    return blockNumber(offset) * META_WORDS;
  }

  flags(offset: number): number {
    return this.words[this.hashAt(offset) + FLAGS];
  }

  /** Why its lookups last failed, or 0. The bindings give one reason for every such fault. */
  lookupFault(offset: number): number {
    return this.flags(offset) >>> LOOKUP_FAULT_SHIFT;
  }

  setLookupFault(offset: number, reason: number): void {
    this.words[this.hashAt(offset) + FLAGS] = (this.flags(offset) & 0xff) | (reason << LOOKUP_FAULT_SHIFT);
  }

  start(offset: number, flags: number): void {
    this.words[this.hashAt(offset)] = 0;
    this.words[this.hashAt(offset) + FLAGS] = flags;
    this.words[this.hashAt(offset) + LOOKED_UP] = 0;
    this.words[this.hashAt(offset) + SIGNATURES] = VERIFIED;
  }

  /** Host only, before pack sees the transaction. */
  markUnverified(offset: number, serial: number): void {
    this.words[this.hashAt(offset) + SIGNATURES] = serial;
  }

  /** Whether no worker has checked or claimed it; with a serial, also whether it is still that transaction. */
  isUnverified(offset: number, serial?: number): boolean {
    const state = Atomics.load(this.words, this.hashAt(offset) + SIGNATURES);
    return serial === undefined ? state > VERIFIED : state === serial;
  }

  /** For the worker that is about to run the transaction. Returns whether it has to check the signatures. */
  claimVerification(offset: number): boolean {
    const at = this.hashAt(offset) + SIGNATURES;
    if (this.words[at] === VERIFIED) return false;
    this.words[at] = CLAIMED;
    return true;
  }

  /** Does nothing unless the state is still `expected`: by now the offset may be another transaction's. */
  markVerified(offset: number, expected: number = CLAIMED): void {
    Atomics.compareExchange(this.words, this.hashAt(offset) + SIGNATURES, expected, VERIFIED);
  }

  /** For the recorded executor: -1 is unknown; `lookedUp` is the arena offset of the looked-up keys, or 0. */
  setRecorded(offset: number, computeUnits: number, costUnits: number, lookedUp: number): void {
    this.words.set([computeUnits, costUnits, lookedUp], this.hashAt(offset) + COMPUTE_UNITS);
  }

  computeUnits(offset: number): number {
    return this.words[this.hashAt(offset) + COMPUTE_UNITS];
  }

  costUnits(offset: number): number {
    return this.words[this.hashAt(offset) + COST_UNITS];
  }

  lookedUp(offset: number): number {
    return this.words[this.hashAt(offset) + LOOKED_UP] >>> 0;
  }
}
