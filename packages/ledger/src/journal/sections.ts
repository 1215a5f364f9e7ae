// A file of binary sections. Each has a head of three little-endian u32: its kind, its length, and a CRC-32 of those
// two and its bytes that continues the previous section's. A section of kind 0 ends the file.

import type { FileHandle } from "node:fs/promises";
import { crc32 } from "node:zlib";

export interface Section {
  /** More than 0. */
  kind: number;
  /** When read, it starts its own buffer, and so is aligned for any typed array. */
  bytes: Uint8Array;
}

const MAGIC = Buffer.from("ringpack checkpoint\n");
const HEAD_BYTES = 12;
const END = 0;

/** Some versions of Node restart the checksum when they are given no bytes. */
const extend = (crc: number, bytes: Uint8Array): number => (bytes.length === 0 ? crc : crc32(bytes, crc));

/** The pieces of the file. */
export function* encodeSections(sections: Iterable<Section>): Generator<Uint8Array> {
  let crc = 0;
  function* encode({ kind, bytes }: Section): Generator<Uint8Array> {
    const head = Buffer.alloc(HEAD_BYTES);
    head.writeUInt32LE(kind, 0);
    head.writeUInt32LE(bytes.length, 4);
    crc = extend(extend(crc, head.subarray(0, 8)), bytes);
    head.writeUInt32LE(crc, 8);
    yield* [head, bytes];
  }
  yield MAGIC;
  for (const section of sections) yield* encode(section);
  yield* encode({ kind: END, bytes: new Uint8Array(0) });
}

/** Yields only sections whose checksum holds, and throws at the first that is damaged or missing. */
export async function* readSections(handle: FileHandle): AsyncGenerator<Section, void> {
  const { size } = await handle.stat();
  let position = 0;
  async function read(length: number): Promise<Buffer> {
    if (position + length > size) throw new Error("it is cut short");
    const { buffer } = await handle.read(Buffer.alloc(length), 0, length, position);
    position += length;
    return buffer;
  }
  if (!(await read(MAGIC.length)).equals(MAGIC)) throw new Error("it is damaged");
  for (let crc = 0; ; ) {
    const head = await read(HEAD_BYTES);
    const bytes = await read(head.readUInt32LE(4));
    crc = extend(extend(crc, head.subarray(0, 8)), bytes);
    if (crc !== head.readUInt32LE(8)) throw new Error("it is damaged");
    if (head.readUInt32LE(0) === END) return;
    yield { kind: head.readUInt32LE(0), bytes };
  }
}
