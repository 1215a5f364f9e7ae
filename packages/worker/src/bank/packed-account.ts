// An account as a run of words outside the store's table: in a snapshot, a checkpoint, or the result of a scan.
// Checkpoint files hold this layout, so a change to it needs a new checkpoint format number.

/** What an account holds besides lamports and rent epoch. */
export interface AccountBody {
  data: Uint8Array;
  owner: Uint8Array;
  executable: boolean;
}

/** The body of a wallet, and of an account that does not exist. */
export const PLAIN_BODY: AccountBody = {
  data: new Uint8Array(0),
  owner: new Uint8Array(32),
  executable: false,
};

/** An account's shape is its data length with two flags, and so 0 for a plain body. */
export const EXECUTABLE = 1 << 30;
export const NON_SYSTEM_OWNER = 1 << 29;
export const LENGTH_MASK = NON_SYSTEM_OWNER - 1;

/** Unless the shape is 0, the owner follows it, and then the data, padded to a word. */
export const Packed = {
  KEY: 0,
  BALANCE: 8,
  COST_LOW: 12,
  COST_HIGH: 13,
  SHAPE: 14,
  OWNER: 15,
  DATA: 23,
} as const;

export const packedWords = (shape: number): number =>
  shape === 0 ? Packed.OWNER : Packed.DATA + Math.ceil((shape & LENGTH_MASK) / 4);

/** Views into `packed`. */
export function packedBody(packed: Int32Array, at: number): AccountBody {
  const shape = packed[at + Packed.SHAPE];
  if (shape === 0) return PLAIN_BODY;
  const start = packed.byteOffset + 4 * at;
  return {
    data: new Uint8Array(packed.buffer, start + 4 * Packed.DATA, shape & LENGTH_MASK),
    owner: new Uint8Array(packed.buffer, start + 4 * Packed.OWNER, 32),
    executable: (shape & EXECUTABLE) !== 0,
  };
}
