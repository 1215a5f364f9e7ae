import { statSync } from "node:fs";
import { basename } from "node:path";
import { openFile } from "../text/text-stream.js";
import { EVENT_HEAD_BYTES, traceStartMs } from "./event-decoder.js";

/** Agave writes `events`, and renames it to `events.1` and so on each day, at a size, and at each restart. */
const TRACE_NAME = /^events(\.\d+)?(\.gz)?$/;

/**
 * When a file that begins with `head` starts, if it is part of a trace. One that is too short to tell by its content,
 * as a running validator's may be, goes by its name and counts as the newest.
 */
export function traceFileStartMs(path: string, head: Buffer): number | undefined {
  return head.length < EVENT_HEAD_BYTES && TRACE_NAME.test(basename(path))
    ? Number.MAX_VALUE
    : traceStartMs(head);
}

/** The same for a file that is not open. Pipes are left alone, and errors to whoever reads the file. */
export async function probeTraceFile(path: string): Promise<number | undefined> {
  try {
    if (!statSync(path).isFile()) return undefined;
    const { head, chunks } = await openFile(path);
    await chunks.return(undefined);
    return traceFileStartMs(path, head);
  } catch {
    return undefined;
  }
}
