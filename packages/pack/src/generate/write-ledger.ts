import { setImmediate } from "node:timers/promises";
import { formatRecord, OutputFile } from "#ledger";
import { generateLedger } from "./generate.js";
import type { GenerateOptions } from "./options.js";

/** Records between turns of the event loop, in which signals are handled and progress is reported. */
const RECORDS_PER_TURN = 4096;

export interface Written {
  accounts: number;
  transactions: number;
}

/** Generates a ledger into `path`, which appears whole or not at all. */
export async function writeGeneratedLedger(
  path: string,
  options: GenerateOptions,
  onProgress?: (written: Readonly<Written>) => void,
): Promise<Written> {
  const file = new OutputFile(path);
  try {
    const written = { accounts: 0, transactions: 0 };
    let records = 0;
    for (const record of await generateLedger(options)) {
      file.write(formatRecord(record));
      if (record.kind === "account") written.accounts++;
      if (record.kind === "transaction") written.transactions++;
      if (++records % RECORDS_PER_TURN !== 0) continue;
      if (file.pipeClosed) break;
      onProgress?.(written);
      await setImmediate();
    }
    file.commit();
    return written;
  } finally {
    file.discard();
  }
}
