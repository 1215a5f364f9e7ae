import { decodeBase58, KEY_SIZE, readU32, typeError } from "#bindings";

export const INCINERATOR = "1nc1nerator11111111111111111111111111111111";
export const NATIVE_MINT = "So11111111111111111111111111111111111111112";
export const MEMO_4_PROGRAM = "Memo4c2pN8afCj432Lb7RMVKi9PbQnnW7ewFFaV3oAH";
export const CONFIG_PROGRAM = "Config1111111111111111111111111111111111111";
export const STAKE_CONFIG = "StakeConfig11111111111111111111111111111111";
export const FEATURE_PROGRAM = "Feature111111111111111111111111111111111111";

/** The 32 bytes of an address or a hash in base58; `what` names it in the error. */
export function decodeAddress(text: string, what = "address"): Uint8Array {
  try {
    const bytes = decodeBase58(text);
    if (bytes.length === KEY_SIZE) return bytes;
  } catch {
    // Reported below, with the value.
  }
  throw typeError(`${what} must be 32 bytes in base58, not ${JSON.stringify(text)}`);
}

export const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** Writes an address to eight words. */
export function copyKeyWords(key: Uint8Array, target: Int32Array, at: number): void {
  for (let word = 0; word < KEY_SIZE / 4; word++) target[at + word] = readU32(key, 4 * word);
}
