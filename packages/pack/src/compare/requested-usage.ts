// What a transaction is taken to use when there is no state to execute it on.
import { KEY_SIZE, Reason, reasonName, SIGNATURE_SIZE, TransactionCost, TransactionView } from "#bindings";
import type { Executed, UsageSource } from "./workload-builder.js";

export const REQUESTED_COSTS_NOTE =
  "A trace holds no accounts, so nothing was executed: each transaction is taken to be valid, and to use the cost " +
  "that it requested. An account is not recognised across lookup tables.";

/** For each key that `view` looks up, an address that depends only on the table and the index. */
function standInKeys(view: TransactionView): Uint8Array {
  const { bytes } = view;
  const keys = new Uint8Array(KEY_SIZE * view.lookedUpCount);
  let at = 0;
  const add = (lookup: number, offset: number, length: number): void => {
    const table = view.lookupKeyOffset(lookup);
    for (const index of bytes.subarray(offset, offset + length)) {
      keys.set(bytes.subarray(table, table + KEY_SIZE), at);
      at += KEY_SIZE;
      keys[at - 2] ^= 0xff;
      keys[at - 1] ^= index;
    }
  };
  for (let lookup = 0; lookup < view.lookupCount; lookup++)
    add(lookup, view.lookupWritableOffset(lookup), view.lookupWritableLength(lookup));
  for (let lookup = 0; lookup < view.lookupCount; lookup++)
    add(lookup, view.lookupReadonlyOffset(lookup), view.lookupReadonlyLength(lookup));
  return keys;
}

/** Leaves out only what does not parse, and later copies of a transaction. */
export function requestedUsage(): UsageSource {
  const view = new TransactionView();
  const cost = new TransactionCost();
  const seen = new Set<string>();
  const usageOf = (bytes: Uint8Array): Executed | string => {
    const fault = view.parse(bytes, 0, bytes.length);
    if (fault !== 0) return reasonName(fault);
    const lookedUp = standInKeys(view);
    const reason = view.resolve(lookedUp, 0) || cost.compute(view);
    if (reason !== 0) return reasonName(reason);
    const start = bytes.byteOffset + view.signaturesOffset;
    const signature = Buffer.from(bytes.buffer, start, SIGNATURE_SIZE).toString("latin1");
    if (seen.has(signature)) return reasonName(Reason.ALREADY_PROCESSED);
    seen.add(signature);
    return { bytes, lookedUp, computeUnits: cost.computeUnitLimit, costUnits: cost.estimatedCost };
  };
  return (sent) => sent.map(usageOf);
}
