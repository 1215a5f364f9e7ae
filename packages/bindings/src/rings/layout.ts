// The header of a `shaq` queue (wire version 3.0, crate 4.4), which the slots follow.
import { CorruptMemoryError } from "../errors/corrupt-memory-error.js";
import { rangeError } from "../errors/error-code.js";

/** One producer and one consumer, or any number of each. */
export type RingKind = "spsc" | "mpmc";

export const RING_VERSION = 3 << 16;

const VERSION_FIELD = 8;
/** The capacity less one. */
export const MASK_FIELD = 12;
/** Keeps the distance between two cursors well inside an int32. */
const MAX_CAPACITY = 2 ** 30;

/** Byte offsets, one cache line each. The magic numbers are "shaqspsc" and "shaqmpmc" read as big-endian. */
export const RING_LAYOUT = {
  spsc: {
    magic: 0x7368617173707363n,
    version: RING_VERSION,
    published: 64,
    released: 128,
    waiters: 192,
    slots: 256,
  },
  mpmc: {
    magic: 0x736861716d706d63n,
    version: RING_VERSION,
    claimed: 64,
    published: 128,
    reserved: 192,
    released: 256,
    waiters: 320,
    slots: 384,
  },
} as const;

/** The header of a ring. One without a count of waiters is never woken, so its ends poll. */
export interface RingHeader {
  readonly magic: bigint;
  readonly version: number;
  readonly published: number;
  readonly released: number;
  readonly waiters?: number;
  readonly slots: number;
}

/** A kind of ring in today's version, or the header of an older one. */
export type RingFormat = RingKind | RingHeader;

export const headerOf = (format: RingFormat): RingHeader =>
  typeof format === "string" ? RING_LAYOUT[format] : format;

/** The bytes that a ring of at least `capacity` messages takes. */
export function ringBytes(kind: RingFormat, messageSize: number, capacity: number): number {
  if (!Number.isInteger(capacity) || capacity < 1 || capacity > MAX_CAPACITY) {
    throw rangeError(`a ring's capacity must be a whole number from 1 to 2^30, not ${capacity}`);
  }
  return headerOf(kind).slots + messageSize * 2 ** (32 - Math.clz32(capacity - 1));
}

/** A ring has as many slots as the largest power of two that fits its memory. */
function capacityOf(buffer: ArrayBufferLike, kind: RingFormat, messageSize: number): number {
  const fitting = Math.floor((buffer.byteLength - headerOf(kind).slots) / messageSize);
  if (fitting < 1) throw new CorruptMemoryError(`${buffer.byteLength} bytes are too few for a ring`);
  return 2 ** (31 - Math.clz32(fitting));
}

/** Makes zeroed memory an empty ring. */
export function formatRing(buffer: ArrayBufferLike, kind: RingFormat, messageSize: number): void {
  const header = new DataView(buffer);
  header.setUint32(MASK_FIELD, capacityOf(buffer, kind, messageSize) - 1, true);
  header.setUint32(VERSION_FIELD, headerOf(kind).version, true);
  header.setBigUint64(0, headerOf(kind).magic, true);
}

/** Checks that the memory is a ring of this kind and message size, and returns its capacity. */
export function readRingCapacity(buffer: ArrayBufferLike, kind: RingFormat, messageSize: number): number {
  const capacity = capacityOf(buffer, kind, messageSize);
  const header = new DataView(buffer);
  if (header.getBigUint64(0, true) !== headerOf(kind).magic) {
    throw new CorruptMemoryError(`the memory is not an ${kind === "mpmc" ? "MPMC" : "SPSC"} ring`);
  }
  const version = header.getUint32(VERSION_FIELD, true);
  if (version !== headerOf(kind).version) {
    throw new CorruptMemoryError(
      `the ring has version ${version}, where ${headerOf(kind).version} was expected`,
    );
  }
  if (header.getUint32(MASK_FIELD, true) !== capacity - 1) {
    throw new CorruptMemoryError(`the ring was not made for messages of ${messageSize} bytes`);
  }
  return capacity;
}
