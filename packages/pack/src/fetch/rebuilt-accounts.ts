// Accounts as they were, made from what transactions' metadata tells and from what they are today.

import { type Account, Address, decodeBase58, KEY_SIZE, LookupTableLayout } from "#bindings";
import { completeAccount } from "#worker";
import type { AccountUse, Balance, TokenBalance } from "./fetched-transaction.js";

const WRAPPED_SOL = "So11111111111111111111111111111111111111112";
const Token = { MINT: 0, OWNER: 32, AMOUNT: 64, STATE: 108, IS_NATIVE: 109, RENT_RESERVE: 113, SIZE: 165 };
const Nonce = { VERSION: 0, STATE: 4, AUTHORITY: 8, VALUE: 40, LAMPORTS_PER_SIGNATURE: 72, SIZE: 80 };
const NEVER = 2n ** 64n - 1n;

export const isTokenAccount = ({ owner, data }: Account): boolean =>
  (owner === Address.TOKEN_PROGRAM || owner === Address.TOKEN_2022_PROGRAM) && data.length >= Token.SIZE;

export const isNonceAccount = ({ owner, data }: Account): boolean =>
  owner === Address.SYSTEM_PROGRAM && data.length === Nonce.SIZE;

export const isLookupTable = (account: Account | null): account is Account =>
  account?.owner === Address.LOOKUP_TABLE_PROGRAM && account.data.length >= LookupTableLayout.ADDRESSES;

function tokenAccount(today: Account | null, lamports: bigint, token: TokenBalance): Account {
  const base = today !== null && isTokenAccount(today) ? today : undefined;
  const data = base ? Buffer.from(base.data) : Buffer.alloc(Token.SIZE);
  data.set(decodeBase58(token.mint), Token.MINT);
  if (token.owner) data.set(decodeBase58(token.owner), Token.OWNER);
  data.writeBigUInt64LE(token.amount, Token.AMOUNT);
  data[Token.STATE] ||= 1;
  if (!base && token.mint === WRAPPED_SOL && lamports >= token.amount) {
    data[Token.IS_NATIVE] = 1;
    data.writeBigUInt64LE(lamports - token.amount, Token.RENT_RESERVE);
  }
  return completeAccount({
    ...base,
    lamports,
    data,
    owner: token.program ?? base?.owner ?? Address.TOKEN_PROGRAM,
  });
}

function nonceAccount(
  today: Account | null,
  lamports: bigint,
  nonce: NonNullable<AccountUse["nonce"]>,
): Account {
  const base = today !== null && isNonceAccount(today) ? today : undefined;
  const data = base ? Buffer.from(base.data) : Buffer.alloc(Nonce.SIZE);
  data[Nonce.VERSION] = data[Nonce.STATE] = 1;
  data.set(decodeBase58(nonce.authority), Nonce.AUTHORITY);
  data.set(decodeBase58(nonce.value), Nonce.VALUE);
  if (!base) data.writeBigUInt64LE(5000n, Nonce.LAMPORTS_PER_SIGNATURE);
  return completeAccount({ ...base, lamports, data });
}

/** An account with this balance. One that is gone today, and was no token or nonce account, becomes a wallet. */
export function accountWith(
  today: Account | null,
  { lamports, token }: Balance,
  nonce?: AccountUse["nonce"],
): Account {
  if (lamports === 0n) return completeAccount({ lamports });
  if (token) return tokenAccount(today, lamports, token);
  return nonce ? nonceAccount(today, lamports, nonce) : completeAccount({ ...today, lamports });
}

/** A table that holds the addresses that were looked up in it, and zeros elsewhere. Nobody can change it. */
export function tableWith(entries: ReadonlyMap<number, string>, lamports: bigint): Account {
  const { TYPE, DEACTIVATION_SLOT, LAST_EXTENDED_START, ADDRESSES } = LookupTableLayout;
  const length = Math.max(...entries.keys()) + 1;
  const data = Buffer.alloc(ADDRESSES + KEY_SIZE * length);
  data[TYPE] = 1;
  // In slot 0, only the addresses before this index can be used.
  data[LAST_EXTENDED_START] = Math.min(length, 255);
  data.writeBigUInt64LE(NEVER, DEACTIVATION_SLOT);
  for (const [index, address] of entries) data.set(decodeBase58(address), ADDRESSES + KEY_SIZE * index);
  return completeAccount({ lamports, data, owner: Address.LOOKUP_TABLE_PROGRAM });
}

/** A table that was deactivated in `slot` or later was still active before it. */
export function tableBefore(table: Account, slot: number): Account {
  const data = Buffer.from(table.data);
  if (data.readBigUInt64LE(LookupTableLayout.DEACTIVATION_SLOT) >= slot)
    data.writeBigUInt64LE(NEVER, LookupTableLayout.DEACTIVATION_SLOT);
  return { ...table, data };
}
