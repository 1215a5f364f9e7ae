import { MAINNET_LIMITS } from "#bindings";
import { displayName, type InputOptions, type InputRecord, readInputs } from "#ledger";
import { DEFAULT_CAPACITY } from "#scheduler";
import { type LimitFlags, limitOverrides } from "../flags/engine-flags.js";
import { count } from "../terminal/output.js";
import { ArrivalTimes, DEFAULT_SLOT_MS, hasTime } from "./arrival-times.js";
import type { Source } from "./comparison.js";
import { WorkloadBuilder } from "./workload-builder.js";

/** A simulation holds all its transactions and results in memory. */
const MAX_TIMED_TRANSACTIONS = 500_000;

export interface SourceOptions extends InputOptions, LimitFlags {
  readonly votes: boolean;
  readonly sigverify?: boolean;
  readonly slotMs?: number;
}

/** @throws InputError */
export async function readSource(path: string, options: SourceOptions): Promise<Source> {
  const { records, slotMs, cutNotes } = await readRecords(path, options);
  const header = records[0]?.kind === "header" ? records[0] : undefined;
  const usageOf = header
    ? await (await import("./execute-ledger.js")).executeLedger(header, records, options.sigverify ?? true)
    : undefined;
  const builder = new WorkloadBuilder(options.votes);
  const times = new ArrivalTimes(slotMs);
  for (const record of records) {
    const arrival = times.next(record);
    if (record.kind === "recorded")
      builder.add([{ bytes: record.bytes, ...record.recorded }], false, arrival);
    else if (usageOf && record.kind === "transaction") builder.add(usageOf([record.bytes]), false, arrival);
    else if (usageOf && record.kind === "bundle") builder.add(usageOf(record.transactions), true, arrival);
  }
  const { workload, notes } = builder.finish();
  const limits = { ...(header?.limits ?? MAINNET_LIMITS), ...limitOverrides(options) };
  return { file: displayName(path), workload, notes: [...notes, ...cutNotes], limits, slotMs };
}

async function readRecords(path: string, options: SourceOptions) {
  const records: InputRecord[] = [];
  let { slotMs } = options;
  let transactions = 0;
  for await (const batch of readInputs([path], options)) {
    for (const record of batch) {
      if (hasTime(record)) slotMs ??= DEFAULT_SLOT_MS;
      const most = slotMs === undefined ? DEFAULT_CAPACITY : MAX_TIMED_TRANSACTIONS;
      const counts = record.kind === "transaction" || record.kind === "recorded" || record.kind === "bundle";
      if (counts && ++transactions > most) {
        const cause = slotMs === undefined ? "what pack buffers" : "what a simulation holds";
        return { records, slotMs, cutNotes: [`Only the first ${count(most)} were read, which is ${cause}.`] };
      }
      records.push(record);
    }
  }
  return { records, slotMs, cutNotes: [] };
}
