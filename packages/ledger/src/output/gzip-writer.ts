import { constants, crc32, deflateRawSync } from "node:zlib";
import { MAX_UNPACK_RATIO } from "../text/input-limits.js";

/** Magic, deflate, no flags, no time (so equal content gives equal files), no hint, unknown system. */
const HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff);
const LAST_BLOCK = Uint8Array.of(0x03, 0x00);

/**
 * Writes one gzip member piece by piece, synchronously, which Node's streams cannot. With a single member, a file
 * cut anywhere fails its checksum.
 */
export class GzipWriter {
  private checksum = 0;
  private size = 0;

  constructor(private readonly emit: (bytes: Uint8Array) => void) {
    emit(HEADER);
  }

  write(bytes: Uint8Array): void {
    this.checksum = crc32(bytes, this.checksum);
    this.size = (this.size + bytes.length) >>> 0;
    // Signatures and keys do not compress, so higher levels buy little and hold up the main thread.
    const options = { level: 1, finishFlush: constants.Z_SYNC_FLUSH };
    const packed = deflateRawSync(bytes, options);
    // Large empty accounts would pack so well that our own reader took the file for a gzip bomb.
    const tooSmall = packed.length * MAX_UNPACK_RATIO < bytes.length * 2;
    this.emit(tooSmall ? deflateRawSync(bytes, { ...options, strategy: constants.Z_HUFFMAN_ONLY }) : packed);
  }

  end(): void {
    const trailer = Buffer.alloc(8);
    trailer.writeUInt32LE(this.checksum, 0);
    trailer.writeUInt32LE(this.size, 4);
    this.emit(Buffer.concat([LAST_BLOCK, trailer]));
  }
}
