/** Which Ed25519 library does the work: libsodium (native), or noble (JavaScript, far slower). */
export type Ed25519Kind = "sodium" | "portable";

export interface Keypair {
  publicKey: Uint8Array;
  /** The 32-byte seed, then the public key, as in Solana's key files. */
  secretKey: Uint8Array;
}

/** Keys, signing and Solana's strict verification. Both kinds give the same bytes and the same verdicts. */
export interface Ed25519 {
  readonly kind: Ed25519Kind;
  keypair(seed: Uint8Array): Keypair;
  /** Writes the 64-byte signature to `signature`. No argument may lie in shared memory. */
  sign(signature: Uint8Array, message: Uint8Array, keypair: Keypair): void;
  /** No argument may lie in shared memory. */
  verify(signature: Uint8Array, message: Uint8Array, publicKey: Uint8Array): boolean;
}

/** Loads the named library. With none named, libsodium where it loads, and otherwise the portable one. */
export async function loadEd25519(kind?: Ed25519Kind): Promise<Ed25519> {
  if (kind !== "portable") {
    try {
      return (await import("./sodium.js")).loadSodium();
    } catch (cause) {
      if (kind === "sodium") {
        throw new Error('sodium-native does not load here; install it, or use the "portable" verifier', {
          cause,
        });
      }
    }
  }
  return (await import("./portable.js")).portable;
}

/** Whether a key is a point of the curve, and so may have a secret key. Program addresses are those that are not. */
export async function loadCurveTest(): Promise<(key: Uint8Array) => boolean> {
  return (await import("./portable.js")).isOnCurve;
}
