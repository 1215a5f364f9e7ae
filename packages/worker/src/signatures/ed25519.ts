import { codedError } from "#bindings";
import type { Ed25519, Ed25519Kind } from "./backend.js";

/** Loads the named library. With none named, libsodium where it loads, and otherwise the portable one. */
export async function loadEd25519(kind?: Ed25519Kind): Promise<Ed25519> {
  if (kind !== "portable") {
    try {
      return (await import("./sodium.js")).loadSodium();
    } catch (cause) {
      if (kind === "sodium") {
        throw codedError(
          "ERR_UNSUPPORTED",
          'sodium-native does not load here; install it, or use the "portable" verifier',
          {
            cause,
          },
        );
      }
    }
  }
  return (await import("./portable.js")).portable;
}

/** Whether a key is a point of the curve, and so may have a secret key. Program addresses are those that are not. */
export async function loadCurveTest(): Promise<(key: Uint8Array) => boolean> {
  return (await import("./portable.js")).isOnCurve;
}
