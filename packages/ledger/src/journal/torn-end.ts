// A served ledger is whole up to its last line that starts with `{"slot":`, which either names a slot or ends a
// block. Anything after that line belongs to a block whose write was cut short, and which was never confirmed.

import type { FileHandle } from "node:fs/promises";
import { InputError, type Warn } from "../errors/input-error.js";

const SERVED_HEADER = /^\{"ledger":\d+,.*"served":true\}\n/;
/** Room for a header that lists 20,000 blockhashes. */
const HEADER_BYTES = 2 ** 20;
const SLOT_START = '\n{"slot":';
const SLOT_LINE = /^\{"slot":(\d+)(,"blockhash":"\w+","stateHash":"\w+"(?:,"transactionsHash":"\w+")?)?\}$/;
/** A power cut can leave zeros where data was being written. */
const TORN_LINE = /^\{"transaction":"|^\{"pubkey":"|\0/;
const LINE_STARTS = ['{"transaction":"', '{"pubkey":"', '{"slot":'];
const FIRST_LOOK_BYTES = 64 * 1024;
const NEWLINE = 0x0a;

async function readAt(handle: FileHandle, position: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await handle.read(Buffer.alloc(length), 0, length, position);
  return buffer.subarray(0, bytesRead);
}

/** The end, before any newline, of the last line in `tail` that names a slot or ends a block. */
function endOfLastSlotLine(tail: Buffer): number | undefined {
  for (
    let at = tail.lastIndexOf(SLOT_START);
    at >= 0;
    at = at > 0 ? tail.lastIndexOf(SLOT_START, at - 1) : -1
  ) {
    const newline = tail.indexOf(NEWLINE, at + 1);
    const end = newline < 0 ? tail.length : newline;
    if (SLOT_LINE.test(tail.toString("latin1", at + 1, end))) return end;
  }
  return undefined;
}

function looksTorn(rest: Buffer): boolean {
  const lines = rest.toString("latin1").split("\n");
  const last = lines.pop() as string;
  const isBegun = LINE_STARTS.some((start) => start.startsWith(last.slice(0, start.length)));
  return lines.every((line) => TORN_LINE.test(line)) && (isBegun || last.includes("\0"));
}

export async function isServedLedger(handle: FileHandle): Promise<boolean> {
  return SERVED_HEADER.test((await readAt(handle, 0, HEADER_BYTES)).toString("latin1"));
}

/**
 * Cuts an unfinished block off a ledger that `pack serve` wrote.
 *
 * @throws InputError for any other file, which it leaves as it is
 */
export async function cutTornEnd(handle: FileHandle, file: string, warn: Warn): Promise<void> {
  const refusal = (why: string): InputError =>
    new InputError(
      `${why}, so it is left as it is; give --out another file, and this one as the input to go on from it`,
      { file, line: 0 },
    );
  if (!(await isServedLedger(handle))) throw refusal("exists, and is not a ledger as `pack serve` writes it");

  const { size } = await handle.stat();
  for (let length = FIRST_LOOK_BYTES; ; length *= 4) {
    const from = Math.max(0, size - length);
    const tail = await readAt(handle, from, size - from);
    const end = endOfLastSlotLine(tail);
    if (end === undefined && from === 0) throw refusal("ends before its first slot");
    if (end === undefined) continue;

    const rest = tail.subarray(end + 1);
    if (!looksTorn(rest)) throw refusal("ends in lines that `pack serve` did not write");
    if (end === tail.length) await handle.write("\n", size);
    if (rest.length > 0) {
      await handle.truncate(size - rest.length);
      warn(`${file}: cut off an unfinished block (${rest.length} bytes), in which nothing was confirmed`);
    }
    // The server that wrote the end may have died before it was synced, and this one will confirm it.
    return handle.sync();
  }
}
