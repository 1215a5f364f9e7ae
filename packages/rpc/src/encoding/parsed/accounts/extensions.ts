// Token-2022's extensions of mints and token accounts.

import { type Extension, getExtensionDecoder } from "@solana-program/token-2022";
import { bufferOf, decimalText, TokenLayout } from "../../tokens.js";
import { elGamal, nonZero, plain, uncapitalize } from "../codecs.js";
import { accountStateName } from "../token-names.js";

/** Each extension starts with a u16 type and a u16 length. */
const HEADER_BYTES = 4;
const decoder = getExtensionDecoder();

const NAMES: Partial<Record<Extension["__kind"], string>> = {
  ConfidentialTransferFee: "confidentialTransferFeeConfig",
  PermissionedBurn: "permissionedBurnConfig",
};

/** The client gives some absent keys as zeros. */
const MAY_BE_ZERO = /authority$|^delegate$|^programId$/i;

/** They are decoded one by one, so that one which the client cannot read is null and spoils no other. */
export function extensionsOf(bytes: Uint8Array): (Extension | null)[] {
  const data = bufferOf(bytes);
  const extensions: (Extension | null)[] = [];
  for (let at = TokenLayout.TYPE + 1; at + HEADER_BYTES <= data.length && data.readUInt16LE(at) !== 0; ) {
    const end = at + HEADER_BYTES + data.readUInt16LE(at + 2);
    try {
      extensions.push(decoder.decode(data.subarray(at, end)));
    } catch {
      extensions.push(null);
    }
    at = end;
  }
  return extensions;
}

function stateOf(extension: Extension): object {
  switch (extension.__kind) {
    case "DefaultAccountState":
      return { accountState: accountStateName(extension.state) };
    case "TokenMetadata":
      return { ...plain(extension), additionalMetadata: [...extension.additionalMetadata] };
    case "ScaledUiAmountConfig": {
      const [multiplier, newMultiplier] = [extension.multiplier, extension.newMultiplier].map(decimalText);
      return { ...plain(extension), multiplier, newMultiplier };
    }
    case "ConfidentialTransferMint": {
      const state = plain(extension);
      return { ...state, auditorElgamalPubkey: elGamal(state.auditorElgamalPubkey) };
    }
    case "ConfidentialTransferAccount": {
      const { elgamalPubkey, pendingBalanceLow, pendingBalanceHigh, ...rest } = plain(extension);
      const pending = { pendingBalanceLo: pendingBalanceLow, pendingBalanceHi: pendingBalanceHigh };
      return { elgamalPubkey: elGamal(elgamalPubkey), ...pending, ...rest };
    }
    case "ConfidentialTransferFee": {
      const { elgamalPubkey, ...rest } = plain(extension);
      return { withdrawWithheldAuthorityElgamalPubkey: elGamal(elgamalPubkey), ...rest };
    }
    case "ConfidentialMintBurn":
      return { ...plain(extension), supplyElgamalPubkey: elGamal(extension.supplyElgamalPubkey) };
    default:
      return plain(extension);
  }
}

function print(extension: Extension | null): object {
  if (extension === null) return { extension: "unparseableExtension" };
  const fields = Object.entries(stateOf(extension)).map(([name, value]) => [
    name,
    MAY_BE_ZERO.test(name) ? nonZero(value) : value,
  ]);
  return {
    extension: NAMES[extension.__kind] ?? uncapitalize(extension.__kind),
    state: fields.length > 0 ? Object.fromEntries(fields) : undefined,
  };
}

/** Undefined if there are none. */
export function parseExtensions(data: Uint8Array): object[] | undefined {
  const extensions = extensionsOf(data);
  return extensions.length > 0 ? extensions.map(print) : undefined;
}
