import { setImmediate } from "node:timers/promises";
import {
  formatAccount,
  formatHeader,
  formatProgram,
  formatSlot,
  formatTransaction,
} from "../files/format-records.js";
import { OutputFile } from "../files/output-file.js";
import { type GeneratedRecord, generateLedger } from "./generate.js";
import type { GenerateOptions } from "./options.js";

/** Records between turns of the event loop, in which signals are handled and progress is reported. */
const RECORDS_PER_TURN = 4096;

export interface Written {
  accounts: number;
  transactions: number;
}

export function formatRecord(record: GeneratedRecord): string {
  switch (record.kind) {
    case "header":
      return formatHeader(record);
    case "account":
      return formatAccount(record.address, record.account);
    case "program":
      return formatProgram(record.address, record.elf);
    case "slot":
      return formatSlot(record.slot);
    case "transaction":
      return formatTransaction(record.bytes);
  }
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
      if (file.readerLeft) break;
      onProgress?.(written);
      await setImmediate();
    }
    file.commit();
    return written;
  } finally {
    file.discard();
  }
}
