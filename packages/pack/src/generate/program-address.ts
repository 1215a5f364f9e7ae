import { createHash } from "node:crypto";
import type { Key } from "#bindings";

/** The program-derived address (PDA) of `seeds`: that of the highest bump whose hash is off the curve. */
export function findProgramAddress(
  seeds: Uint8Array[],
  program: Key,
  isOnCurve: (key: Key) => boolean,
): { address: Key; bump: number } {
  for (let bump = 255; ; bump--) {
    const input = Buffer.concat([...seeds, Uint8Array.of(bump), program]);
    const address = createHash("sha256").update(input).update("ProgramDerivedAddress").digest();
    if (!isOnCurve(address)) return { address, bump };
  }
}
