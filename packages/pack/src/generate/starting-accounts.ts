// The data of the accounts that a generated ledger starts with, each in its program's layout.

import {
  type Account,
  Address,
  encodeBase58,
  type Key,
  LAMPORTS_PER_SIGNATURE,
  LookupTableLayout,
} from "#bindings";
import { type Mint, TOKEN_DECIMALS } from "./instructions.js";

const U64_MAX = 2n ** 64n - 1n;
/** Two years of rent at the highest rate that Solana has had, so the accounts are exempt on any cluster. */
const RENT_PER_BYTE = 6960;
const ACCOUNT_OVERHEAD_BYTES = 128;

export const rentExemptMinimum = (dataLength: number): number =>
  RENT_PER_BYTE * (ACCOUNT_OVERHEAD_BYTES + dataLength);

export function rentExempt(owner: string, data: Uint8Array): Account {
  const lamports = BigInt(rentExemptMinimum(data.length));
  return { lamports, data, owner, executable: false, rentEpoch: U64_MAX };
}

export function walletAccount(lamports: bigint): Account {
  return { ...rentExempt(Address.SYSTEM_PROGRAM, new Uint8Array(0)), lamports };
}

/** Initialised, with no authorities. */
export function mintAccount(mint: Mint, supply: bigint): Account {
  const data = Buffer.alloc(82);
  data.writeBigUInt64LE(supply, 36);
  data.set([TOKEN_DECIMALS, 1], 44);
  return rentExempt(encodeBase58(mint.program), data);
}

/** A `delegate` may spend any amount. */
export function tokenAccount(mint: Mint, owner: Key, amount: bigint, delegate?: Key): Account {
  const data = Buffer.alloc(165);
  data.set(mint.address, 0);
  data.set(owner, 32);
  data.writeBigUInt64LE(amount, 64);
  data[108] = 1; // initialised
  if (delegate) {
    data.writeUInt32LE(1, 72); // present
    data.set(delegate, 76);
    data.writeBigUInt64LE(U64_MAX, 121);
  }
  return rentExempt(encodeBase58(mint.program), data);
}

export function nonceAccount(authority: Key, nonce: Uint8Array): Account {
  const data = Buffer.alloc(80);
  data.writeUInt32LE(1, 0); // the current version
  data.writeUInt32LE(1, 4); // initialised
  data.set(authority, 8);
  data.set(nonce, 40);
  data.writeUInt32LE(LAMPORTS_PER_SIGNATURE, 72);
  return rentExempt(Address.SYSTEM_PROGRAM, data);
}

/** A frozen table of at most 255 keys. Its last extension starts past them all, so they are visible even in slot 0. */
export function lookupTableAccount(keys: Key[]): Account {
  const data = Buffer.concat([new Uint8Array(LookupTableLayout.ADDRESSES), ...keys]);
  data.writeUInt32LE(1, LookupTableLayout.TYPE);
  data.writeBigUInt64LE(U64_MAX, LookupTableLayout.DEACTIVATION_SLOT);
  data[LookupTableLayout.LAST_EXTENDED_START] = keys.length;
  return rentExempt(Address.LOOKUP_TABLE_PROGRAM, data);
}
