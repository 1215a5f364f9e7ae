import { KEY_SIZE, Reason, reasonName } from "#bindings";
import type { InputRecord, LedgerHeader } from "#ledger";
import { bankOfHeader, Feed, type Outcome, runLedger } from "#runtime";
import { POLICIES } from "#scheduler";
import type { Bank } from "#worker";
import type { Executed, UsageSource } from "./workload-builder.js";

/** What a transaction consumed, or the `Reason` for which it was left out. */
type Usage = Omit<Executed, "bytes"> | number;

const NO_KEYS = new Uint8Array(0);

const keyOf = (bytes: Uint8Array, offset = 0, length = bytes.length): string =>
  Buffer.from(bytes.buffer, bytes.byteOffset + offset, length).toString("latin1");

/** A ledger does not say what its transactions consume, so they are really executed once, in file order. */
export async function executeLedger(
  header: LedgerHeader,
  records: InputRecord[],
  sigverify: boolean,
): Promise<UsageSource> {
  const usages = await execute(header, records, sigverify);
  return (sent) => {
    const keys = sent.map((bytes) => keyOf(bytes));
    const members = keys.map((key) => usages.get(key) as Usage);
    const reason = members.find((member) => typeof member === "number");
    if (reason !== undefined) return sent.map(() => reasonName(reason));
    for (const key of keys) usages.set(key, Reason.ALREADY_PROCESSED);
    return sent.map((bytes, member) => ({ bytes, ...(members[member] as Exclude<Usage, number>) }));
  };
}

/** By wire bytes. Of several copies, the included one counts. */
async function execute(header: LedgerHeader, records: InputRecord[], sigverify: boolean) {
  const usages = new Map<string, Usage>();
  const bank = bankOfHeader(header);
  const feed = Feed.of(records);
  await feed.loadStart(bank);
  const outcome = (outcome: Outcome): void => {
    const key = keyOf(outcome.bytes, outcome.offset, outcome.length);
    if (typeof usages.get(key) !== "object") usages.set(key, usageOf(outcome, bank));
  };
  await runLedger(feed, bank, {
    policy: POLICIES.fifo,
    sigverify,
    prepare: (engine) => engine.observe({ outcome }),
  });
  return usages;
}

function usageOf({ reason, view, fee, computeUnits, costUnits }: Outcome, bank: Bank): Usage {
  if (reason !== 0 || view === undefined) return reason;
  const lookedUp = view.lookupCount === 0 ? NO_KEYS : new Uint8Array(KEY_SIZE * view.lookedUpCount);
  let fault = view.lookupCount === 0 ? 0 : undefined;
  // Each try waits a moment for the workers to release the bank's lock.
  while (fault === undefined) fault = bank.tryLookUp(view, lookedUp);
  return fault || { lookedUp, computeUnits, costUnits, fee: BigInt(fee) };
}
