const ALPHABET = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz";
const CHARACTERS = Uint8Array.from(ALPHABET, (character) => character.charCodeAt(0));
const ZERO = CHARACTERS[0];
const DIGITS = new Int8Array(128).fill(-1);
for (let digit = 0; digit < 58; digit++) DIGITS[CHARACTERS[digit]] = digit;

const THREE_BYTES = 2 ** 24;
const FOUR_DIGITS = 58 ** 4;
const FIVE_DIGITS = 58 ** 5;

/** Inputs up to this long, which covers every transaction, reuse the scratch arrays. */
const SCRATCH_LENGTH = 4096;
const scratchLimbs = new Float64Array(SCRATCH_LENGTH);
const scratchText = Buffer.alloc(2 * SCRATCH_LENGTH);

/**
 * Multiplies the number in `limbs` (least significant first) by `factor`, adds `addend`, and returns the
 * new limb count. A carry moves one place only, so the steps do not wait for each other; since
 * `factor < base`, limbs stay within a few times `base`, where doubles are exact.
 */
function multiplyAdd(
  limbs: Float64Array,
  count: number,
  base: number,
  factor: number,
  addend: number,
): number {
  let carry = addend;
  for (let place = 0; place < count; place++) {
    const product = limbs[place] * factor;
    const quotient = Math.floor(product / base);
    limbs[place] = product - quotient * base + carry;
    carry = quotient;
  }
  limbs[count] = carry;
  return carry > 0 ? count + 1 : count;
}

/** Brings every limb below `base`, and returns the new limb count. */
function normalize(limbs: Float64Array, count: number, base: number): number {
  let place = 0;
  for (let carry = 0; place < count || carry > 0; place++) {
    const sum = (place < count ? limbs[place] : 0) + carry;
    carry = Math.floor(sum / base);
    limbs[place] = sum - carry * base;
  }
  return place;
}

const SIGNATURE_SIZE = 64;
/** A signature has this many 24-bit limbs, and as many of four digits. */
const LIMBS = 22;
/** Row `i` is 2^(24 i) in limbs of four digits. A limb times one of these, summed 22 times, is exact in a double. */
const POWERS = new Float64Array(LIMBS * LIMBS);
for (let row = 0, power = 1n; row < LIMBS; row++, power <<= 24n) {
  for (let place = 0, rest = power; rest > 0n; place++, rest /= BigInt(FOUR_DIGITS))
    POWERS[place * LIMBS + row] = Number(rest % BigInt(FOUR_DIGITS));
}
/** The characters of each pair of digits, the first in the low byte. */
const PAIRS = new Uint16Array(58 * 58).map(
  (_, pair) => CHARACTERS[(pair / 58) | 0] | (CHARACTERS[pair % 58] << 8),
);
const signatureLimbs = new Float64Array(LIMBS);
const signatureText = new Int32Array(LIMBS + 1);
const signatureCharacters = new Uint8Array(signatureText.buffer);
const signatureView = new DataView(signatureText.buffer);

/**
 * Writes the base58 text of the signature at `offset`, and returns where it ends. It may overwrite 92 bytes. With the
 * length fixed, the powers come from a table, and this takes under half the time of `encodeBase58`.
 */
export function writeSignature(bytes: Uint8Array, offset: number, target: DataView, at: number): number {
  for (let limb = 0, from = offset + SIGNATURE_SIZE - 3; limb < LIMBS - 1; limb++, from -= 3)
    signatureLimbs[limb] = (bytes[from] << 16) | (bytes[from + 1] << 8) | bytes[from + 2];
  signatureLimbs[LIMBS - 1] = bytes[offset];
  let carry = 0;
  for (let place = 0; place < LIMBS; place++) {
    // Powers too small to reach this place are left out.
    let sum = 0;
    for (let limb = Math.max(0, place - 1); limb < LIMBS; limb++)
      sum += signatureLimbs[limb] * POWERS[place * LIMBS + limb];
    sum += carry;
    carry = Math.floor(sum / FOUR_DIGITS);
    const digits = (sum - carry * FOUR_DIGITS) | 0;
    const high = (digits / (58 * 58)) | 0;
    signatureText[LIMBS - 1 - place] = PAIRS[high] | (PAIRS[digits - high * 58 * 58] << 16);
  }
  let start = 0;
  while (start < 4 * LIMBS && signatureCharacters[start] === ZERO) start++;
  for (let zeros = 0; zeros < SIGNATURE_SIZE && bytes[offset + zeros] === 0; zeros++) start--;
  const length = 4 * LIMBS - start;
  for (let done = 0; done < length; done += 4)
    target.setInt32(at + done, signatureView.getInt32(start + done, true), true);
  return at + length;
}

/** The base58 text of `length` bytes from `offset`, as addresses, hashes and signatures are printed. */
export function encodeBase58(bytes: Uint8Array, offset = 0, length: number = bytes.length - offset): string {
  const end = offset + length;
  const limbs = length <= SCRATCH_LENGTH ? scratchLimbs : new Float64Array(length);
  const text = length <= SCRATCH_LENGTH ? scratchText : Buffer.alloc(2 * length);
  let at = offset;
  while (at < end && bytes[at] === 0) at++;
  const zeros = at - offset;

  let head = 0;
  while ((end - at) % 3 !== 0) head = (head << 8) | bytes[at++];
  let count = multiplyAdd(limbs, 0, FIVE_DIGITS, THREE_BYTES, head);
  for (; at < end; at += 3) {
    const group = (bytes[at] << 16) | (bytes[at + 1] << 8) | bytes[at + 2];
    count = multiplyAdd(limbs, count, FIVE_DIGITS, THREE_BYTES, group);
  }
  count = normalize(limbs, count, FIVE_DIGITS);

  let start = text.length;
  for (let place = 0; place < count; place++) {
    let limb = limbs[place] | 0;
    for (let digit = 0; digit < 5; digit++) {
      const rest = (limb / 58) | 0;
      text[--start] = CHARACTERS[limb - rest * 58];
      limb = rest;
    }
  }
  while (start < text.length && text[start] === ZERO) start++;
  for (let zero = 0; zero < zeros; zero++) text[--start] = ZERO;
  return text.toString("latin1", start);
}

/** The bytes that base58 `text` stands for. Throws a `SyntaxError` that names the first bad character. */
export function decodeBase58(text: string): Uint8Array {
  const limbs = text.length <= SCRATCH_LENGTH ? scratchLimbs : new Float64Array(text.length);
  let zeros = 0;
  while (zeros < text.length && text.charCodeAt(zeros) === ZERO) zeros++;

  let count = 0;
  let group = 0;
  for (let at = zeros; at < text.length; at++) {
    const code = text.charCodeAt(at);
    const digit = code < DIGITS.length ? DIGITS[code] : -1;
    if (digit < 0) throw new SyntaxError(`${JSON.stringify(text[at])} at position ${at} is not base58`);
    group = group * 58 + digit;
    if ((text.length - 1 - at) % 4 === 0) {
      count = multiplyAdd(limbs, count, THREE_BYTES, FOUR_DIGITS, group);
      group = 0;
    }
  }
  count = normalize(limbs, count, THREE_BYTES);

  const size = count === 0 ? 0 : 3 * (count - 1) + ((39 - Math.clz32(limbs[count - 1])) >> 3);
  const bytes = new Uint8Array(zeros + size);
  for (let place = 0, at = bytes.length; place < count; place++) {
    for (let limb = limbs[place] | 0, byte = 0; byte < 3 && at > zeros; byte++, limb >>= 8)
      bytes[--at] = limb;
  }
  return bytes;
}
