import { withCode } from "../errors/error-code.js";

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
 * Multiplies the number in `limbs` (least significant first) by `factor`, adds `addend`, and returns the new limb
 * count. A carry propagates by one limb only, so the iterations are independent; since `factor < base`, limbs stay
 * within a few times `base`, where doubles are exact.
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

/**
 * Encodes `length` bytes from `offset` (by default all) in base58, as addresses, hashes and signatures are printed.
 *
 * @example
 * encodeBase58(new Uint8Array(32)); // => "11111111111111111111111111111111"
 */
export function encodeBase58(bytes: Uint8Array, offset = 0, length: number = bytes.length - offset): string {
  const text = length <= SCRATCH_LENGTH ? scratchText : Buffer.alloc(2 * length);
  return text.toString("latin1", writeBase58(bytes, offset, length, text));
}

/** Writes base58 at the end of `text`, which needs room for it and for 5 more characters. Returns where it starts. */
export function writeBase58(bytes: Uint8Array, offset: number, length: number, text: Uint8Array): number {
  const end = offset + length;
  const limbs = length <= SCRATCH_LENGTH ? scratchLimbs : new Float64Array(length);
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
  return start;
}

const notBase58 = (text: string, at: number): Error =>
  withCode(
    "ERR_INVALID_ARGUMENT",
    new SyntaxError(`${JSON.stringify(text[at])} at position ${at} is not base58`),
  );

/** 2^248 and 2^256 − 1, between which lie the addresses that start with no zero byte. Digits sort as characters do. */
const [LEAST_OF_43_DIGITS, GREATEST_OF_44_DIGITS] = [
  "4uQeVj5tqViQh7yWWGStvkEG1Zmhx6uasJtWCJziofM",
  "JEKNVnkbo3jma5nREBBJCDoXFVeKkD56V3xKrvRmWxFG",
];
const USUAL_ADDRESS = /^[2-9A-HJ-NP-Za-km-z][1-9A-HJ-NP-Za-km-z]{42,43}$/;

/** Whether `text` is 32 bytes in base58. */
export function isAddress(text: string): boolean {
  if (typeof text !== "string" || text.length > 44) return false;
  if (USUAL_ADDRESS.test(text))
    return text.length === 43 ? text >= LEAST_OF_43_DIGITS : text <= GREATEST_OF_44_DIGITS;
  try {
    return decodeBase58(text).length === 32;
  } catch {
    return false;
  }
}

/**
 * Decodes base58 `text`. Throws a `SyntaxError` that names the first bad character.
 *
 * @example
 * decodeBase58("TokenkegQfeZyiNwAJbNbGKPFXCWuBvf9Ss623VQ5DA").length; // => 32
 */
export function decodeBase58(text: string): Uint8Array {
  const limbs = text.length <= SCRATCH_LENGTH ? scratchLimbs : new Float64Array(text.length);
  let zeros = 0;
  while (zeros < text.length && text.charCodeAt(zeros) === ZERO) zeros++;

  let count = 0;
  let group = 0;
  for (let at = zeros; at < text.length; at++) {
    const code = text.charCodeAt(at);
    const digit = code < DIGITS.length ? DIGITS[code] : -1;
    if (digit < 0) throw notBase58(text, at);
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
