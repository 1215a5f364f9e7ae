// Reads the three wire formats in one pass, and sanitises as it goes. Every step checks bounds against the
// transaction's length, so neighbouring bytes in the same array never affect the result.
import { KEY_SIZE } from "../addresses/keys.js";
import { classifyKey } from "../addresses/known-programs.js";
import { Reason } from "../errors/reason.js";
import { readU32 } from "./little-endian.js";
import {
  isValidHeapSize,
  MAX_INSTRUCTION_ACCOUNTS,
  MAX_INSTRUCTIONS,
  MAX_KEYS,
  MAX_PACKET_SIZE,
  MAX_SIGNATURES,
  MAX_TRANSACTION_SIZE,
  MAX_V1_KEYS,
  SIGNATURE_SIZE,
} from "./wire-limits.js";

const V0_PREFIX = 0x80;
const V1_PREFIX = 0x81;
const V1_FIXED_SIZE = 42;
const V1_INSTRUCTION_HEADER_SIZE = 4;
const ConfigBit = { PRIORITY_FEE: 0b11, COMPUTE_UNIT_LIMIT: 4, LOADED_DATA_LIMIT: 8, HEAP: 16, ALL: 31 };

/** The value returned for a malformed length: too long to fit, so that the next bounds check fails. */
const MALFORMED = 0xffff;
/** A lookup takes a key, two lengths and at least one index. */
const MAX_LOOKUPS = Math.floor(MAX_PACKET_SIZE / (KEY_SIZE + 3));

/** The offsets of one transaction's parts. All offsets are absolute in `bytes`. */
export class TransactionFrame {
  /** The array given to `parse`. Every offset is a position in it. */
  bytes: Uint8Array = new Uint8Array(0);
  /** Where the transaction starts. */
  offset = 0;
  /** Its size in bytes. */
  length = 0;
  /** -1 for legacy, else 0 or 1. */
  version = -1;
  /** How many signatures it has. That many of the first keys are its signers. */
  signatureCount = 0;
  /** The start of `signatureCount` signatures of 64 bytes. */
  signaturesOffset = 0;
  /** The start of the message, which is what the signatures cover. */
  messageOffset = 0;
  /** The message's size in bytes. */
  messageLength = 0;
  /** The start of the 32 bytes of the recent blockhash. */
  blockhashOffset = 0;
  /** How many of the last signers are read-only. */
  readonlySignerCount = 0;
  /** How many of the last static keys are read-only and do not sign. */
  readonlyUnsignedCount = 0;
  /** How many keys the message holds itself. */
  staticKeyCount = 0;
  /** The start of `staticKeyCount` keys of 32 bytes. */
  staticKeysOffset = 0;
  /** Static and looked-up keys together. */
  keyCount = 0;
  /** How many outer instructions it has. */
  instructionCount = 0;
  /** How many lookup tables it names. */
  lookupCount = 0;
  /** How many keys come from lookup tables. */
  lookedUpCount = 0;
  /** How many of the looked-up keys it asks to write. These come first. */
  writableLookedUpCount = 0;
  /** The offset of this config field of a v1 transaction, a u64; -1 if it is absent. */
  priorityFeeOffset = -1;
  /** Like `priorityFeeOffset`, for a u32. */
  computeUnitLimitOffset = -1;
  /** Like `priorityFeeOffset`, for a u32. */
  loadedDataLimitOffset = -1;
  /** Like `priorityFeeOffset`, for a u32. */
  heapBytesOffset = -1;

  // Offsets in these tables count from `offset`, so that 16 bits hold them wherever the transaction lies.
  private readonly programIndexes = new Uint8Array(MAX_INSTRUCTIONS);
  private readonly programs = new Uint8Array(MAX_INSTRUCTIONS);
  /** Per instruction: accounts offset, accounts length, data offset, data length. */
  private readonly instructions = new Uint16Array(4 * MAX_INSTRUCTIONS);
  /** Per lookup: table key offset, writable offset and length, read-only offset and length. */
  private readonly lookups = new Uint16Array(5 * MAX_LOOKUPS);
  /** The next unread byte, counted from `offset`. */
  private cursor = 0;
  private highestAccountIndex = 0;

  /**
   * Points the view at a transaction and sanitises it. Returns 0, or `Reason.SANITIZE_FAILURE`, after which
   * the other members mean nothing. Never throws.
   */
  parse(bytes: Uint8Array, offset = 0, length: number = bytes.length - offset): number {
    this.bytes = bytes;
    this.offset = offset;
    this.length = length;
    this.lookupCount = this.lookedUpCount = this.writableLookedUpCount = this.highestAccountIndex = 0;
    this.priorityFeeOffset =
      this.computeUnitLimitOffset =
      this.loadedDataLimitOffset =
      this.heapBytesOffset =
        -1;
    const inside = offset >= 0 && length > 0 && offset + length <= bytes.length;
    if (!inside || !Number.isInteger(offset)) return Reason.SANITIZE_FAILURE;
    const framed = bytes[offset] === V1_PREFIX ? this.readV1() : this.readLegacyOrV0();
    this.keyCount = this.staticKeyCount + this.lookedUpCount;
    const isValid =
      framed &&
      this.cursor === length &&
      this.keyCount <= MAX_KEYS &&
      this.highestAccountIndex < this.keyCount;
    return isValid ? 0 : Reason.SANITIZE_FAILURE;
  }

  /** The position of an instruction's program among the keys. */
  programIndex(instruction: number): number {
    return this.programIndexes[instruction];
  }

  /** The `KnownProgram` that an instruction calls. */
  program(instruction: number): number {
    return this.programs[instruction];
  }

  /** The offset of an instruction's account indexes: one byte each, a position among the keys. */
  accountsOffset(instruction: number): number {
    return this.offset + this.instructions[4 * instruction];
  }

  /** How many accounts an instruction names. */
  accountsLength(instruction: number): number {
    return this.instructions[4 * instruction + 1];
  }

  /** The offset of an instruction's data. */
  dataOffset(instruction: number): number {
    return this.offset + this.instructions[4 * instruction + 2];
  }

  /** The size of an instruction's data, in bytes. */
  dataLength(instruction: number): number {
    return this.instructions[4 * instruction + 3];
  }

  /** The offset of a lookup's table address. */
  lookupKeyOffset(lookup: number): number {
    return this.offset + this.lookups[5 * lookup];
  }

  /** The offset of a lookup's writable indexes: one byte each, a position in the table. */
  lookupWritableOffset(lookup: number): number {
    return this.offset + this.lookups[5 * lookup + 1];
  }

  /** How many writable keys a lookup names. */
  lookupWritableLength(lookup: number): number {
    return this.lookups[5 * lookup + 2];
  }

  /** The offset of a lookup's read-only indexes. */
  lookupReadonlyOffset(lookup: number): number {
    return this.offset + this.lookups[5 * lookup + 3];
  }

  /** How many read-only keys a lookup names. */
  lookupReadonlyLength(lookup: number): number {
    return this.lookups[5 * lookup + 4];
  }

  private readLegacyOrV0(): boolean {
    const { bytes, offset, length } = this;
    const signatureCount = bytes[offset];
    let at = 1 + signatureCount * SIGNATURE_SIZE;
    if (length > MAX_PACKET_SIZE || at + 5 > length) return false;
    this.signaturesOffset = offset + 1;
    this.messageOffset = offset + at;
    this.messageLength = length - at;
    // Any other version prefix is read as a signature count above the limit.
    this.version = bytes[offset + at] === V0_PREFIX ? 0 : -1;
    if (this.version === 0) at++;
    // A count that needs a second byte is 128 or more, and that many keys exceed a packet.
    if (!this.readHeader(offset + at, bytes[offset + at + 3])) return false;
    if (this.signatureCount !== signatureCount) return false;
    this.staticKeysOffset = offset + at + 4;
    this.blockhashOffset = this.staticKeysOffset + this.staticKeyCount * KEY_SIZE;
    this.cursor = at + 4 + (this.staticKeyCount + 1) * KEY_SIZE;

    const count = this.readLength();
    if (count > MAX_INSTRUCTIONS) return false;
    this.instructionCount = count;
    for (let instruction = 0; instruction < count; instruction++) {
      const programAt = this.cursor++;
      this.readArray(this.instructions, 4 * instruction);
      this.readArray(this.instructions, 4 * instruction + 2);
      if (this.cursor > length || !this.checkInstruction(instruction, bytes[offset + programAt]))
        return false;
    }
    return this.version !== 0 || this.readLookups();
  }

  private readLookups(): boolean {
    const count = this.readLength();
    if (count > MAX_LOOKUPS) return false;
    this.lookupCount = count;
    for (let lookup = 0; lookup < count; lookup++) {
      this.lookups[5 * lookup] = this.cursor;
      this.cursor += KEY_SIZE;
      const writable = this.readArray(this.lookups, 5 * lookup + 1);
      const readonly = this.readArray(this.lookups, 5 * lookup + 3);
      if (this.cursor > this.length || writable + readonly === 0) return false;
      this.writableLookedUpCount += writable;
      this.lookedUpCount += writable + readonly;
    }
    return true;
  }

  private readV1(): boolean {
    const { bytes, offset, length, instructions } = this;
    if (length > MAX_TRANSACTION_SIZE || length < V1_FIXED_SIZE) return false;
    const count = bytes[offset + 40];
    if (!this.readHeader(offset + 1, bytes[offset + 41])) return false;
    if (count > MAX_INSTRUCTIONS || this.staticKeyCount > MAX_V1_KEYS) return false;
    this.version = 1;
    this.instructionCount = count;
    this.messageOffset = offset;
    this.blockhashOffset = offset + 8;
    this.staticKeysOffset = offset + V1_FIXED_SIZE;
    this.cursor = V1_FIXED_SIZE + this.staticKeyCount * KEY_SIZE;
    if (!this.readConfig(readU32(bytes, offset + 4))) return false;

    let header = offset + this.cursor;
    let at = this.cursor + count * V1_INSTRUCTION_HEADER_SIZE;
    if (at > length) return false;
    for (let instruction = 0; instruction < count; instruction++, header += V1_INSTRUCTION_HEADER_SIZE) {
      const accountsLength = bytes[header + 1];
      const dataLength = bytes[header + 2] | (bytes[header + 3] << 8);
      instructions[4 * instruction] = at;
      instructions[4 * instruction + 1] = accountsLength;
      instructions[4 * instruction + 2] = at + accountsLength;
      instructions[4 * instruction + 3] = dataLength;
      at += accountsLength + dataLength;
      if (at > length || !this.checkInstruction(instruction, bytes[header])) return false;
    }
    this.messageLength = at;
    this.signaturesOffset = offset + at;
    this.cursor = at + this.signatureCount * SIGNATURE_SIZE;
    return true;
  }

  private readConfig(mask: number): boolean {
    const feeBits = mask & ConfigBit.PRIORITY_FEE;
    if (mask > ConfigBit.ALL || (feeBits !== 0 && feeBits !== ConfigBit.PRIORITY_FEE)) return false;
    if (feeBits !== 0) this.priorityFeeOffset = this.skip(8);
    if (mask & ConfigBit.COMPUTE_UNIT_LIMIT) this.computeUnitLimitOffset = this.skip(4);
    if (mask & ConfigBit.LOADED_DATA_LIMIT) this.loadedDataLimitOffset = this.skip(4);
    if (mask & ConfigBit.HEAP) this.heapBytesOffset = this.skip(4);
    if (this.cursor > this.length) return false;
    return this.heapBytesOffset < 0 || isValidHeapSize(readU32(this.bytes, this.heapBytesOffset));
  }

  /** The fee payer must be a writable signer, and the signers must not overlap the read-only unsigned keys. */
  private readHeader(at: number, staticKeyCount: number): boolean {
    this.signatureCount = this.bytes[at];
    this.readonlySignerCount = this.bytes[at + 1];
    this.readonlyUnsignedCount = this.bytes[at + 2];
    this.staticKeyCount = staticKeyCount;
    return (
      this.signatureCount <= MAX_SIGNATURES &&
      this.readonlySignerCount < this.signatureCount &&
      this.signatureCount + this.readonlyUnsignedCount <= staticKeyCount
    );
  }

  /** Account indexes can only be validated once the lookups are counted, so this keeps the highest. */
  private checkInstruction(instruction: number, programIndex: number): boolean {
    const { bytes } = this;
    const count = this.accountsLength(instruction);
    if (programIndex === 0 || programIndex >= this.staticKeyCount || count > MAX_INSTRUCTION_ACCOUNTS)
      return false;
    let highest = this.highestAccountIndex;
    for (let at = this.accountsOffset(instruction), end = at + count; at < end; at++) {
      // Without a branch, which would be unpredictable.
      const excess = bytes[at] - highest;
      highest += excess & ~(excess >> 31);
    }
    this.highestAccountIndex = highest;
    const repeated = instruction > 0 && this.programIndexes[instruction - 1] === programIndex;
    this.programIndexes[instruction] = programIndex;
    this.programs[instruction] = repeated
      ? this.programs[instruction - 1]
      : classifyKey(bytes, this.staticKeysOffset + programIndex * KEY_SIZE);
    return true;
  }

  /** Skips `size` bytes, and returns their offset. */
  private skip(size: number): number {
    this.cursor += size;
    return this.offset + this.cursor - size;
  }

  /** Skips a length-prefixed array; stores its offset and length in `table`; returns the length. */
  private readArray(table: Uint16Array, position: number): number {
    const length = this.readLength();
    table[position] = this.cursor;
    table[position + 1] = length;
    this.cursor += length;
    return length;
  }

  /** A compact-u16 in its shortest form. Three bytes would mean 16,384 or more, which exceeds a packet. */
  private readLength(): number {
    if (this.cursor >= this.length) return MALFORMED;
    const low = this.bytes[this.offset + this.cursor++];
    if (low < 0x80) return low;
    if (this.cursor >= this.length) return MALFORMED;
    const high = this.bytes[this.offset + this.cursor++];
    return high === 0 || high >= 0x80 ? MALFORMED : (low & 0x7f) | (high << 7);
  }
}
