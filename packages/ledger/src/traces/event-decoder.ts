// The events of Agave's banking trace: `TimedTracedEvent` of `solana-core`, in bincode, one after another.
//
//   event    u64 seconds, u32 nanoseconds, u32 kind, then
//            kind 0: u32 channel, and a batch (before Agave 4.3: a u64 count of batches)
//            kind 1: u64 slot, blockhash, bank hash
//   batch    u32 variant, then one packet, or a u64 count of them
//   packet   u64 length, that many bytes, u64 size in use, u32 IP version, address, u16 port, u8 flags, sender's key

/** A file has no header and no version. These are the ways in which Agave's releases differ. */
export interface TraceLayout {
  readonly hasBatchList: boolean;
  /** The batch variant that is one packet with no count. It is the last variant. */
  readonly singleVariant: number;
  readonly senderKeyBytes: number;
}

const LAYOUTS: readonly TraceLayout[] = [
  { hasBatchList: false, singleVariant: 2, senderKeyBytes: 32 }, // 4.3 and 4.4
  { hasBatchList: false, singleVariant: 1, senderKeyBytes: 32 }, // 4.5
  { hasBatchList: true, singleVariant: 2, senderKeyBytes: 32 }, // 4.0 to 4.2
  { hasBatchList: true, singleVariant: 2, senderKeyBytes: 0 }, // 3.0
];

export const EVENT_HEAD_BYTES = 16;
const PACKETS = 0;
const SLOT_MARK = 1;
const CHANNELS = 4;
const HASH_BYTES = 32;
/** Signature checks and deduplication set this flag, and the scheduler skips such a packet. */
const DISCARD = 1;
/** In 2001. No text or gzip file begins with so large a u64 that is below 2^32. */
const MIN_SECONDS = 1e9;
// Far above what a validator writes, so that a damaged count is not taken for a tail that was cut off.
const MAX_COUNT = 2 ** 16;
const MAX_PACKET_BYTES = 2 ** 14;

export interface TraceEvent {
  /** Since 1970. */
  readonly timeMs: number;
  /** Those that reached the scheduler. */
  readonly packets: Uint8Array[];
  /** For a slot mark: the parent of the block that the validator now begins. */
  readonly parentSlot?: number;
}

/** The bytes end inside an event. */
export const INCOMPLETE = Symbol("incomplete");
/** A field has a value that it cannot have. */
export const MALFORMED = Symbol("malformed");

/** Reads events from the start of some bytes. Packets are views of those bytes. */
export class EventDecoder {
  /** The end of the last whole event. */
  end = 0;
  /** The end of the last field read. */
  position = 0;

  constructor(
    private readonly bytes: Buffer,
    private readonly layout: TraceLayout,
  ) {}

  next(): TraceEvent | typeof INCOMPLETE | typeof MALFORMED {
    try {
      const event = this.event();
      this.end = this.position;
      return event;
    } catch (stop) {
      if (stop === INCOMPLETE || stop === MALFORMED) return stop;
      throw stop;
    }
  }

  private event(): TraceEvent {
    const seconds = this.u64(2 ** 32 - 1);
    if (seconds < MIN_SECONDS) throw MALFORMED;
    const timeMs = seconds * 1000 + this.u32(1e9 - 1) / 1e6;
    const packets: Uint8Array[] = [];
    if (this.u32(SLOT_MARK) === PACKETS) {
      this.u32(CHANNELS - 1);
      const { hasBatchList, singleVariant } = this.layout;
      for (let batches = hasBatchList ? this.u64(MAX_COUNT) : 1; batches > 0; batches--) {
        const count = this.u32(singleVariant) === singleVariant ? 1 : this.u64(MAX_COUNT);
        for (let index = 0; index < count; index++) this.packet(packets);
      }
      return { timeMs, packets };
    }
    const parentSlot = this.u64(Number.MAX_SAFE_INTEGER);
    this.take(2 * HASH_BYTES);
    return { timeMs, packets, parentSlot };
  }

  private packet(packets: Uint8Array[]): void {
    const { bytes } = this;
    const length = this.u64(MAX_PACKET_BYTES);
    const start = this.take(length);
    const size = this.u64(MAX_PACKET_BYTES);
    const addressBytes = this.u32(1) === 0 ? 4 : 16;
    this.take(addressBytes + 2);
    const flags = bytes[this.take(1)];
    this.take(this.layout.senderKeyBytes);
    if (flags & DISCARD) return;
    if (size > length) throw MALFORMED;
    packets.push(new Uint8Array(bytes.buffer, bytes.byteOffset + start, size));
  }

  /** Passes `count` bytes, and returns where they start. */
  private take(count: number): number {
    const start = this.position;
    if (start + count > this.bytes.length) throw INCOMPLETE;
    this.position = start + count;
    return start;
  }

  private u32(most: number): number {
    const value = this.bytes.readUInt32LE(this.take(4));
    if (value > most) throw MALFORMED;
    return value;
  }

  private u64(most: number): number {
    const start = this.take(8);
    const value = this.bytes.readUInt32LE(start) + this.bytes.readUInt32LE(start + 4) * 2 ** 32;
    if (value > most) throw MALFORMED;
    return value;
  }
}

/** The time of the first event, if a file that begins with `head` is a trace. */
export function traceStartMs(head: Buffer): number | undefined {
  if (head.length < EVENT_HEAD_BYTES) return undefined;
  const decoder = new EventDecoder(head.subarray(0, EVENT_HEAD_BYTES), LAYOUTS[0]);
  if (decoder.next() === MALFORMED) return undefined;
  return head.readUInt32LE(0) * 1000 + head.readUInt32LE(8) / 1e6;
}

/** The layout under which most of `start`, the first bytes of a file, is whole events. */
export function detectLayout(start: Buffer): TraceLayout {
  const scores = LAYOUTS.map((layout) => {
    const decoder = new EventDecoder(start, layout);
    let event = decoder.next();
    while (typeof event !== "symbol") event = decoder.next();
    return event === INCOMPLETE ? start.length + decoder.end : decoder.end;
  });
  return LAYOUTS[scores.indexOf(Math.max(...scores))];
}
