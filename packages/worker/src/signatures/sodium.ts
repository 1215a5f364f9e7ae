import { createRequire } from "node:module";
import type { Ed25519 } from "./backend.js";

interface SodiumNative {
  crypto_sign_seed_keypair(publicKey: Uint8Array, secretKey: Uint8Array, seed: Uint8Array): void;
  crypto_sign_detached(signature: Uint8Array, message: Uint8Array, secretKey: Uint8Array): void;
  /** Given shared memory, it checks nothing and returns undefined. */
  crypto_sign_verify_detached(
    signature: Uint8Array,
    message: Uint8Array,
    publicKey: Uint8Array,
  ): boolean | undefined;
}

/** Throws where the library does not load. Its verification is already as strict as Solana's. */
export function loadSodium(): Ed25519 {
  const native: SodiumNative = createRequire(import.meta.url)("sodium-native");
  return {
    kind: "sodium",
    keypair(seed) {
      const keypair = { publicKey: new Uint8Array(32), secretKey: new Uint8Array(64) };
      native.crypto_sign_seed_keypair(keypair.publicKey, keypair.secretKey, seed);
      return keypair;
    },
    sign: (signature, message, keypair) => native.crypto_sign_detached(signature, message, keypair.secretKey),
    verify: (signature, message, publicKey) =>
      native.crypto_sign_verify_detached(signature, message, publicKey) === true,
  };
}
