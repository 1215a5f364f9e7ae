const SLAB_BYTES = 64 * 1024;
const WIDE_CHARACTER = /[\u0100-\uffff]/;

let slab = Buffer.allocUnsafeSlow(0);
let slabMemory = slab.buffer;
let slabUsed = 0;

/**
 * Decodes standard, padded base64; undefined for anything else. Results share slabs, which are never reused.
 * Node's decoder skips what it does not know, so any stray character shows as a short result.
 */
export function decodeBase64(text: string): Uint8Array | undefined {
  if (text.length % 4 !== 0) return undefined;
  // Node takes the URL alphabet too, and a wide character for its low byte. Three searches beat one pattern.
  if (text.includes("-") || text.includes("_") || WIDE_CHARACTER.test(text)) return undefined;
  const padding = text[text.length - 1] !== "=" ? 0 : text[text.length - 2] === "=" ? 2 : 1;
  const length = (text.length / 4) * 3 - padding;
  // V8 copies to shared memory byte by byte, unless both sides start on a word.
  slabUsed = (slabUsed + 7) & ~7;
  if (slabUsed + length > slab.length) {
    slab = Buffer.allocUnsafeSlow(Math.max(SLAB_BYTES, length));
    slabMemory = slab.buffer;
    slabUsed = 0;
  }
  if (length > 0 && slab.write(text, slabUsed, length, "base64") !== length) return undefined;
  slabUsed += length;
  return new Uint8Array(slabMemory, slabUsed - length, length);
}

/** As `decodeBase64`, for text that an encoder wrapped into lines or ended with a newline. */
export function decodeWrappedBase64(text: string): Uint8Array | undefined {
  return decodeBase64(text) ?? decodeBase64(text.replace(/^\s+|[\r\n]+/g, "").trimEnd());
}
