import { MAX_TRANSACTION_SIZE } from "./wire-limits.js";

/** An instruction whose program and accounts are indexes into the transaction's keys. */
export interface CompiledInstruction {
  programIdIndex: number;
  accounts: Uint8Array | readonly number[];
  data: Uint8Array;
}

/** The entries of one address lookup table that a v0 transaction loads. */
export interface AddressTableLookup {
  table: Uint8Array;
  writable: Uint8Array | readonly number[];
  readonly: Uint8Array | readonly number[];
}

/** The budget of a v1 transaction. An undefined field is left out of its config mask. */
export interface V1Config {
  priorityFee?: bigint;
  computeUnitLimit?: number;
  loadedDataLimit?: number;
  heapBytes?: number;
}

/** A transaction field by field. It need not pass sanitization. */
export interface TransactionFields {
  version: "legacy" | 0 | 1;
  signatures: Uint8Array[];
  requiredSignatures: number;
  readonlySigners: number;
  readonlyOthers: number;
  keys: Uint8Array[];
  blockhash: Uint8Array;
  instructions: CompiledInstruction[];
  lookups: AddressTableLookup[];
  config: V1Config;
}

const V0_PREFIX = 0x80;
const V1_PREFIX = 0x81;
/** Each field's bits in the config mask, and its size in bytes, in wire order. */
const V1_CONFIG_FIELDS = [
  ["priorityFee", 0b11, 8],
  ["computeUnitLimit", 0b100, 4],
  ["loadedDataLimit", 0b1000, 4],
  ["heapBytes", 0b10000, 4],
] as const;

// Reused by every call, so that encoding allocates only its result.
let scratch = new Uint8Array(MAX_TRANSACTION_SIZE);
let length = 0;

function reserve(count: number): void {
  if (length + count <= scratch.length) return;
  const grown = new Uint8Array(2 * (length + count));
  grown.set(scratch);
  scratch = grown;
}

function write(bytes: ArrayLike<number>): void {
  reserve(bytes.length);
  scratch.set(bytes, length);
  length += bytes.length;
}

function writeByte(byte: number): void {
  reserve(1);
  scratch[length++] = byte;
}

/** Solana's compact-u16: seven bits a byte, lowest first. */
function writeCount(count: number): void {
  let rest = count;
  for (; rest >= 0x80; rest >>>= 7) writeByte((rest & 0x7f) | 0x80);
  writeByte(rest);
}

function writeCounted(bytes: ArrayLike<number>): void {
  writeCount(bytes.length);
  write(bytes);
}

/** The lowest `size` bytes of `value`. */
export function littleEndian(value: number | bigint, size: 4 | 8): Uint8Array {
  const bytes = Buffer.allocUnsafe(8);
  bytes.writeBigUInt64LE(BigInt(value));
  return bytes.subarray(0, size);
}

function writeLegacyOrV0(transaction: TransactionFields, header: number[]): void {
  const { version, signatures, keys, blockhash, instructions, lookups } = transaction;
  writeCount(signatures.length);
  for (const signature of signatures) write(signature);
  if (version === 0) writeByte(V0_PREFIX);
  write(header);
  writeCount(keys.length);
  for (const key of keys) write(key);
  write(blockhash);
  writeCount(instructions.length);
  for (const { programIdIndex, accounts, data } of instructions) {
    writeByte(programIdIndex);
    writeCounted(accounts);
    writeCounted(data);
  }
  if (version !== 0) return;
  writeCount(lookups.length);
  for (const { table, writable, readonly } of lookups) {
    write(table);
    writeCounted(writable);
    writeCounted(readonly);
  }
}

function writeV1(transaction: TransactionFields, header: number[]): void {
  const { signatures, keys, blockhash, instructions, config } = transaction;
  const present = V1_CONFIG_FIELDS.filter(([name]) => config[name] !== undefined);
  const mask = present.reduce((all, [, bits]) => all | bits, 0);
  write([V1_PREFIX, ...header, mask, 0, 0, 0]);
  write(blockhash);
  write([instructions.length, keys.length]);
  for (const key of keys) write(key);
  for (const [name, , size] of present) write(littleEndian(config[name] as number | bigint, size));
  for (const { programIdIndex, accounts, data } of instructions)
    write([programIdIndex, accounts.length, data.length, data.length >> 8]);
  for (const { accounts, data } of instructions) {
    write(accounts);
    write(data);
  }
  for (const signature of signatures) write(signature);
}

/** The wire bytes of a legacy, v0 or v1 transaction. Nothing is validated. */
export function encodeTransaction(transaction: TransactionFields): Buffer {
  const { requiredSignatures, readonlySigners, readonlyOthers } = transaction;
  const header = [requiredSignatures, readonlySigners, readonlyOthers];
  length = 0;
  (transaction.version === 1 ? writeV1 : writeLegacyOrV0)(transaction, header);
  const bytes = Buffer.allocUnsafe(length);
  bytes.set(scratch.subarray(0, length));
  return bytes;
}
