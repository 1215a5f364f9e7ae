// The fields before the extensions are read in place: a list may hold many thousands of token accounts.

import { getMultisigDecoder } from "@solana-program/token-2022";
import type { Account } from "#bindings";
import type { State } from "../../../chain.js";
import {
  amountAt,
  isMint,
  isTokenAccount,
  keyAt,
  MintLayout,
  MULTISIG_SIZE,
  OPTION_BYTES,
  TokenLayout,
} from "../../tokens.js";
import { nonZero } from "../codecs.js";
import { accountStateName } from "../token-names.js";
import { parseExtensions } from "./extensions.js";
import { type AmountPrinter, amountPrinter } from "./ui-amounts.js";

const optionalKey = (data: Uint8Array, offset: number): string | undefined =>
  data[offset] === 1 ? keyAt(data, offset + OPTION_BYTES) : undefined;

function parseMint(data: Uint8Array): object {
  return {
    mintAuthority: optionalKey(data, MintLayout.AUTHORITY) ?? null,
    supply: String(amountAt(data, MintLayout.SUPPLY)),
    decimals: data[MintLayout.DECIMALS],
    isInitialized: true,
    freezeAuthority: optionalKey(data, MintLayout.FREEZE_AUTHORITY) ?? null,
    extensions: parseExtensions(data),
  };
}

function parseTokenAccount(data: Uint8Array, print: AmountPrinter): object {
  const delegate = optionalKey(data, TokenLayout.DELEGATE);
  const isNative = data[TokenLayout.NATIVE_RESERVE] === 1;
  return {
    mint: keyAt(data, TokenLayout.MINT),
    owner: keyAt(data, TokenLayout.OWNER),
    tokenAmount: print(amountAt(data, TokenLayout.AMOUNT)),
    delegate,
    state: accountStateName(data[TokenLayout.STATE]),
    isNative,
    rentExemptReserve: isNative
      ? print(amountAt(data, TokenLayout.NATIVE_RESERVE + OPTION_BYTES))
      : undefined,
    delegatedAmount: delegate && print(amountAt(data, TokenLayout.DELEGATED_AMOUNT)),
    closeAuthority: optionalKey(data, TokenLayout.CLOSE_AUTHORITY),
    extensions: parseExtensions(data),
  };
}

function parseMultisig(data: Uint8Array): object | undefined {
  const { m, n, isInitialized, signers } = getMultisigDecoder().decode(data);
  const info = { numRequiredSigners: m, numValidSigners: n, isInitialized, signers: signers.filter(nonZero) };
  return isInitialized ? { type: "multisig", info } : undefined;
}

/** A token account is not parsed without its mint. */
export function parseToken(account: Account, _address: string, state: State): object | undefined {
  const { data } = account;
  if (data.length === MULTISIG_SIZE) return parseMultisig(data);
  if (isMint(account)) return { type: "mint", info: parseMint(data) };
  const print = isTokenAccount(account) ? amountPrinter(state, keyAt(data, TokenLayout.MINT)) : undefined;
  return print && { type: "account", info: parseTokenAccount(data, print) };
}
