// Reads the transactions and messages that clients send. What Agave cannot sanitize is an invalid parameter.

import {
  decodeBase58,
  errorOfReason,
  KEY_SIZE,
  type LookupTableSource,
  MAX_TRANSACTION_SIZE,
  resolveLookups,
  SIGNATURE_SIZE,
  type TransactionError,
  TransactionView,
} from "#bindings";
import type { Chain, State } from "../chain.js";
import { describeError, invalidParams } from "../protocol/errors.js";
import type { Param } from "../protocol/params.js";
import { keyAt } from "./tokens.js";

const VERSIONED = 0x80;
const V1_PREFIX = 0x81;

const tablesOf = (state: State): LookupTableSource => ({
  lookupTable(bytes, offset) {
    const table = state.account(keyAt(bytes, offset));
    if (table === null) return undefined;
    const { owner, data } = table;
    return {
      ownerBytes: decodeBase58(owner),
      ownerOffset: 0,
      dataBytes: data,
      dataOffset: 0,
      dataLength: data.length,
    };
  },
});

/** Parses `bytes` and resolves their lookups, as they stand for the open slot. */
async function sanitize(chain: Chain, bytes: Uint8Array, what: string): Promise<TransactionView> {
  const refuse = (err: TransactionError): Error => invalidParams(`invalid ${what}: ${describeError(err)}`);
  const view = new TransactionView();
  if (view.parse(bytes) !== 0) throw refuse("SanitizeFailure");
  const keys = new Uint8Array(view.lookedUpCount * KEY_SIZE);
  const resolve = (state: State): number => resolveLookups(view, chain.openSlot, tablesOf(state), keys, 0);
  // Only a failure is worth a look at the open slot, which pauses the workers.
  const reason =
    view.lookupCount > 0
      ? (await chain.read("confirmed", resolve)) && (await chain.read("open", resolve))
      : 0;
  if (reason !== 0) throw refuse(errorOfReason(reason) as TransactionError);
  view.resolve(keys);
  return view;
}

/** Base64 without its padding is accepted, but named as the cause if what it holds is of no use. */
function base64Of(text: Param, toWire = (bytes: Uint8Array) => bytes): Uint8Array {
  const wire = toWire(text.bytes("base64", MAX_TRANSACTION_SIZE));
  if ((text.value as string).length % 4 === 0 || new TransactionView().parse(wire) === 0) return wire;
  throw invalidParams("invalid base64 encoding: InvalidPadding");
}

export function readTransaction(chain: Chain, text: Param, config: Param): Promise<TransactionView> {
  const encoding = config.get("encoding").oneOf("base58", "base64", "binary");
  const bytes = encoding === "base64" ? base64Of(text) : text.bytes("base58", MAX_TRANSACTION_SIZE);
  return sanitize(chain, bytes, "transaction");
}

/** A message as a transaction with blank signatures. */
export function unsigned(message: Uint8Array): Uint8Array {
  const signers = message[message[0] >= VERSIONED ? 1 : 0] ?? 0;
  const blanks = Buffer.alloc(signers * SIGNATURE_SIZE);
  return Buffer.concat(message[0] === V1_PREFIX ? [message, blanks] : [Buffer.of(signers), blanks, message]);
}

export const readMessage = (chain: Chain, text: Param): Promise<TransactionView> =>
  sanitize(chain, base64Of(text, unsigned), "transaction message");
