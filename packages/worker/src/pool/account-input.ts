// Accounts as callers give them: our own form, web3.js's, and that of Kit and LiteSVM.

import {
  type Account,
  Address,
  classifyKey,
  isIterable,
  KnownProgram,
  mustBe,
  Read,
  type Reader,
  readFields,
  requireWholeNumber,
  typeError,
} from "#bindings";
import { type AccountInput, completeAccount, MAX_DATA_BYTES } from "../bank/accounts.js";
import { CONFIG_PROGRAM, decodeAddress, FEATURE_PROGRAM } from "../bank/addresses.js";
import { decodeClock } from "../bank/chain-time.js";

/** An address in base58, or a web3.js `PublicKey`. */
export type AddressInput = string | { toBase58(): string };

/** A `Uint8Array`, or Kit's read-only type for one. */
export type ReadonlyBytes = ArrayBufferView & ArrayLike<number>;

/** An account as Kit and LiteSVM give it. One that does not exist, or whose data was decoded, is refused. */
export type KitAccount =
  | {
      readonly address?: string;
      readonly lamports: bigint;
      readonly data: ReadonlyBytes;
      readonly programAddress: string;
      readonly executable: boolean;
      readonly space?: bigint;
      readonly exists?: true;
    }
  | { readonly address: string; readonly exists: false };

/** An account that names its own address. */
export type AddressedAccount =
  | (KitAccount & { readonly address: string })
  | { readonly pubkey: AddressInput; readonly account: AccountInput };

/** Pairs of an address and something, as an object, a `Map` or an array. */
export type ByAddress<T> = Record<string, T> | Iterable<readonly [AddressInput, T]>;

export function addressText(address: unknown, name = "an address"): string {
  if (typeof address === "string") return address;
  const key = address as { toBase58?(): string; publicKey?: unknown } | undefined;
  if (typeof key?.toBase58 === "function") return key.toBase58();
  throw mustBe(
    name,
    `a base58 string or a PublicKey${key?.publicKey ? ", such as its publicKey" : ""}`,
    address,
  );
}

const ACCOUNT_FIELDS = {
  lamports: Read.unchecked,
  data: Read.bytes,
  owner: addressText,
  executable: Read.boolean,
  rentEpoch: Read.unchecked,
  programAddress: addressText,
  address: addressText,
  space: Read.number,
  exists: Read.boolean,
} satisfies Record<string, Reader>;

interface AccountFields extends AccountInput {
  programAddress?: string;
  address?: string;
  space?: number;
  exists?: boolean;
}

/** Checks an account that is to be set at `address`, and fills in its defaults. */
export function readAccountInput(address: string, input: unknown): Account {
  const name = `account ${address}`;
  const fields = readFields<AccountFields>(input, name, ACCOUNT_FIELDS, `${name}: `);
  const { programAddress, space, owner = programAddress } = fields;
  const refuse = (why: string): Error => typeError(`${name}: ${why}`);
  if (fields.exists === false) throw refuse("exists is false; to remove an account, set { lamports: 0 }");
  if ((fields.address ?? address) !== address)
    throw refuse(`its address field says ${fields.address}; to copy an account, change that field too`);
  if (owner !== (programAddress ?? owner))
    throw refuse(`owner is ${owner}, but programAddress is ${programAddress}; give only one`);
  if (space !== undefined) requireWholeNumber(`${name}: space`, space, 0, MAX_DATA_BYTES);
  const { data = space === undefined ? undefined : new Uint8Array(space) } = fields;
  if (space !== undefined && space !== data?.length)
    throw refuse(`space is ${space}, but data has ${data?.length} bytes; leave space out`);
  return completeAccount({ ...fields, owner, data }, `${name}: `);
}

/** Throws if transactions in LiteSVM would not see the account: the runtime owns sysvars and native programs. */
export function requireReplaceable(address: string, account: Account): void {
  if (classifyKey(decodeAddress(address), 0) === KnownProgram.OTHER) return;
  const refuse = (why: string): Error => typeError(`account ${address} cannot be set: ${why}`);
  if (address === Address.CLOCK_SYSVAR) {
    if (account.lamports === 0n || decodeClock(account.data)) return;
    throw refuse(`a Clock has 40 bytes of data, not ${account.data.length}`);
  }
  if (address.startsWith("Sysvar")) throw refuse("it is a sysvar, and of those only the Clock can be");
  // A cluster's dump of a built-in program changes nothing. These run their program data.
  const isUpgradeable = [
    Address.STAKE_PROGRAM,
    Address.LOOKUP_TABLE_PROGRAM,
    CONFIG_PROGRAM,
    FEATURE_PROGRAM,
  ].includes(address);
  const loader = isUpgradeable ? Address.UPGRADEABLE_LOADER : Address.NATIVE_LOADER;
  if (account.executable && account.owner === loader) return;
  throw refuse(isUpgradeable ? "replace this program by its ELF file" : "the runtime reserves that address");
}

/** The address of an `AddressedAccount`, and the account. Undefined for anything else. */
export function splitAddressed(value: unknown): [address: string, account: unknown] | undefined {
  if (typeof value !== "object" || value === null || "toBase58" in value) return undefined;
  if ("pubkey" in value && "account" in value) return [addressText(value.pubkey, "pubkey"), value.account];
  const isAccount = "address" in value && ("lamports" in value || "exists" in value);
  return isAccount ? [addressText(value.address, "address"), value] : undefined;
}

/** Reads a `ByAddress`, whose items may also be `AddressedAccount`s. */
export function readByAddress(value: unknown, name: string): [address: string, value: unknown][] {
  if (typeof value !== "object" || value === null || "then" in value)
    throw mustBe(name, "an object, a Map or an array of pairs, by address", value);
  if (!isIterable(value)) return Object.entries(value);
  return Array.from(value, (item, index) => {
    const place = `${name}[${index}]`;
    const pair = Array.isArray(item) && item.length === 2 ? item : splitAddressed(item);
    if (pair === undefined) throw mustBe(place, "a pair of an address and what goes there", item);
    return [addressText(pair[0], `the address of ${place}`), pair[1]];
  });
}
