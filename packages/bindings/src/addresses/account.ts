/** An account's whole state. An account with no lamports does not exist. */
export interface Account {
  lamports: bigint;
  data: Uint8Array;
  /** The owning program's address, in base58. */
  owner: string;
  /** Whether the account is a program. */
  executable: boolean;
  rentEpoch: bigint;
}
