// All that the RPC server needs of a chain. As in Agave, clients see only slots that have ended. A single node has no
// forks, so "processed", "confirmed" and "finalized" are all the last of those.

import type { Account, TransactionError, TransactionStatusMeta } from "#bindings";

export type Commitment = "processed" | "confirmed" | "finalized";

/** Selects accounts by their data, which it must not keep. */
export type DataFilter = (data: Uint8Array) => boolean;

export type KeyedAccount = [address: string, account: Account];

/** The accounts in one slot. The state that `Chain.read` passes is valid only during that call. */
export interface State {
  readonly slot: number;
  account(address: string): Account | null;
}

/** The account that a scan has reached. It, its `key` and its `data` are valid only until the visit returns. */
export interface ScannedAccount {
  readonly key: Uint8Array;
  readonly lamports: bigint;
  readonly data: Uint8Array;
  address(): string;
  copy(): Account;
}

/** What a transaction did, whether it was included or simulated. */
export interface ExecutedTransaction {
  fee: bigint;
  computeUnits: number;
  costUnits: number;
  logs: string[];
  returnData?: { programAddress: string; data: Uint8Array };
  meta: TransactionStatusMeta;
}

/** What a transaction would do if it ran next. It has no `meta` if it would not get to run. */
export interface SimulatedExecution
  extends Omit<ExecutedTransaction, "meta">,
    Partial<Pick<ExecutedTransaction, "meta">> {
  /** 0 if it would be included, else a `Reason`. */
  reason: number;
  err: TransactionError | null;
  slot: number;
  /** Its writable accounts afterwards, by address; null for one that would not exist. */
  accounts: Record<string, Account | null>;
}

/** The latest included transactions, numbered from 0 in ledger order. A returned buffer must not be kept. */
export interface TransactionHistory {
  /** How many were ever included, which is the number of the next. */
  readonly count: number;
  /** The oldest for which `wire` and `execution` are still known. Statuses may go back further. */
  readonly firstComplete: number;
  /** The number of the transaction with this first signature, or -1. */
  find(signature: Uint8Array): number;
  /** The first known transaction of `slot` or a later one; `count` if there is none. */
  firstFrom(slot: number): number;
  slot(number: number): number;
  error(number: number): TransactionError | null;
  signature(number: number): Buffer;
  wire(number: number): Buffer;
  execution(number: number): ExecutedTransaction;
}

export interface Chain {
  readonly genesis: { readonly slot: number; readonly leader?: string };
  readonly slotsPerEpoch: number;
  /** In blocks. */
  readonly maxBlockhashAge: number;
  /** Whether the chain checks signatures. */
  readonly sigverify: boolean;
  readonly openSlot: number;
  /** The state after the last slot that has ended. It can be read at any time. */
  readonly confirmed: State;
  readonly history: TransactionHistory;
  /** The oldest slot whose transactions are all complete in the history. */
  readonly firstAvailableSlot: number;

  /** The hash of the block in `slot`; for the slot before the first, the hash that the chain starts from. */
  blockhash(slot: number): string;
  isBlockhashValid(blockhash: string): boolean;
  /** The Clock sysvar's time in `slot`, in seconds. Null if the clock has been set since. */
  blockTime(slot: number): number | null;
  /** In lamports. */
  rentExemptMinimum(dataLength: number): number;

  /**
   * Calls `work`, which must be synchronous, while nothing writes to the accounts. Only a simulation needs the open
   * slot, and reading that pauses the workers.
   */
  read<T>(slot: "confirmed" | "open", work: (state: State) => T): Promise<T>;
  /**
   * Visits every account, or those of `owner`, in no order and in time slices. Slots go on meanwhile, but all
   * that it sees is of one ended slot, to which it resolves.
   */
  scan(visit: (account: ScannedAccount) => void, owner?: string): Promise<number>;
  /** Likewise, and keeps copies of those that `filter` accepts, in the order of their addresses. */
  select(owner: string, filter: DataFilter): Promise<{ slot: number; accounts: Iterable<KeyedAccount> }>;
  /** Whether the last block changed, created or removed the account. */
  hasChanged(address: string): boolean;
  /** Those of an owner's accounts that the last block changed or created. */
  changesOwnedBy(owner: string, filter: DataFilter): KeyedAccount[];
  /** `block` is called when a slot has ended, and `restore` when the chain has gone back to a snapshot. */
  observe(observer: { block(): void; restore?(): void }): void;

  /** Resolves once the chain has accepted the transaction for scheduling, which waits while it is full. */
  submit(wire: Uint8Array): Promise<void>;
  simulate(
    wire: Uint8Array,
    options: { sigverify: boolean; replaceBlockhash: boolean },
  ): Promise<SimulatedExecution>;
  /** A signed transfer from the faucet, not yet submitted. */
  signAirdrop(recipient: string, lamports: bigint, blockhash?: string): Uint8Array;
  /**
   * Resolves, in the order of the calls, once no crash can undo the slots that have ended by now. Await it before
   * sending any reply or notification.
   */
  durable(): Promise<void>;
}

/** This node and its peers. */
export interface ClusterInfo {
  readonly identity: string;
  /** This node's. A chain that began as a produced ledger lacks both accounts. */
  readonly voteAccount: string;
  readonly stakeAccount: string;
  /** The wallet that pays airdrops. */
  readonly faucet: string;
  /** Ringpack's version. */
  readonly version: string;
  leaderOf(slot: number): string;
  /** As `getClusterNodes` returns them. */
  nodes(): object[];
}
