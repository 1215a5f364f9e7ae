// Keys are read in place, as an array and an offset, so that nothing is copied or allocated.

export const KEY_SIZE = 32;

/** Whether the 32 bytes at `leftOffset` equal those at `rightOffset`. */
export function sameKey(
  left: Uint8Array,
  leftOffset: number,
  right: Uint8Array,
  rightOffset: number,
): boolean {
  for (let at = 0; at < KEY_SIZE; at += 4) {
    const l = leftOffset + at;
    const r = rightOffset + at;
    const difference =
      (left[l] ^ right[r]) |
      (left[l + 1] ^ right[r + 1]) |
      (left[l + 2] ^ right[r + 2]) |
      (left[l + 3] ^ right[r + 3]);
    if (difference !== 0) return false;
  }
  return true;
}

/**
 * A cheap 32-bit digest: unequal digests mean unequal keys. It samples both ends and the middle, because
 * vanity addresses share their first bytes and padded ones (`Sysvar…111`) their last.
 */
export function keyFingerprint(bytes: Uint8Array, offset: number): number {
  const sample =
    bytes[offset] | (bytes[offset + 9] << 8) | (bytes[offset + 18] << 16) | (bytes[offset + 31] << 24);
  return Math.imul(sample, 0x9e3779b1);
}
