// The accounts of the Token and Token-2022 programs.

import { type Account, Address, encodeBase58, isMintData, isTokenAccountData, KEY_SIZE } from "#bindings";
import { float } from "../protocol/json-rpc.js";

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
  FREEZE_AUTHORITY: 46,
} as const;
/** An optional field starts with a u32 that is 1 if it is there. */
export const OPTION_BYTES = 4;

export const MULTISIG_SIZE = 355;
export const NATIVE_MINT = "So11111111111111111111111111111111111111112";
export const NATIVE_DECIMALS = 9;
/** Agave gives no `uiAmount` where ten to the power of the decimals does not fit in 64 bits. */
const MAX_UI_DECIMALS = 19;
/** The limits of `toFixed`. */
const Fixed = { DECIMALS: 100, MAGNITUDE: 1e21 };

export const bufferOf = (bytes: Uint8Array): Buffer =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
export const keyAt = (data: Uint8Array, offset: number): string => encodeBase58(data, offset, KEY_SIZE);

export const isTokenProgram = (address: string): boolean =>
  address === Address.TOKEN_PROGRAM || address === Address.TOKEN_2022_PROGRAM;

export const isTokenAccount = ({ owner, data }: Account): boolean =>
  isTokenProgram(owner) && isTokenAccountData(data);

export const isMint = ({ owner, data }: Account): boolean => isTokenProgram(owner) && isMintData(data);

export const amountAt = (data: Uint8Array, offset: number): bigint => bufferOf(data).readBigUInt64LE(offset);

const trimmed = (text: string): string => (text.includes(".") ? text.replace(/\.?0*$/, "") : text);

/** A number as Rust prints it, which is never with an exponent. */
export function decimalText(value: number): string {
  const text = value.toLocaleString("en-US", { useGrouping: false, maximumSignificantDigits: 21 });
  return text.replace("∞", "inf");
}

/** An amount of tokens in the forms that RPC gives. */
export function tokenAmount(raw: bigint, decimals: number): object {
  const amount = String(raw);
  const digits = amount.padStart(decimals + 1, "0");
  const point = digits.length - decimals;
  return {
    amount,
    decimals,
    uiAmount: decimals > MAX_UI_DECIMALS ? null : float(Number(raw) / Number(`1e${decimals}`)),
    uiAmountString: trimmed(`${digits.slice(0, point)}.${digits.slice(point)}`),
  };
}

/** As `tokenAmount`, for a mint that scales `raw` to `shown`. */
export function shownAmount(raw: bigint, decimals: number, shown: number): object {
  let text = decimalText(shown);
  if (Math.abs(shown) < Fixed.MAGNITUDE) text = trimmed(shown.toFixed(Math.min(decimals, Fixed.DECIMALS)));
  else if (Number.isFinite(shown)) text = String(BigInt(shown));
  return { amount: String(raw), decimals, uiAmount: float(Number(text)), uiAmountString: text };
}
