// The one place where a file's bytes become text: gzip and the character encoding are detected from the content.
import { pipeline } from "node:stream";
import { StringDecoder } from "node:string_decoder";
import { createGunzip } from "node:zlib";
import { InputError, type Place } from "../errors/input-error.js";
import { systemCode } from "../errors/system-errors.js";
import { CHUNK_BYTES, displayName, isStandardInput, readBytes, statInput } from "./input-file.js";
import { FREE_UNPACKED_BYTES, MAX_UNPACK_RATIO, MEBIBYTE } from "./input-limits.js";

type Chunks = AsyncGenerator<Buffer>;

const GZIP_MAGIC = "1f8b";

/** Formats that are given by mistake, by their first bytes in hex. */
const OTHER_FORMATS: [RegExp, string][] = [
  [/^1f8b/, "is gzipped twice; unpack it once"],
  [/^504b0304/, "is a zip archive; unpack it first"],
  [/^28b52ffd/, "is compressed with zstd; unpack it first (only gzip is read)"],
  [/^425a683.3141/, "is compressed with bzip2; unpack it first (only gzip is read)"],
  [/^fd377a585a00/, "is compressed with xz; unpack it first (only gzip is read)"],
  [/^.{514}7573746172(00|2020)/, "is a tar archive; unpack it and give the folder"],
  [/^7f454c46/, "is a program; give it with --bpf-program ADDRESS FILE"],
  [/^(fffe0000|0000feff|..000000..000000|000000..000000)/, "is UTF-32 text or binary; save it as UTF-8"],
];

/** The first bytes of `chunks`, which a pipe may deliver one by one, and the whole stream again. */
async function peek(chunks: Chunks): Promise<[string, Chunks]> {
  let head = Buffer.alloc(0);
  while (head.length < 8) {
    const { done, value } = await chunks.next();
    if (done) break;
    head = Buffer.concat([head, value]);
  }
  async function* whole(): Chunks {
    try {
      yield head;
      yield* chunks;
    } finally {
      await chunks.return(undefined);
    }
  }
  return [head.toString("hex", 0, 264), whole()];
}

/**
 * `again` gives the same bytes from their start. Reading records up to the limit can take minutes, so data that
 * unpacks suspiciously well is first unpacked alone, which takes a second.
 */
async function* gunzip(packed: Chunks, place: Place, again?: () => Chunks): Chunks {
  const inflater = createGunzip({ chunkSize: CHUNK_BYTES });
  let contentBytes = 0;
  async function* counted(): Chunks {
    let total = 0;
    for await (const chunk of packed) {
      // Tapes and some tools pad with zeros, which are not content.
      const last = chunk.findLastIndex((byte) => byte !== 0);
      if (last >= 0) contentBytes = total + last + 1;
      total += chunk.length;
      yield chunk;
    }
  }
  let unpackedBytes = 0;
  try {
    // An error of either stream reaches this loop, so the callback has nothing to do.
    for await (const chunk of pipeline(counted(), inflater, () => {}) as AsyncIterable<Buffer>) {
      unpackedBytes += chunk.length;
      const overRatio = unpackedBytes > inflater.bytesWritten * MAX_UNPACK_RATIO;
      if (overRatio && again) {
        for await (const _ of gunzip(again(), place));
        again = undefined;
      }
      if (overRatio && unpackedBytes > FREE_UNPACKED_BYTES) {
        throw new InputError(
          `unpacks to over ${FREE_UNPACKED_BYTES / MEBIBYTE} MiB and over ${MAX_UNPACK_RATIO} times its size, ` +
            "which is the limit; if that is meant, unpack it first",
          place,
        );
      }
      yield chunk;
    }
  } catch (error) {
    if (!systemCode(error)?.startsWith("Z_")) throw error;
    const cause = systemCode(error) === "Z_BUF_ERROR" ? "cut short" : `damaged (${(error as Error).message})`;
    throw new InputError(`its gzip data is ${cause}; copy or fetch the file again`, place);
  }
  if (contentBytes > inflater.bytesWritten) {
    throw new InputError("holds other data after its gzip data; give the two parts as separate files", place);
  }
}

/** Every input starts with ASCII, so UTF-16 shows even without a byte-order mark. */
function decoderFor(head: string): { write(bytes: Buffer): string; end(): string } {
  const littleEndian = /^(fffe|[0-7].00[0-7].00)/.test(head);
  if (!littleEndian && !/^(feff|00[0-7].00[0-7].)/.test(head)) return new StringDecoder("utf8");
  const decoder = new TextDecoder(littleEndian ? "utf-16le" : "utf-16be");
  return { write: (bytes) => decoder.decode(bytes, { stream: true }), end: () => decoder.decode() };
}

/** The text of a file, or of standard input for `-`, in pieces. A byte-order mark may be left at its start. */
export async function* readText(path: string): AsyncGenerator<string> {
  const place = { file: displayName(path), line: 0 };
  let [head, chunks] = await peek(readBytes(path));
  if (head.startsWith(GZIP_MAGIC)) {
    const again = !isStandardInput(path) && statInput(path).isFile() ? () => readBytes(path) : undefined;
    [head, chunks] = await peek(gunzip(chunks, place, again));
  }
  const decoder = decoderFor(head);
  for await (const chunk of chunks) {
    // Checked inside the loop, since leaving it closes the file.
    const mistake = OTHER_FORMATS.find(([magic]) => magic.test(head));
    if (mistake) throw new InputError(mistake[1], place);
    head = "";
    yield decoder.write(chunk);
  }
  yield decoder.end();
}
