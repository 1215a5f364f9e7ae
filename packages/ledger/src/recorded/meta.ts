// The `meta` of a recorded transaction: what the RPC node kept of its execution.
import {
  attributeFailure,
  encodeBase58,
  type Failure,
  type FailureEvidence,
  type TransactionError,
} from "#bindings";
import { readTransactionError } from "../format/recorded-error.js";
import type { Recorded } from "../format/records.js";
import type { Field } from "../text/fields.js";
import { readKey } from "./json-transaction.js";

const U32_MAX = 2 ** 32 - 1;

function readError(meta: Field): TransactionError | null {
  // The oldest nodes give only `status`.
  const field =
    meta.has("err") || !meta.get("status").present ? meta.get("err") : meta.get("status").get("Err");
  return readTransactionError(field);
}

export function readOutcome(meta: Field | undefined, slot: number | undefined): Recorded {
  const logs = meta?.get("logMessages").optional;
  return {
    slot,
    signed: true,
    lookedUp: new Uint8Array(0),
    computeUnits: meta?.get("computeUnitsConsumed").optional?.integer(U32_MAX),
    costUnits: meta?.get("costUnits").optional?.integer(U32_MAX),
    fee: meta?.get("fee").optional?.u64(),
    err: meta ? readError(meta) : null,
    failure: null,
    logs: logs?.items().map((line) => line.text()),
  };
}

export function readLoadedAddresses(meta: Field | undefined): Uint8Array[] {
  const loaded = meta?.get("loadedAddresses").optional;
  return ["writable", "readonly"].flatMap((name) => loaded?.get(name).optional?.items() ?? []).map(readKey);
}

function readInnerInstructions(meta: Field, accountKeys: string[]): FailureEvidence["innerInstructions"] {
  const groups = meta.get("innerInstructions").optional?.items();
  return groups?.map((group) => ({
    index: group.get("index").integer(255),
    instructions: group
      .get("instructions")
      .items()
      .map((call) => ({
        programIdIndex: call.has("programId")
          ? accountKeys.indexOf(call.get("programId").text())
          : call.get("programIdIndex").integer(255),
        stackHeight: call.get("stackHeight").optional?.integer(255),
      })),
  }));
}

/** `keys` and `instructions` are the original's, so the indexes are those that an explorer shows. */
export function readFailure(
  meta: Field,
  { err, logs }: Recorded,
  keys: Uint8Array[],
  instructions: FailureEvidence["instructions"],
): Failure | null {
  const accountKeys = keys.map((key) => encodeBase58(key));
  const innerInstructions = readInnerInstructions(meta, accountKeys);
  return attributeFailure({ err, logs, innerInstructions, accountKeys, instructions });
}
