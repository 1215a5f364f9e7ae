import type { Batches, InputRecord } from "../format/records.js";

/**
 * Whether `pack run` or `pack serve` wrote the input, which shows in a block end after the first block. Reads no
 * further than that, and `batches` still yields the whole input.
 */
export async function detectProduced(input: Batches): Promise<{ isProduced: boolean; batches: Batches }> {
  const seen: InputRecord[][] = [];
  let isProduced: boolean | undefined;
  let previous: InputRecord["kind"] = "header";
  let hasSlot = false;
  while (isProduced === undefined) {
    const { done, value } = await input.next();
    if (done) break;
    seen.push(value);
    for (const record of value) {
      const { kind } = record;
      const lacksLimits = kind === "header" && record.limits === undefined;
      const isStray = kind === "bundle" || kind === "recorded" || (kind === "transaction" && !hasSlot);
      if (kind === "blockEnd") isProduced ??= true;
      else if (lacksLimits || isStray || (kind === "slot" && previous === "transaction"))
        isProduced ??= false;
      hasSlot ||= kind === "slot";
      previous = kind;
    }
  }
  async function* batches(): Batches {
    try {
      yield* seen.splice(0);
      yield* input;
    } finally {
      await input.return(undefined);
    }
  }
  return { isProduced: isProduced ?? false, batches: batches() };
}
