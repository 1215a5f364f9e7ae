import { createHash } from "node:crypto";
import { etc, getPublicKey, hashes, Point, sign } from "@noble/ed25519";
import type { Ed25519 } from "./backend.js";

const GROUP_ORDER = Point.CURVE().n;

const sha512 = (message: Uint8Array): Uint8Array<ArrayBuffer> =>
  new Uint8Array(createHash("sha512").update(message).digest());
// noble's synchronous calls have no hash until they are given one; an application's own choice is kept.
hashes.sha512 ??= sha512;

const littleEndian = (bytes: Uint8Array): bigint =>
  BigInt(`0x${Buffer.from(bytes).reverse().toString("hex")}`);

function decodePoint(bytes: Uint8Array, lenient: boolean): Point | undefined {
  try {
    return Point.fromBytes(bytes, lenient);
  } catch {
    return undefined;
  }
}

export function isOnCurve(key: Uint8Array): boolean {
  return decodePoint(key, true) !== undefined;
}

/**
 * noble's own `verify` multiplies by the cofactor, and so accepts signatures that Solana refuses. The strict
 * rule: canonical encodings, neither point of small order, and [S]B = R + [k]A exactly.
 */
function verify(signature: Uint8Array, message: Uint8Array, publicKey: Uint8Array): boolean {
  const commitmentBytes = signature.subarray(0, 32);
  const commitment = decodePoint(commitmentBytes, false);
  const signer = decodePoint(publicKey, false);
  const response = littleEndian(signature.subarray(32));
  if (commitment === undefined || signer === undefined || response >= GROUP_ORDER) return false;
  if (commitment.isSmallOrder() || signer.isSmallOrder()) return false;
  const challenge = littleEndian(sha512(etc.concatBytes(commitmentBytes, publicKey, message))) % GROUP_ORDER;
  return Point.BASE.multiplyUnsafe(response).equals(commitment.add(signer.multiplyUnsafe(challenge)));
}

export const portable: Ed25519 = {
  kind: "portable",
  keypair(seed) {
    const publicKey = getPublicKey(seed);
    return { publicKey, secretKey: etc.concatBytes(seed, publicKey) };
  },
  sign: (signature, message, keypair) => signature.set(sign(message, keypair.secretKey.subarray(0, 32))),
  verify,
};
