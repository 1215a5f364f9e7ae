// A banking trace as a ledger's records: each packet that reached the scheduler, with its time of arrival.
import { InputError, type Warn } from "../errors/input-error.js";
import type { Batches, InputRecord } from "../format/records.js";
import { displayName, isStandardInput, statInput } from "../text/input-file.js";
import { type OpenedFile, openFile } from "../text/text-stream.js";
import { readEvents } from "./read-events.js";
import { type SlotMark, startOfSlot } from "./slot-times.js";

/** Threads read the clock before they queue an event, so events are out of order by up to about this much. */
const DISORDER_MS = 2000;

/** Both ends are included. */
export interface SlotRange {
  readonly first: number;
  readonly last: number;
}

interface Span {
  readonly paths: readonly string[];
  readonly startMs?: number;
  readonly endMs: number;
}

function traceError(paths: readonly string[], message: string): InputError {
  return new InputError(message, { file: displayName(paths[paths.length - 1]), line: 0 });
}

/** The slot marks, at least to the end of slot `last`, and the time of each file's last event. */
async function scan(paths: readonly string[], last: number) {
  const marks: SlotMark[] = [];
  const fileEndsMs = paths.map(() => Infinity);
  for (const [index, path] of paths.entries()) {
    let endMs = 0;
    for await (const events of readEvents(await openFile(path), () => {})) {
      for (const { timeMs, parentSlot } of events) {
        endMs = Math.max(endMs, timeMs);
        if (parentSlot === undefined) continue;
        marks.push({ slot: parentSlot + 1, timeMs });
        // Two marks in a row give the length of a slot.
        if (parentSlot >= last && marks.at(-2)?.slot === parentSlot) return { marks, fileEndsMs };
      }
    }
    fileEndsMs[index] = endMs;
  }
  return { marks, fileEndsMs };
}

/** A first pass, since the mark that tells when a slot began may come long after that slot's packets. */
async function findSpan(paths: readonly string[], { first, last }: SlotRange): Promise<Span> {
  if (paths.some((path) => isStandardInput(path) || !statInput(path).isFile()))
    throw traceError(paths, "--slots reads a trace twice, so it needs a file and not a pipe");
  const { marks, fileEndsMs } = await scan(paths, last);
  if (marks.length === 0)
    throw traceError(paths, "this trace marks no slots, as its validator led none; leave out --slots");
  const startMs = startOfSlot(first, marks);
  const endMs = startOfSlot(last + 1, marks);
  return { paths: paths.filter((_, index) => fileEndsMs[index] >= startMs), startMs, endMs };
}

async function noPackets(paths: readonly string[], slots: SlotRange | undefined): Promise<InputError> {
  if (!slots) {
    const cause = "a validator writes its trace out 10 MB at a time, and the rest when it is told to exit";
    return traceError(paths, `this trace holds no packets; ${cause}`);
  }
  const { marks } = await scan(paths, Infinity);
  const marked = `${marks[0].slot} to ${marks[marks.length - 1].slot}`;
  return traceError(
    paths,
    `this trace has no packets in slots ${slots.first}-${slots.last}; it marks ${marked}`,
  );
}

/**
 * The packets of a trace's files, which are given oldest first. Times count from the start of `slots`, or else from
 * the first event. `opened` is the first file, if that is already open.
 */
export async function* readTrace(
  paths: readonly string[],
  slots: SlotRange | undefined,
  warn: Warn,
  opened?: OpenedFile,
): Batches {
  if (slots) await opened?.chunks.return(undefined);
  const span: Span = slots ? await findSpan(paths, slots) : { paths, endMs: Infinity };
  let originMs = span.startMs;
  let isEmpty = true;
  files: for (const path of span.paths) {
    const source = !slots && opened && path === paths[0] ? opened : await openFile(path);
    for await (const events of readEvents(source, warn)) {
      const records: InputRecord[] = [];
      for (const { timeMs, packets } of events) {
        originMs ??= timeMs;
        if (timeMs < (span.startMs ?? 0) || timeMs >= span.endMs) continue;
        const atMs = Math.max(0, Math.round((timeMs - originMs) * 1000) / 1000);
        for (const bytes of packets)
          records.push({ kind: "transaction", file: source.file, line: 0, bytes, atMs });
      }
      isEmpty &&= records.length === 0;
      if (records.length > 0) yield records;
      if ((events.at(-1)?.timeMs ?? 0) > span.endMs + DISORDER_MS) break files;
    }
  }
  if (isEmpty) throw await noPackets(paths, slots);
}
