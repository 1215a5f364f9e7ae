import { NEWEST_RULES } from "#bindings";
import { describePlace, printWarning, type Warn } from "../errors/input-error.js";
import { type Batches, type InputRecord, UNNAMED_RULES } from "../format/records.js";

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
  return { isProduced: isProduced ?? false, batches: prepend(seen, input) };
}

/** Gives the header the rules that the input runs under: its own if it was produced, and otherwise the newest. */
export async function* withRules(input: Batches, warn: Warn = printWarning): Batches {
  const first = await input.next();
  if (first.done) return;
  const [header] = first.value;
  let batches = prepend([first.value], input);
  if (header.kind === "header" && header.rules !== NEWEST_RULES) {
    const detected = await detectProduced(batches);
    batches = detected.batches;
    if (!detected.isProduced && header.rules !== undefined)
      warn(
        `${describePlace(header)}: "rules" holds only for a produced ledger; this one runs under rules ${NEWEST_RULES}`,
      );
    header.rules = detected.isProduced ? (header.rules ?? UNNAMED_RULES) : NEWEST_RULES;
  }
  yield* batches;
}

async function* prepend(seen: InputRecord[][], input: Batches): Batches {
  try {
    yield* seen.splice(0);
    yield* input;
  } finally {
    await input.return(undefined);
  }
}
