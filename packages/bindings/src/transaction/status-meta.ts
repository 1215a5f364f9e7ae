// What RPC reports of an executed transaction besides its logs. Only the worker that ran it knows this. It is sent
// and stored as one JSON array, which costs far less than the objects that it stands for.

/** An initialized token account among a transaction's keys. `head` is its mint, owner and amount, in base64. */
export type TokenBalance = [keyIndex: number, program: string, head: string, decimals: number];

/** A cross-program invocation. Its data is in base64. */
export type InnerInstruction = [
  programIndex: number,
  keyIndexes: number[],
  data: string,
  stackHeight: number,
];

export interface TransactionStatusMeta {
  /** Lamports in decimal, by key index. */
  preBalances: string[];
  postBalances: string[];
  preTokenBalances: TokenBalance[];
  postTokenBalances: TokenBalance[];
  /** The keys that its lookups resolved to, in base64, the writable ones first. */
  lookedUpKeys: string;
  /** By top-level instruction. */
  innerInstructions: InnerInstruction[][];
  loadedAccountsDataSize: number;
}

const FIELDS = [
  "preBalances",
  "postBalances",
  "preTokenBalances",
  "postTokenBalances",
  "lookedUpKeys",
  "innerInstructions",
  "loadedAccountsDataSize",
] as const;

export const formatStatusMeta = (meta: TransactionStatusMeta): string =>
  JSON.stringify(FIELDS.map((name) => meta[name]));

/** @param values the result of `formatStatusMeta`, after `JSON.parse` */
export function readStatusMeta(values: unknown[]): TransactionStatusMeta {
  const meta: Partial<Record<keyof TransactionStatusMeta, unknown>> = {};
  for (let at = 0; at < FIELDS.length; at++) meta[FIELDS[at]] = values[at];
  return meta as TransactionStatusMeta;
}

const TokenAccount = { STATE: 108, SIZE: 165, EXTENDED_TYPE: 2, MULTISIG_SIZE: 355 };

const Mint = { INITIALIZED: 45, SIZE: 82, EXTENDED_TYPE: 1 };

/** Whether data that a token program owns is an initialized mint. */
export function isMintData(data: Uint8Array): boolean {
  const isExtended =
    data.length !== TokenAccount.MULTISIG_SIZE && data[TokenAccount.SIZE] === Mint.EXTENDED_TYPE;
  return (data.length === Mint.SIZE || isExtended) && data[Mint.INITIALIZED] === 1;
}

/** Whether data that a token program owns is an initialized token account, and not a mint or a multisig. */
export function isTokenAccountData(data: Uint8Array): boolean {
  const { SIZE, STATE, EXTENDED_TYPE, MULTISIG_SIZE } = TokenAccount;
  const isExtended = data.length !== MULTISIG_SIZE && data[SIZE] === EXTENDED_TYPE;
  return (data.length === SIZE || isExtended) && data[STATE] !== 0;
}
