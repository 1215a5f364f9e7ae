/** Which Ed25519 library does the work: libsodium (native), or noble (JavaScript, far slower). */
export type Ed25519Kind = "sodium" | "portable";

export interface Keypair {
  publicKey: Uint8Array;
  /** The 32-byte seed, then the public key, as in Solana's key files. */
  secretKey: Uint8Array;
}

/** Keys, signing and Solana's strict verification. Both kinds give the same bytes and the same results. */
export interface Ed25519 {
  readonly kind: Ed25519Kind;
  keypair(seed: Uint8Array): Keypair;
  /** Writes the 64-byte signature to `signature`. No argument may lie in shared memory. */
  sign(signature: Uint8Array, message: Uint8Array, keypair: Keypair): void;
  /** No argument may lie in shared memory. */
  verify(signature: Uint8Array, message: Uint8Array, publicKey: Uint8Array): boolean;
}
