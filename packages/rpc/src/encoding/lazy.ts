// Code that takes long to load, and that many servers never need.

export type Parsers = typeof import("./parsed/parsers.js");
export type Compress = (data: Uint8Array) => Uint8Array;

let parsers: Promise<Parsers> | undefined;
let zstd: Promise<Compress> | undefined;

export function loadParsers(): Promise<Parsers> {
  parsers ??= import("./parsed/parsers.js");
  return parsers;
}

/** A frame's magic number, then "no content size" and a window of 2 MiB, the largest that the default level uses. */
const STREAM_HEADER = Buffer.of(0x28, 0xb5, 0x2f, 0xfd, 0x00, 0x58);
const DESCRIPTOR = 4;

/** Agave compresses as a stream, so its frames state no size. Clients' tests compare the bytes (RFC 8878, 3.1.1.1). */
function asStreamed(frame: Uint8Array): Uint8Array {
  const singleSegment = (frame[DESCRIPTOR] >> 5) & 1;
  const sizeBytes = [singleSegment, 2, 4, 8][frame[DESCRIPTOR] >> 6];
  const windowBytes = 1 - singleSegment;
  return Buffer.concat([STREAM_HEADER, frame.subarray(DESCRIPTOR + 1 + windowBytes + sizeBytes)]);
}

/** Node has zstd of its own only from version 22.15. */
export function loadZstd(): Promise<Compress> {
  zstd ??= import("@hpcc-js/wasm-zstd")
    .then(({ Zstd }) => Zstd.load())
    .then((library) => (data) => asStreamed(library.compress(data)));
  return zstd;
}
