import { InputError, type Warn } from "../errors/input-error.js";
import { MAX_RECORD_LENGTH, MEBIBYTE } from "../text/input-limits.js";
import { GzipCutShort, type OpenedFile } from "../text/text-stream.js";
import { detectLayout, EventDecoder, MALFORMED, type TraceEvent, type TraceLayout } from "./event-decoder.js";

/** The layout is told from this much of a file. */
const DETECTION_BYTES = MEBIBYTE;

const isZero = (bytes: Buffer): boolean => bytes.every((byte) => byte === 0);

/** The events of one file of a trace, in batches. A validator that is running or was killed leaves a part of an event. */
export async function* readEvents({ file, chunks }: OpenedFile, warn: Warn): AsyncGenerator<TraceEvent[]> {
  let layout: TraceLayout | undefined;
  /** What has been read and not decoded, and its offset in the file. */
  let rest: Buffer = Buffer.alloc(0);
  let offset = 0;
  let isAtEnd = false;
  let isGzipCut = false;

  /** Reads until `rest` has `wanted` bytes, or the file ends. */
  async function fill(wanted: number): Promise<void> {
    const parts = [rest];
    try {
      for (let length = rest.length; length < wanted && !isAtEnd; ) {
        const { done, value } = await chunks.next();
        if (done) isAtEnd = true;
        else {
          parts.push(value);
          length += value.length;
        }
      }
    } catch (error) {
      if (!(error instanceof GzipCutShort)) throw error;
      isAtEnd = isGzipCut = true;
    }
    rest = Buffer.concat(parts);
  }

  /** After a power cut, a file system may show zeros for what was not written. */
  async function isZeroFrom(position: number): Promise<boolean> {
    for (rest = rest.subarray(position); isZero(rest); await fill(1)) {
      if (isAtEnd) return true;
      rest = Buffer.alloc(0);
    }
    return false;
  }

  try {
    let isCut = false;
    while (!isAtEnd) {
      // Doubling keeps an event that spans many chunks from being decoded again for each.
      await fill(layout ? 2 * rest.length + 1 : DETECTION_BYTES);
      layout ??= detectLayout(rest);
      const decoder = new EventDecoder(rest, layout);
      const events: TraceEvent[] = [];
      let event = decoder.next();
      for (; typeof event !== "symbol"; event = decoder.next()) events.push(event);
      offset += decoder.end;
      isCut = decoder.end < rest.length;
      const isDamaged = event === MALFORMED || rest.length - decoder.end > MAX_RECORD_LENGTH;
      if (isDamaged && !(await isZeroFrom(decoder.position))) {
        throw new InputError(
          `the event at byte ${offset} is not one of a banking trace of Agave 3.0 to 4.4; ` +
            `if the file is damaged, keep what comes before (head -c ${offset})`,
          { file, line: 0 },
        );
      }
      rest = rest.subarray(decoder.end);
      yield events;
    }
    if (isCut || isGzipCut)
      warn(`${file}: the trace was cut off; the events before byte ${offset} were read`);
  } finally {
    await chunks.return(undefined);
  }
}
