import { decodeBase58, KEY_SIZE, typeError } from "#bindings";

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
