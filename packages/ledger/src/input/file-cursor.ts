import type { Warn } from "../errors/input-error.js";
import type { Batches, InputRecord } from "../format/records.js";
import { isStandardInput, statInput } from "../text/input-file.js";
import { readFile } from "./file-reader.js";

/** A position in one file's records, from which reading can go on later. */
export class FileCursor {
  private batches: Batches | undefined;
  private held: InputRecord[] = [];
  private readonly warned = new Set<string>();

  constructor(
    readonly path: string,
    private readonly onWarning: Warn,
  ) {}

  /** The next record, without consuming it; undefined at the end. */
  async peek(): Promise<InputRecord | undefined> {
    this.batches ??= readFile(this.path, (message) => {
      // A file that was suspended is read twice.
      if (!this.warned.has(message)) this.onWarning(message);
      this.warned.add(message);
    });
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
    if (isStandardInput(this.path) || !statInput(this.path).isFile()) return;
    await this.close();
    this.batches = undefined;
  }

  async close(): Promise<void> {
    this.held = [];
    await this.batches?.return(undefined);
  }
}
