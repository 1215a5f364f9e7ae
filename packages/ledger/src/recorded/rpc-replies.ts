// The JSON-RPC envelope, and the replies that people save by mistake.

import { InputError } from "../errors/input-error.js";
import { type Field, isObject } from "../text/fields.js";

const SETTINGS = '{"encoding":"base64","maxSupportedTransactionVersion":1}';
export const HOW_TO_FETCH =
  `fetch a block with {"jsonrpc":"2.0","id":1,"method":"getBlock","params":[SLOT,${SETTINGS}]}, ` +
  "or a transaction with getTransaction and the same settings";

export const NULL_RESULT =
  "the RPC result is null: the node does not have that block, transaction or account (skipped, not yet confirmed, " +
  `too old for it, or on another cluster); from a node that has it, ${HOW_TO_FETCH}`;

export const NO_TRANSACTIONS = `this block was fetched without its transactions; fetch it again with getBlock, "transactionDetails": "full" and ${SETTINGS}`;

/** By Agave's error code. */
const ADVICE = new Map<unknown, string>([
  [-32001, "the node no longer keeps that block, so ask an archival node"],
  [-32004, "the block is not there yet, so try again or take an earlier slot"],
  [-32007, "that slot has no block, so take another (getBlocks lists them)"],
  [-32009, "that slot has no block, so take another (getBlocks lists them)"],
  [-32011, "the node keeps no history, so ask another"],
  [-32015, "the request must allow for newer transaction versions"],
]);

function savedError(error: unknown): InputError {
  const { code, message } = isObject(error) ? error : { code: undefined, message: error };
  const text = JSON.stringify(typeof message === "string" ? message.slice(0, 240) : "no message");
  const advice = ADVICE.get(code);
  const cause = typeof code === "number" ? `${code}, ${text}` : text;
  return new InputError(
    `this is a saved RPC error (${cause}); ${advice ? `${advice}: ` : ""}${HOW_TO_FETCH}`,
  );
}

/** What `record` wraps, if it is a reply, a notification, or a result with a context. Otherwise undefined. */
export function unwrapReply(record: Field): Field | undefined {
  const onlyError =
    record.has("error") && Object.keys(record.value as object).every((key) => /^(error|id)$/.test(key));
  if (record.get("error").present && (record.has("jsonrpc") || record.has("result") || onlyError)) {
    throw savedError(record.get("error").value);
  }
  if (record.has("result")) return record.get("result");
  if (record.has("context") && record.has("value")) return record.get("value");
  if (!record.has("method")) return undefined;
  if (record.get("params").has("result")) return record.get("params").get("result");
  throw new InputError("this is an RPC request; send it to a node and save the reply");
}
