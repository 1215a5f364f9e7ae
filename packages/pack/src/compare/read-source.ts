import { dirname } from "node:path";
import { MAINNET_LIMITS } from "#bindings";
import { displayName, type InputOptions, type InputRecord, type LedgerHeader, readInputs } from "#ledger";
import { DEFAULT_CAPACITY } from "#scheduler";
import { type LimitFlags, limitOverrides } from "../flags/engine-flags.js";
import { count } from "../terminal/output.js";
import { ArrivalTimes, DEFAULT_SLOT_MS, hasTime } from "./arrival-times.js";
import type { Source } from "./comparison.js";
import { REQUESTED_COSTS_NOTE, requestedUsage } from "./requested-usage.js";
import { type UsageSource, WorkloadBuilder } from "./workload-builder.js";

/** A simulation holds all its transactions and results in memory. */
const MAX_TIMED_TRANSACTIONS = 500_000;

export interface SourceOptions extends InputOptions, LimitFlags {
  readonly votes: boolean;
  readonly sigverify?: boolean;
  readonly slotMs?: number;
}

/**
 * `input` is a file, or the files of one trace.
 *
 * @throws InputError
 */
export async function readSource(input: string | readonly string[], options: SourceOptions): Promise<Source> {
  const paths = [input].flat();
  const { records, slotMs, cutNotes } = await readRecords(paths, options);
  const header = records[0]?.kind === "header" ? records[0] : undefined;
  const usageOf = header && (await usageSource(header, records, options));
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
  if (header?.stateless) notes.unshift(REQUESTED_COSTS_NOTE);
  const file = paths.length > 1 ? dirname(paths[0]) : displayName(paths[0]);
  return { file, workload, notes: [...notes, ...cutNotes], limits, slotMs };
}

async function usageSource(
  header: LedgerHeader,
  records: InputRecord[],
  options: SourceOptions,
): Promise<UsageSource> {
  if (header.stateless) return requestedUsage();
  const { executeLedger } = await import("./execute-ledger.js");
  return executeLedger(header, records, options.sigverify ?? true);
}

async function readRecords(paths: readonly string[], options: SourceOptions) {
  const records: InputRecord[] = [];
  let { slotMs } = options;
  let transactions = 0;
  for await (const batch of readInputs(paths, options)) {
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
