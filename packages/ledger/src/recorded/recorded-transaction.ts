import {
  encodeTransaction,
  KEY_SIZE,
  MAX_V1_KEYS,
  Reason,
  TransactionCost,
  type TransactionFields,
  TransactionView,
} from "#bindings";
import type { Warn } from "../errors/input-error.js";
import type { Recorded } from "../format/records.js";
import { readListed, readTransaction } from "../format/transaction-text.js";
import { type Field, isObject } from "../text/fields.js";
import { readJsonTransaction } from "./json-transaction.js";
import { readFailure, readLoadedAddresses, readOutcome } from "./meta.js";
import { decodeOldTransaction } from "./old-transaction.js";
import { couldHaveRun, encodeStandIn, plainStandIn } from "./stand-in.js";

const UNKNOWN = {
  jsonParsed:
    "jsonParsed cannot be turned back into wire bytes, so transactions are scheduled from their account lists. " +
    "Unknown: whether their signatures are valid, and the size of parsed instructions (cost estimates are slightly low). " +
    'Fetch with "encoding": "base64" to have both',
  accounts:
    "the reply lists accounts but no instructions, so transactions are scheduled from their account lists and fees. " +
    "Unknown: whether their signatures are valid, which are votes, and their compute budgets (200,000 units are assumed). " +
    'Fetch with "transactionDetails": "full" to have these',
  refused:
    "today's rules refuse some of these old transactions, so they are scheduled from their account lists and fees. " +
    "Their signatures are not checked, and their cost estimates leave out instruction data",
  keys: `some transactions name over ${MAX_V1_KEYS} accounts, today's limit; only ${MAX_V1_KEYS} are locked, writable ones first`,
  meta: 'some transactions have no "meta", so their outcome and compute units are unknown; they count as successful',
  units:
    "some transactions have no recorded compute units (old replies lack them), so what they consumed is unknown",
};

const view = new TransactionView();
const cost = new TransactionCost();

function accepted(bytes: Uint8Array, lookedUp: Uint8Array): boolean {
  return (
    (view.parse(bytes, 0, bytes.length) || view.resolve(lookedUp, 0) || cost.compute(view)) === Reason.NONE
  );
}

/** The static keys and the programs of the transaction in `view`. */
function outlineOfView() {
  const keyAt = (key: number) => view.bytes.subarray(view.keyOffset(key), view.keyOffset(key) + KEY_SIZE);
  return {
    keys: Array.from({ length: view.staticKeyCount }, (_, key) => keyAt(key)),
    instructions: Array.from({ length: view.instructionCount }, (_, index) => ({
      programIdIndex: view.programIndex(index),
    })),
  };
}

function readBytes(field: Field): Uint8Array {
  // A bare string is RPC's oldest encoding, base58, or was put there by a script.
  return typeof field.value === "string" ? readListed(field.value.trim()).bytes : readTransaction(field);
}

function lookedUpCount({ lookups }: TransactionFields): number {
  return lookups.reduce((sum, { writable, readonly }) => sum + writable.length + readonly.length, 0);
}

/**
 * One `{transaction, meta}` of a block, or a `getTransaction` result. Its bytes are the signed ones where they can
 * be had and today's rules accept them, and a stand-in otherwise. Garbage is passed on, to be left out with a reason.
 */
export function readRecordedTransaction(
  entry: Field,
  slot: number | undefined,
  warn: Warn,
): { bytes: Uint8Array; recorded: Recorded } {
  const field = entry.get("transaction");
  const meta = entry.get("meta").optional;
  const json = isObject(field.value) ? readJsonTransaction(field, entry.get("version")) : undefined;
  const recorded = readOutcome(meta, slot);
  const lookedUp = json?.lookedUp ?? readLoadedAddresses(meta);
  recorded.lookedUp = new Uint8Array(Buffer.concat(lookedUp));
  recorded.signed = !json || json.form === "json";
  const encode = recorded.signed ? encodeTransaction : encodeStandIn;
  let bytes = json ? new Uint8Array(encode(json.transaction)) : readBytes(field);

  if (json && json.form !== "json") warn(UNKNOWN[json.form]);
  if (!meta) warn(UNKNOWN.meta);
  else if (recorded.computeUnits === undefined && json?.form !== "accounts") warn(UNKNOWN.units);

  const asItIs = json?.form !== "accounts" && accepted(bytes, recorded.lookedUp);
  const original = json?.transaction ?? (asItIs ? undefined : decodeOldTransaction(bytes));
  if (!original && !asItIs) return { bytes, recorded };
  const wanted = original ? lookedUpCount(original) : view.lookedUpCount;
  if (wanted !== lookedUp.length) {
    throw entry.fault(
      `looks up ${wanted} addresses in tables, but "meta.loadedAddresses" lists ${lookedUp.length}; ` +
        'fetch it again with "maxSupportedTransactionVersion" set, and keep its "meta"',
    );
  }
  if (meta && recorded.err !== null) {
    const { keys, instructions } = original ?? outlineOfView();
    recorded.failure = readFailure(meta, recorded, [...keys, ...lookedUp], instructions);
  }
  if (asItIs || !original || !couldHaveRun(original, lookedUp)) return { bytes, recorded };

  if (json?.form !== "accounts") warn(UNKNOWN.refused);
  if (original.keys.length + lookedUp.length > MAX_V1_KEYS) warn(UNKNOWN.keys);
  bytes = new Uint8Array(plainStandIn(original, lookedUp, recorded, json?.writable));
  return { bytes, recorded: { ...recorded, signed: false, lookedUp: new Uint8Array(0) } };
}
