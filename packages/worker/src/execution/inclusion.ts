// Solana's rules for whether a transaction may enter a block at all, and what one that fails still pays.

import { classifyKey, KnownProgram, LAMPORTS_PER_SIGNATURE, Reason, readU32, sameKey } from "#bindings";
import type { AccountBody } from "../bank/account-store.js";
import type { BankState } from "../bank/bank-state.js";
import { type Genesis, rentExemptMinimum } from "../bank/genesis.js";
import type { LoadedTransaction } from "./loaded-transaction.js";
import type { WorkingSet } from "./working-set.js";

const Nonce = { VERSION: 0, STATE: 4, AUTHORITY: 8, VALUE: 40, LAMPORTS_PER_SIGNATURE: 72, SIZE: 80 };
const CURRENT_VERSION = 1;
const INITIALIZED = 1;

const isSystemOwned = ({ owner }: AccountBody): boolean => classifyKey(owner, 0) === KnownProgram.SYSTEM;

function isNonceAccount(body: AccountBody): boolean {
  const { data } = body;
  return (
    data.length === Nonce.SIZE &&
    isSystemOwned(body) &&
    readU32(data, Nonce.VERSION) <= CURRENT_VERSION &&
    readU32(data, Nonce.STATE) === INITIALIZED
  );
}

export function hasRecentBlockhash(transaction: LoadedTransaction, bank: BankState): boolean {
  return bank.blockhashes.isValid(transaction.source, transaction.view.blockhashOffset);
}

/** Whether `account` holds the transaction's nonce, unused in this slot, and its authority signs the advance. */
export function holdsNonce({ view }: LoadedTransaction, account: AccountBody, bank: BankState): boolean {
  const { data } = account;
  if (!isNonceAccount(account) || readU32(data, Nonce.VERSION) !== CURRENT_VERSION) return false;
  if (!sameKey(data, Nonce.VALUE, view.bytes, view.blockhashOffset)) return false;
  if (sameKey(data, Nonce.VALUE, bank.blockhashes.nextNonce, 0)) return false;
  for (let i = 0; i < view.accountsLength(0); i++) {
    const key = view.bytes[view.accountsOffset(0) + i];
    if (view.isSigner(key) && sameKey(data, Nonce.AUTHORITY, view.bytes, view.keyOffset(key))) return true;
  }
  return false;
}

/** Returns 0 or `BLOCKHASH_NOT_FOUND`, and sets `nonceKey` if the transaction uses a durable nonce. */
export function checkAge(transaction: LoadedTransaction, accounts: WorkingSet, bank: BankState): number {
  if (hasRecentBlockhash(transaction, bank)) return Reason.NONE;
  const key = transaction.view.nonceAccountIndex();
  if (key >= 0 && holdsNonce(transaction, accounts.body(transaction.rows[key]), bank))
    transaction.nonceKey = key;
  return transaction.nonceKey >= 0 || bank.genesis.anyBlockhash ? Reason.NONE : Reason.BLOCKHASH_NOT_FOUND;
}

/** Returns 0, or why the first account cannot pay the fee. */
export function checkFeePayer(
  { view, rows, cost }: LoadedTransaction,
  accounts: WorkingSet,
  genesis: Genesis,
): number {
  const payer = rows[0];
  if (!accounts.exists(payer)) return Reason.ACCOUNT_NOT_FOUND;
  if (!view.isWritable(0)) return Reason.INVALID_ACCOUNT_FOR_FEE;
  const left =
    cost.fee <= Number.MAX_SAFE_INTEGER
      ? accounts.lamportsAfter(payer, cost.fee)
      : Number(accounts.lamports(payer) - cost.exactFee());
  if (!accounts.isPlain(payer)) {
    const body = accounts.body(payer);
    if (isNonceAccount(body))
      return left < rentExemptMinimum(genesis, Nonce.SIZE) ? Reason.INSUFFICIENT_FUNDS_FOR_FEE : 0;
    if (body.data.length > 0 || !isSystemOwned(body)) return Reason.INVALID_ACCOUNT_FOR_FEE;
  }
  if (left < 0) return Reason.INSUFFICIENT_FUNDS_FOR_FEE;
  return left > 0 && left < rentExemptMinimum(genesis, 0) ? Reason.INSUFFICIENT_FUNDS_FOR_RENT : Reason.NONE;
}

/** Takes the fee and advances the nonce: all that a failed transaction changes. */
export function payFeeAndAdvanceNonce(
  transaction: LoadedTransaction,
  accounts: WorkingSet,
  bank: BankState,
): void {
  const payer = transaction.rows[0];
  accounts.set(payer, accounts.lamports(payer) - transaction.cost.exactFee(), accounts.rentEpoch(payer));
  if (transaction.nonceKey < 0) return;
  const row = transaction.rows[transaction.nonceKey];
  const body = accounts.body(row);
  const data = Buffer.from(body.data);
  data.set(bank.blockhashes.nextNonce, Nonce.VALUE);
  data.writeBigUInt64LE(BigInt(LAMPORTS_PER_SIGNATURE), Nonce.LAMPORTS_PER_SIGNATURE);
  accounts.set(row, accounts.lamports(row), accounts.rentEpoch(row), { ...body, data });
}
