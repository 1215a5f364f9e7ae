// The accounts of the Token and Token-2022 programs.

import { type Account, Address, encodeBase58, isTokenAccountData, KEY_SIZE } from "#bindings";
import type { State } from "../chain.js";

export const TokenLayout = {
  MINT: 0,
  OWNER: 32,
  AMOUNT: 64,
  DELEGATE: 72,
  STATE: 108,
  NATIVE_RESERVE: 109,
  DELEGATED_AMOUNT: 121,
  CLOSE_AUTHORITY: 129,
  /** Of Token-2022, in mints too: a byte that tells the two apart, then the extensions. */
  TYPE: 165,
} as const;
export const MintLayout = {
  AUTHORITY: 0,
  SUPPLY: 36,
  DECIMALS: 44,
  INITIALIZED: 45,
  FREEZE_AUTHORITY: 46,
  SIZE: 82,
} as const;
/** An optional field starts with a u32 that is 1 if it is there. */
export const OPTION_BYTES = 4;

const MINT_TYPE = 1;
const MULTISIG_SIZE = 355;
const FROZEN = 2;
const IMMUTABLE_OWNER = 7;
const NATIVE_MINTS = [
  "So11111111111111111111111111111111111111112",
  "9pan9bMn5HatX4EJdBwg9VgCa7Uz5HL8N1m5D3NdXejP",
];
const NATIVE_DECIMALS = 9;

export const bufferOf = (bytes: Uint8Array): Buffer =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
export const keyAt = (data: Uint8Array, offset: number): string => encodeBase58(data, offset, KEY_SIZE);

export const isTokenProgram = (address: string): boolean =>
  address === Address.TOKEN_PROGRAM || address === Address.TOKEN_2022_PROGRAM;

export const isTokenAccount = ({ owner, data }: Account): boolean =>
  isTokenProgram(owner) && isTokenAccountData(data);

export function isMint({ owner, data }: Account): boolean {
  const isExtended = data.length !== MULTISIG_SIZE && data[TokenLayout.TYPE] === MINT_TYPE;
  return (
    isTokenProgram(owner) &&
    (data.length === MintLayout.SIZE || isExtended) &&
    data[MintLayout.INITIALIZED] === 1
  );
}

/** Undefined if there is no such mint. */
export function decimalsOf(state: State, mint: string): number | undefined {
  if (NATIVE_MINTS.includes(mint)) return NATIVE_DECIMALS;
  const account = state.account(mint);
  return account !== null && isMint(account) ? account.data[MintLayout.DECIMALS] : undefined;
}

/** The u64 at `offset`, in the forms that RPC gives an amount of tokens. */
export function tokenAmount(data: Uint8Array, offset: number, decimals: number): object {
  const amount = String(bufferOf(data).readBigUInt64LE(offset));
  const digits = amount.padStart(decimals + 1, "0");
  const point = digits.length - decimals;
  const uiAmountString = `${digits.slice(0, point)}.${digits.slice(point)}`.replace(/\.?0*$/, "");
  return { amount, decimals, uiAmount: Number(uiAmountString), uiAmountString };
}

const optionalKey = (data: Uint8Array, offset: number): string | undefined =>
  data[offset] === 1 ? keyAt(data, offset + OPTION_BYTES) : undefined;

/** All but the commonest are reported as Agave reports one that it does not know. */
function extensionsOf(bytes: Uint8Array): object[] | undefined {
  const data = bufferOf(bytes);
  const extensions: object[] = [];
  // Each is a u16 type, a u16 length, and that many bytes.
  for (let at = TokenLayout.TYPE + 1; at + 4 <= data.length; at += 4 + data.readUInt16LE(at + 2)) {
    const type = data.readUInt16LE(at);
    if (type === 0) break;
    extensions.push({ extension: type === IMMUTABLE_OWNER ? "immutableOwner" : "unparseableExtension" });
  }
  return extensions.length > 0 ? extensions : undefined;
}

function parseMint(data: Uint8Array): object {
  return {
    mintAuthority: optionalKey(data, MintLayout.AUTHORITY) ?? null,
    supply: String(bufferOf(data).readBigUInt64LE(MintLayout.SUPPLY)),
    decimals: data[MintLayout.DECIMALS],
    isInitialized: true,
    freezeAuthority: optionalKey(data, MintLayout.FREEZE_AUTHORITY) ?? null,
    extensions: extensionsOf(data),
  };
}

function parseTokenAccount(data: Uint8Array, decimals: number): object {
  const delegate = optionalKey(data, TokenLayout.DELEGATE);
  const isNative = data[TokenLayout.NATIVE_RESERVE] === 1;
  return {
    mint: keyAt(data, TokenLayout.MINT),
    owner: keyAt(data, TokenLayout.OWNER),
    tokenAmount: tokenAmount(data, TokenLayout.AMOUNT, decimals),
    delegate,
    state: data[TokenLayout.STATE] === FROZEN ? "frozen" : "initialized",
    isNative,
    rentExemptReserve: isNative
      ? tokenAmount(data, TokenLayout.NATIVE_RESERVE + OPTION_BYTES, decimals)
      : undefined,
    delegatedAmount: delegate && tokenAmount(data, TokenLayout.DELEGATED_AMOUNT, decimals),
    closeAuthority: optionalKey(data, TokenLayout.CLOSE_AUTHORITY),
    extensions: extensionsOf(data),
  };
}

/** A mint or a token account in `jsonParsed`; undefined for anything else, and where the mint is unknown. */
export function parseTokenData(
  account: Account,
  state: State,
): { program: string; parsed: object } | undefined {
  const { owner, data } = account;
  const program = owner === Address.TOKEN_PROGRAM ? "spl-token" : "spl-token-2022";
  if (isMint(account)) return { program, parsed: { type: "mint", info: parseMint(data) } };
  const decimals = isTokenAccount(account) ? decimalsOf(state, keyAt(data, TokenLayout.MINT)) : undefined;
  if (decimals === undefined) return undefined;
  return { program, parsed: { type: "account", info: parseTokenAccount(data, decimals) } };
}
