// The one place where a file's bytes become text: gzip and the character encoding are detected from the content.
import { pipeline } from "node:stream";
import { StringDecoder } from "node:string_decoder";
import { createGunzip } from "node:zlib";
import { InputError, type Place } from "../errors/input-error.js";
import { systemCode } from "../errors/system-errors.js";
import { CHUNK_BYTES, displayName, isStandardInput, readBytes, statInput } from "./input-file.js";
import { FREE_UNPACKED_BYTES, MAX_UNPACK_RATIO, MEBIBYTE } from "./input-limits.js";

type Chunks = AsyncGenerator<Buffer>;

/** The fourth byte has three reserved bits. A banking trace, which begins with a time, has one of them set. */
const GZIP_MAGIC = /^1f8b(?!..[2-9a-f])/;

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

/** Enough to tell every format, but for tar. */
const MIN_HEAD_BYTES = 16;

/** A file's content, unpacked if it was gzipped. */
export interface OpenedFile {
  /** What messages call it. */
  readonly file: string;
  /** Its first bytes, which `chunks` gives too. */
  readonly head: Buffer;
  /** Read it to its end, or call `return` to close the file. */
  readonly chunks: Chunks;
}

/** Comes after all that could be unpacked. */
export class GzipCutShort extends InputError {}

/** The first bytes of `chunks`, which a pipe may deliver one by one, and the whole stream again. */
async function peek(chunks: Chunks): Promise<[Buffer, Chunks]> {
  let head = Buffer.alloc(0);
  while (head.length < MIN_HEAD_BYTES) {
    const { done, value } = await chunks.next();
    if (done) break;
    head = Buffer.concat([head, value]);
  }
  async function* whole(): Chunks {
    try {
      yield Buffer.alloc(0);
      yield head;
      yield* chunks;
    } finally {
      await chunks.return(undefined);
    }
  }
  const again = whole();
  // A generator that has not started skips its `finally` on `return`.
  await again.next();
  return [head, again];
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
    const remedy = "copy or fetch the file again";
    if (systemCode(error) !== "Z_BUF_ERROR")
      throw new InputError(`its gzip data is damaged (${(error as Error).message}); ${remedy}`, place);
    // The error overtakes what the stream has buffered.
    for (let chunk = inflater.read(); chunk !== null; chunk = inflater.read()) yield chunk;
    throw new GzipCutShort(`its gzip data is cut short; ${remedy}`, place);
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

/** Opens a file, or standard input for `-`. */
export async function openFile(path: string): Promise<OpenedFile> {
  const file = displayName(path);
  let [head, chunks] = await peek(readBytes(path));
  if (GZIP_MAGIC.test(head.toString("hex", 0, 4))) {
    const again = !isStandardInput(path) && statInput(path).isFile() ? () => readBytes(path) : undefined;
    [head, chunks] = await peek(gunzip(chunks, { file, line: 0 }, again));
  }
  return { file, head, chunks };
}

/** The text of a file, in pieces. A byte-order mark may be left at its start. */
export async function* readText(source: string | OpenedFile): AsyncGenerator<string> {
  const { file, head, chunks } = typeof source === "string" ? await openFile(source) : source;
  const hex = head.toString("hex", 0, 264);
  const mistake = OTHER_FORMATS.find(([magic]) => magic.test(hex));
  if (mistake) {
    await chunks.return(undefined);
    throw new InputError(mistake[1], { file, line: 0 });
  }
  const decoder = decoderFor(hex);
  for await (const chunk of chunks) yield decoder.write(chunk);
  yield decoder.end();
}
