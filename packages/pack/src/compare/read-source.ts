import { MAINNET_LIMITS } from "#bindings";
import { displayName, type InputOptions, type InputRecord, readInputs } from "#ledger";
import { type LimitFlags, limitOverrides } from "../flags/engine-flags.js";
import { count } from "../terminal/output.js";
import type { Source } from "./comparison.js";
import { WorkloadBuilder } from "./workload-builder.js";

/** Pack's default buffer. It could choose among no more than these for one block. */
const MAX_TRANSACTIONS = 100_000;

export interface SourceOptions extends InputOptions, LimitFlags {
  readonly votes: boolean;
  readonly sigverify?: boolean;
}

/** @throws InputError */
export async function readSource(path: string, options: SourceOptions): Promise<Source> {
  const builder = new WorkloadBuilder(options.votes);
  const { records, isCut } = await readRecords(path, options);
  const header = records[0]?.kind === "header" ? records[0] : undefined;
  if (header) {
    const { executeLedger } = await import("./execute-ledger.js");
    await executeLedger(header, records, options.sigverify ?? true, builder);
  }
  for (const record of records) {
    if (record.kind === "recorded") builder.add({ bytes: record.bytes, ...record.recorded });
  }
  const { workload, notes } = builder.finish();
  if (isCut) notes.push(`Only the first ${count(MAX_TRANSACTIONS)} were read, which is what pack buffers.`);
  const limits = { ...(header?.limits ?? MAINNET_LIMITS), ...limitOverrides(options) };
  return { file: displayName(path), workload, notes, limits };
}

async function readRecords(path: string, options: InputOptions) {
  const records: InputRecord[] = [];
  let transactions = 0;
  for await (const batch of readInputs([path], options)) {
    for (const record of batch) {
      if (record.kind === "transaction" || record.kind === "recorded" || record.kind === "bundle") {
        if (++transactions > MAX_TRANSACTIONS) return { records, isCut: true };
      }
      records.push(record);
    }
  }
  return { records, isCut: false };
}
