import type { Warn } from "../errors/input-error.js";
import type { Batches, InputRecord } from "../format/records.js";
import { isStandardInput, statInput } from "../text/input-file.js";
import { openFile } from "../text/text-stream.js";
import { readTrace, type SlotRange } from "../traces/read-trace.js";
import { traceFileStartMs } from "../traces/trace-files.js";
import { readFile } from "./file-reader.js";

/** A position in the records of one file, or of the files of one trace, from which reading can go on later. */
export class FileCursor {
  /** Known after `peek`. */
  isTrace = false;
  private batches: Batches | undefined;
  private held: InputRecord[] = [];
  private readonly warned = new Set<string>();

  constructor(
    private readonly paths: readonly string[],
    private readonly onWarning: Warn,
    private readonly slots: SlotRange | undefined,
  ) {}

  /** The next record, without consuming it; undefined at the end. */
  async peek(): Promise<InputRecord | undefined> {
    this.batches ??= await this.open();
    if (this.held.length === 0) this.held = (await this.batches.next()).value ?? [];
    return this.held[0];
  }

  /** Drops the record that `peek` gave. */
  skip(): void {
    this.held.shift();
  }

  /** Batches of records, up to the first that is not `wanted`. */
  async *takeWhile(wanted: (record: InputRecord) => boolean): Batches {
    for (let next = await this.peek(); next && wanted(next); next = await this.peek()) {
      const end = this.held.findIndex((record) => !wanted(record));
      yield this.held.splice(0, end < 0 ? this.held.length : end);
    }
  }

  /** Closes a file that was only peeked at, if it can be opened again, so that a large folder costs no memory. */
  async suspend(): Promise<void> {
    const [path] = this.paths;
    if (this.isTrace || isStandardInput(path) || !statInput(path).isFile()) return;
    await this.close();
    this.batches = undefined;
  }

  async close(): Promise<void> {
    this.held = [];
    await this.batches?.return(undefined);
  }

  private async open(): Promise<Batches> {
    const warn = (message: string): void => {
      // A file that was suspended is read twice.
      if (!this.warned.has(message)) this.onWarning(message);
      this.warned.add(message);
    };
    const opened = await openFile(this.paths[0]);
    this.isTrace = traceFileStartMs(this.paths[0], opened.head) !== undefined;
    return this.isTrace ? readTrace(this.paths, this.slots, warn, opened) : readFile(opened, warn);
  }
}
