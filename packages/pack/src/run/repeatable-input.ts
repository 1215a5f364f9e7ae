import { statSync } from "node:fs";
import { type Batches, type InputOptions, type InputRecord, readInputs } from "#ledger";

/** Of an input that cannot be read twice, this many records are kept in memory. */
export const MAX_KEPT_RECORDS = 500_000;

function canReadAgain(path: string): boolean {
  const status = path === "-" ? undefined : statSync(path, { throwIfNoEntry: false });
  return status !== undefined && (status.isFile() || status.isDirectory());
}

/** The input of a run that is followed by a second on the same records. */
export class RepeatableInput {
  private kept: InputRecord[][] | undefined = [];

  constructor(
    private readonly paths: readonly string[],
    private readonly options: InputOptions,
  ) {}

  async *first(): Batches {
    let room = this.paths.every(canReadAgain) ? 0 : MAX_KEPT_RECORDS;
    for await (const batch of readInputs(this.paths, this.options)) {
      room -= batch.length;
      if (room < 0) this.kept = undefined;
      this.kept?.push(batch);
      yield batch;
    }
  }

  /** Undefined for a pipe that was too long to keep. It repeats no warning. */
  second(): Batches | undefined {
    const { kept, paths } = this;
    if (paths.every(canReadAgain)) return readInputs(paths, { ...this.options, onWarning() {} });
    async function* batches(records: InputRecord[][]): Batches {
      yield* records;
    }
    return kept && batches(kept);
  }
}
