// Code that takes long to load, and that many servers never need.

export type Parsers = typeof import("./parsed/parsers.js");
export type Compress = (data: Uint8Array) => Uint8Array;

let parsers: Promise<Parsers> | undefined;
let zstd: Promise<Compress> | undefined;

export function loadParsers(): Promise<Parsers> {
  parsers ??= import("./parsed/parsers.js");
  return parsers;
}

/** Node has zstd of its own only from version 22.15. Agave compresses as a stream, and this gives the same bytes. */
export function loadZstd(): Promise<Compress> {
  zstd ??= import("@hpcc-js/wasm-zstd")
    .then(({ Zstd }) => Zstd.load())
    .then((library) => (data) => {
      library.reset();
      return Buffer.concat([library.compressChunk(data), library.compressEnd()]);
    });
  return zstd;
}
