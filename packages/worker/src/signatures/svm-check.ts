// LiteSVM holds Agave's own signature check, which is faster than libsodium's. It has no call for that check alone, but
// an empty instance makes it first, and then refuses the transaction for its blockhash.

import type { TransactionView } from "#bindings";
import { type Failed, litesvm } from "../litesvm/binding.js";
import { TRANSACTION_ERRORS } from "../litesvm/errors.js";
import { TransactionCopy } from "../litesvm/transaction-copy.js";

const VALID = TRANSACTION_ERRORS.indexOf("BlockhashNotFound");
const INVALID = TRANSACTION_ERRORS.indexOf("SignatureFailure");

const wire = new TransactionCopy();
const svm = litesvm.LiteSvm.default();
svm.setSigverify(true);
svm.setBlockhashCheck(true);
svm.setTransactionHistory(0n);

/**
 * Whether every signature of a parsed transaction is valid; undefined where LiteSVM cannot tell, as when it would have
 * to read a lookup table first. The caller's event loop must turn now and then, or LiteSVM's results pile up.
 */
export function checkInSvm(view: TransactionView): boolean | undefined {
  if (view.lookupCount > 0) return undefined;
  // With no account to pay the fee, nothing succeeds.
  const error = (svm.sendVersionedTransaction(wire.copy(view)) as Failed).err();
  if (error === VALID) return true;
  return error === INVALID ? false : undefined;
}
