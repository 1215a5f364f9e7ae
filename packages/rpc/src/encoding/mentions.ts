import { KEY_SIZE, sameKey, TransactionView } from "#bindings";
import type { TransactionHistory } from "../chain.js";
import { lookedUpKeys } from "./decoded-transaction.js";

const view = new TransactionView();

/** Whether a transaction of the history names `key`, itself or through a lookup table. */
export function mentions(history: TransactionHistory, number: number, key: Uint8Array): boolean {
  const wire = history.wire(number);
  view.parse(wire);
  for (let at = 0; at < view.staticKeyCount; at++) if (sameKey(wire, view.keyOffset(at), key, 0)) return true;
  if (view.lookedUpCount === 0) return false;
  const lookedUp = lookedUpKeys(history.execution(number).meta);
  for (let at = 0; at < lookedUp.length; at += KEY_SIZE) if (sameKey(lookedUp, at, key, 0)) return true;
  return false;
}
