// Reads the transactions and messages that clients send. What Agave cannot sanitize is an invalid parameter.

import {
  errorOfReason,
  KEY_SIZE,
  type LookupTableSource,
  lookupTableOf,
  MAX_TRANSACTION_SIZE,
  Reason,
  resolveLookups,
  SIGNATURE_SIZE,
  TransactionCost,
  type TransactionError,
  TransactionView,
} from "#bindings";
import type { Chain, State } from "../chain.js";
import { describeError, invalidParams } from "../protocol/errors.js";
import type { Param } from "../protocol/params.js";
import { keyAt } from "./tokens.js";

const VERSIONED = 0x80;
const V1_PREFIX = 0x81;

/** Agave has different lookup error texts for a message and for a transaction. */
const MESSAGE_ERRORS: Record<number, string> = {
  [Reason.ADDRESS_LOOKUP_TABLE_NOT_FOUND]: "Attempted to lookup addresses from a table that does not exist",
  [Reason.INVALID_ADDRESS_LOOKUP_TABLE_OWNER]:
    "Attempted to lookup addresses from an account owned by the wrong program",
  [Reason.INVALID_ADDRESS_LOOKUP_TABLE_DATA]: "Attempted to lookup addresses from an invalid account",
  [Reason.INVALID_ADDRESS_LOOKUP_TABLE_INDEX]: "Address lookup contains an invalid index",
};

const tablesOf = (state: State): LookupTableSource => ({
  lookupTable: (bytes, offset) => lookupTableOf(state.account(keyAt(bytes, offset))),
});

/** Parses `bytes` into `view`, and resolves their lookups as they stand for the open slot. Returns 0 or a `Reason`. */
async function sanitize(chain: Chain, bytes: Uint8Array, view: TransactionView): Promise<number> {
  if (view.parse(bytes) !== 0) return Reason.SANITIZE_FAILURE;
  const keys = new Uint8Array(view.lookedUpCount * KEY_SIZE);
  const resolve = (state: State): number => resolveLookups(view, chain.openSlot, tablesOf(state), keys, 0);
  // Read the open slot only after a failure, since that pauses the workers.
  const reason =
    view.lookupCount && (await chain.read("confirmed", resolve)) && (await chain.read("open", resolve));
  if (reason === 0) view.resolve(keys);
  return reason;
}

/** Base64 without its padding is accepted, but named as the cause if the decoded bytes are invalid. */
function base64Of(text: Param, toWire = (bytes: Uint8Array) => bytes): Uint8Array {
  const wire = toWire(text.bytes("base64", MAX_TRANSACTION_SIZE));
  if ((text.value as string).length % 4 === 0 || new TransactionView().parse(wire) === 0) return wire;
  throw invalidParams("invalid base64 encoding: InvalidPadding");
}

export async function readTransaction(chain: Chain, text: Param, config: Param): Promise<TransactionView> {
  const encoding = config.get("encoding").oneOf("base58", "base64", "binary");
  const bytes = encoding === "base64" ? base64Of(text) : text.bytes("base58", MAX_TRANSACTION_SIZE);
  const [view, cost] = [new TransactionView(), new TransactionCost()];
  const reason = await sanitize(chain, bytes, view);
  if (reason === 0 && cost.compute(view) === 0) return view;
  throw invalidParams(
    `invalid transaction: ${describeError((errorOfReason(reason) ?? cost.error()) as TransactionError)}`,
  );
}

/** A message as a transaction with blank signatures. */
export function unsigned(message: Uint8Array): Uint8Array {
  const signers = message[message[0] >= VERSIONED ? 1 : 0] ?? 0;
  const blanks = Buffer.alloc(signers * SIGNATURE_SIZE);
  return Buffer.concat(message[0] === V1_PREFIX ? [message, blanks] : [Buffer.of(signers), blanks, message]);
}

export async function readMessage(chain: Chain, text: Param): Promise<TransactionView> {
  const view = new TransactionView();
  const reason = await sanitize(chain, base64Of(text, unsigned), view);
  if (reason === 0) return view;
  throw invalidParams(
    `invalid transaction message: ${MESSAGE_ERRORS[reason] ?? describeError("SanitizeFailure")}`,
  );
}
