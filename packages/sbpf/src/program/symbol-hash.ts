const rotate = (value: number, bits: number): number => (value << bits) | (value >>> (32 - bits));
const scramble = (word: number): number => Math.imul(rotate(Math.imul(word, 0xcc9e2d51), 15), 0x1b873593);

/** The key by which a call names a syscall or a function: 32-bit MurmurHash3 with seed 0, as a signed integer. */
export function symbolHash(name: Uint8Array): number {
  let hash = 0;
  let word = 0;
  for (let at = 0; at < name.length; at++) {
    word |= name[at] << (8 * (at & 3));
    if ((at & 3) < 3) continue;
    hash = (Math.imul(rotate(hash ^ scramble(word), 13), 5) + 0xe6546b64) | 0;
    word = 0;
  }
  hash ^= scramble(word) ^ name.length;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}
