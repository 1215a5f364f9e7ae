const TWO_TO_32 = 2 ** 32;
const TWO_TO_64 = 2 ** 64;
const ALL_ONES = 0xffffffff;

/** Reads a little-endian u64 as a number: exact below 2^53, and `Infinity` for the largest u64. */
export function getU64(view: DataView, offset: number): number {
  const low = view.getUint32(offset, true);
  const high = view.getUint32(offset + 4, true);
  if (high === 0) return low;
  return high === ALL_ONES && low === ALL_ONES ? Infinity : high * TWO_TO_32 + low;
}

/** Writes a number as a little-endian u64, saturating at both ends. */
export function setU64(view: DataView, offset: number, value: number): void {
  if (value < TWO_TO_32) {
    view.setUint32(offset, Math.max(value, 0), true);
    view.setUint32(offset + 4, 0, true);
  } else {
    const fits = value < TWO_TO_64;
    view.setUint32(offset, fits ? value : ALL_ONES, true);
    view.setUint32(offset + 4, fits ? value / TWO_TO_32 : ALL_ONES, true);
  }
}

/** A movable view of one fixed-layout struct. It holds no data: every field reads and writes the buffer. */
export abstract class Message {
  protected readonly view: DataView;
  /** The offset of the struct in the buffer. */
  byteOffset = 0;

  constructor(buffer: ArrayBufferLike) {
    this.view = new DataView(buffer);
  }

  /** Moves the view to the struct at `byteOffset`. */
  at(byteOffset: number): this {
    this.byteOffset = byteOffset;
    return this;
  }

  protected bytesAt(field: number, length: number): Uint8Array {
    return new Uint8Array(this.view.buffer, this.byteOffset + field, length);
  }
}

/** Copies `length` bytes, a multiple of 4, from a field of one struct to a field of another. */
export function copyFields(
  target: Message,
  targetField: number,
  source: Message,
  sourceField: number,
  length: number,
): void {
  // biome-ignore lint/complexity/useLiteralKeys: the views are not part of a message's public interface
  const [to, from] = [target["view"], source["view"]];
  for (let at = 0; at < length; at += 4)
    to.setUint32(target.byteOffset + targetField + at, from.getUint32(source.byteOffset + sourceField + at));
}

/** What a ring needs from a message class. */
export interface MessageType<M extends Message> {
  /** Bytes from one message to the next, padding included. */
  readonly SIZE: number;
  new (buffer: ArrayBufferLike): M;
}
