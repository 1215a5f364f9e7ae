// What keeps a damaged or hostile file from taking all memory or time. docs/internals/files.md states each limit.

export const MEBIBYTE = 2 ** 20;

/** Characters in one line, one JSON value or one stretch of blank space. A full mainnet block has 5 million. */
export const MAX_RECORD_LENGTH = 128 * MEBIBYTE;

/** Characters in a config, keypair or stakes file. The stakes of 10,000 nodes have 0.7 million. */
export const MAX_SETTINGS_LENGTH = 16 * MEBIBYTE;

/** Values inside one JSON value, each of which costs memory. A full mainnet block has 0.2 million. */
export const MAX_RECORD_VALUES = 4_000_000;

/** An RPC reply nests about 10 deep. */
export const MAX_NESTING = 64;

/** Past `FREE_UNPACKED_BYTES`, gzip data may unpack to this many times its size. Real blocks give about 5. */
export const MAX_UNPACK_RATIO = 200;
export const FREE_UNPACKED_BYTES = 256 * MEBIBYTE;

/** Solana's limit on an account's data, and so on a program. */
export const MAX_ACCOUNT_BYTES = 10 * MEBIBYTE;

/** Decoding base58 takes quadratic time. The largest transaction has 5,600 characters. */
export const MAX_BASE58_LENGTH = 16_384;
