// Conversions between the public `Account` and the store's representation.

import { type Account, Address, describeValue, encodeBase58, rangeError } from "#bindings";
import { decodeAddress } from "./addresses.js";
import { type AccountBody, PLAIN_BODY } from "./packed-account.js";

export const U64_MAX = 2n ** 64n - 1n;
export const MAX_DATA_BYTES = 10 * 1024 * 1024;

export { PLAIN_BODY };

/** An account to set. Only `lamports` is needed: the rest defaults to a wallet's. Zero lamports remove it. */
export interface AccountInput {
  lamports: bigint | number;
  /** Empty by default. */
  data?: Uint8Array;
  /** The owning program, in base58 or as a web3.js `PublicKey`; the System program by default. */
  owner?: string | { toBase58(): string };
  /** False by default. */
  executable?: boolean;
  rentEpoch?: bigint | number;
}

export function toU64(value: bigint | number, what: string): bigint {
  // A rent epoch that has been through a double is u64 max, rounded up.
  if (value === 2 ** 64) return U64_MAX;
  const whole = typeof value === "bigint" || Number.isInteger(value);
  if (whole && value >= 0 && value <= U64_MAX) return BigInt(value);
  throw rangeError(`${what} must be a whole number from 0 to 2^64 - 1, not ${describeValue(value)}`);
}

/** Checks an account and fills in its defaults. An error starts with `place`. */
export function completeAccount(input: AccountInput, place = ""): Account {
  const { data = PLAIN_BODY.data, owner = Address.SYSTEM_PROGRAM, executable = false } = input;
  if (data.length > MAX_DATA_BYTES)
    throw rangeError(`${place}an account holds at most 10 MiB, not ${data.length} bytes`);
  const account = {
    lamports: toU64(input.lamports, `${place}lamports`),
    data,
    owner: typeof owner === "string" ? owner : owner.toBase58(),
    executable,
    rentEpoch: toU64(input.rentEpoch ?? U64_MAX, `${place}rentEpoch`),
  };
  decodeAddress(account.owner, `${place}owner`);
  return account;
}

/** Caches the last decoded owner, since consecutive accounts usually share one. */
let lastOwner: { address: string; key: Uint8Array } = {
  address: Address.SYSTEM_PROGRAM,
  key: PLAIN_BODY.owner,
};

export function bodyOf({ lamports, data, owner, executable }: Account): AccountBody {
  if (lamports === 0n) return PLAIN_BODY;
  if (owner !== lastOwner.address) lastOwner = { address: owner, key: decodeAddress(owner, "owner") };
  return { data, owner: lastOwner.key, executable };
}

/** The account store, indexed by entry, or a working set, indexed by row. */
interface AccountSource {
  exists(index: number): boolean;
  lamports(index: number): bigint;
  rentEpoch(index: number): bigint;
  body(index: number): AccountBody;
}

/** A copy of the account, or null if it does not exist. */
export function readAccount(source: AccountSource, index: number): Account | null {
  return source.exists(index)
    ? accountOf(source.lamports(index), source.rentEpoch(index), source.body(index))
    : null;
}

/** A copy that shares no memory with `body`. */
export function accountOf(lamports: bigint, rentEpoch: bigint, body: AccountBody): Account {
  const { data, owner, executable } = body;
  return { lamports, data: new Uint8Array(data), owner: encodeBase58(owner), executable, rentEpoch };
}
