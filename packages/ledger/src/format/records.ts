import type { Account, BlockLimits, ChainParameters, Failure, TransactionError } from "#bindings";
import type { Place } from "../errors/input-error.js";

/** The version of the ledger format that this release writes, and the newest that it reads. */
export const LEDGER_VERSION = 1;

/** Later slots must still be exact in a double. */
export const MAX_SLOT = 2 ** 52;

/** The rules of a produced ledger whose header names none. */
export const UNNAMED_RULES = 1;

/** The state that a ledger starts from. */
export interface LedgerHeader extends ChainParameters {
  /** The version of the chain's rules that produced the ledger. A produced ledger without it has `UNNAMED_RULES`. */
  rules?: number;
  slot: number;
  /** Valid at `slot`, and ageing from there. */
  blockhashes: string[];
  /** Credited its fees at the end of each slot. */
  leader?: string;
  limits?: BlockLimits;
  /** Blockhashes that nothing lists are accepted too. */
  anyBlockhash?: boolean;
  /** The chain began at the machine's time, and catches up with it when it is resumed. */
  wallClock?: boolean;
  /** `pack fetch` made the file, and read its accounts at this slot of the cluster. */
  fetchedAtSlot?: number;
  /** False in a ledger that was produced without checking signatures. */
  sigverify?: boolean;
  /** `pack serve` made the file, and may continue it. Readers ignore it: only the journal checks for it. */
  served?: boolean;
  /** The input is a banking trace, and nothing gives it accounts. No file holds this. */
  stateless?: boolean;
}

/** The record that closes a block of a produced ledger. */
export interface BlockEnd {
  slot?: number;
  blockhash: string;
  stateHash: string;
  transactionsHash?: string;
}

/** What an RPC node recorded of a transaction's execution. */
export interface Recorded {
  /** A `getBlock` reply does not hold its own slot, so its transactions have none. */
  slot?: number;
  /** False when the bytes are a stand-in, which no signature covers: skip verification. */
  signed: boolean;
  /** The addresses that its lookups resolved to, 32 bytes each, writable ones first. */
  lookedUp: Uint8Array;
  computeUnits?: number;
  costUnits?: number;
  fee?: bigint;
  err: TransactionError | null;
  failure: Failure | null;
  logs?: string[];
}

/** When a transaction or a bundle arrives. Without a time, it arrives with the one before it. */
export interface Arrival {
  /** Milliseconds from the start of the first slot. */
  atMs?: number;
}

/** One record of a ledger, or a transaction of a saved RPC reply. */
export type LedgerRecord =
  | ({ kind: "header" } & LedgerHeader)
  | { kind: "account"; address: string; account: Account }
  /** Only a flag gives an upgrade `authority`. */
  | { kind: "program"; address: string; elf: Uint8Array; authority?: string }
  | ({ kind: "transaction"; bytes: Uint8Array; recordedErr?: TransactionError | null } & Arrival)
  | ({ kind: "bundle"; transactions: Uint8Array[] } & Arrival)
  | { kind: "slot"; slot: number }
  | ({ kind: "blockEnd" } & BlockEnd)
  | { kind: "recorded"; bytes: Uint8Array; recorded: Recorded };

/** A record and its place in a file. Its bytes are never overwritten, so they may be kept. */
export type InputRecord = Place & LedgerRecord;

/** A stream of records, in batches. */
export type Batches = AsyncGenerator<InputRecord[]>;

/** A record that sets accounts. */
export type StateRecord = Extract<InputRecord, { kind: "account" | "program" }>;

export const isState = (record: InputRecord): record is StateRecord =>
  record.kind === "account" || record.kind === "program";
