import { decline } from "../decline.js";

const Header = {
  ENTRY: 24,
  SEGMENTS: 32,
  SECTIONS: 40,
  FLAGS: 48,
  SEGMENT_COUNT: 56,
  SECTION_COUNT: 60,
  NAMES_SECTION: 62,
};
const SegmentField = { TYPE: 0, FLAGS: 4, OFFSET: 8, ADDRESS: 16, FILE_SIZE: 32, MEMORY_SIZE: 40, SIZE: 56 };
const SectionField = { NAME: 0, TYPE: 4, ADDRESS: 16, OFFSET: 24, FILE_SIZE: 32, SIZE: 64 };
/** `SYMBOL_NAME_LENGTH_MAXIMUM`, which counts the closing zero. A section's name is shorter. */
const MAX_NAME_BYTES = 64;

/** A part of the file, and the address at which it is linked. */
export interface Extent {
  type: number;
  offset: number;
  address: number;
  size: number;
}

export interface Segment extends Extent {
  flags: number;
  memorySize: number;
}

export interface Section extends Extent {
  name: string;
}

/** Reads a 64-bit little-endian ELF file. It declines a read past the end, and a value that it cannot hold exactly. */
export class ElfFile {
  private readonly buffer: Buffer;

  constructor(bytes: Uint8Array) {
    this.buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get sbpfVersion(): number {
    return this.u32(Header.FLAGS);
  }

  get entryAddress(): number {
    return this.u64(Header.ENTRY);
  }

  segments(): Segment[] {
    return Array.from({ length: this.u16(Header.SEGMENT_COUNT) }, (_, index) => {
      const at = this.u64(Header.SEGMENTS) + index * SegmentField.SIZE;
      return {
        type: this.u32(at + SegmentField.TYPE),
        flags: this.u32(at + SegmentField.FLAGS),
        offset: this.u64(at + SegmentField.OFFSET),
        address: this.u64(at + SegmentField.ADDRESS),
        size: this.u64(at + SegmentField.FILE_SIZE),
        memorySize: this.u64(at + SegmentField.MEMORY_SIZE),
      };
    });
  }

  sections(): Section[] {
    const headerOf = (index: number): number => this.u64(Header.SECTIONS) + index * SectionField.SIZE;
    const names = this.u64(headerOf(this.u16(Header.NAMES_SECTION)) + SectionField.OFFSET);
    return Array.from({ length: this.u16(Header.SECTION_COUNT) }, (_, index) => {
      const at = headerOf(index);
      return {
        name: this.name(names + this.u32(at + SectionField.NAME)).toString("latin1"),
        type: this.u32(at + SectionField.TYPE),
        offset: this.u64(at + SectionField.OFFSET),
        address: this.u64(at + SectionField.ADDRESS),
        size: this.u64(at + SectionField.FILE_SIZE),
      };
    });
  }

  /** A view of the file. */
  slice(offset: number, size: number): Buffer {
    return this.buffer.subarray(this.within(offset, size), offset + size);
  }

  /** The bytes up to the next zero. */
  name(offset: number): Buffer {
    const longest = this.buffer.subarray(this.within(offset, 1), offset + MAX_NAME_BYTES);
    return this.slice(offset, longest.indexOf(0));
  }

  u8(offset: number): number {
    return this.buffer[this.within(offset, 1)];
  }

  u16(offset: number): number {
    return this.buffer.readUInt16LE(this.within(offset, 2));
  }

  u32(offset: number): number {
    return this.buffer.readUInt32LE(this.within(offset, 4));
  }

  u64(offset: number): number {
    const value = this.u32(offset) + 2 ** 32 * this.u32(offset + 4);
    return Number.isSafeInteger(value) ? value : decline("UNSUPPORTED_PROGRAM");
  }

  setU32(offset: number, value: number): void {
    this.buffer.writeInt32LE(value | 0, this.within(offset, 4));
  }

  private within(offset: number, size: number): number {
    return offset >= 0 && size >= 0 && offset + size <= this.buffer.length
      ? offset
      : decline("UNSUPPORTED_PROGRAM");
  }
}
