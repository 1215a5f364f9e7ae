// One line of a ledger for each kind of record, newline included. Addresses and hashes need no JSON escapes.

import { type Account, changedParameters, MAINNET_ENTRY_BYTES } from "#bindings";
import { formatArrival } from "./arrival.js";
import {
  type BlockEnd,
  LEDGER_VERSION,
  type LedgerHeader,
  type LedgerRecord,
  type Recorded,
} from "./records.js";

function toBase64(bytes: Uint8Array, offset = 0, length = bytes.length - offset): string {
  const buffer = Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  return buffer.toString("base64", offset, offset + length);
}

export function formatHeader(header: LedgerHeader): string {
  const { rules, slot, blockhashes, leader, limits, anyBlockhash, sigverify, served } = header;
  const record = {
    ledger: LEDGER_VERSION,
    rules,
    slot,
    blockhashes,
    leader,
    limits: limits && {
      blockCost: limits.blockCost,
      accountCost: limits.accountCost,
      allocatedBytes: limits.allocatedBytes,
      entryBytes: [MAINNET_ENTRY_BYTES, Infinity].includes(limits.entryBytes ?? Infinity)
        ? undefined
        : limits.entryBytes,
    },
    ...changedParameters(header),
    wallClock: header.wallClock ? true : undefined,
    anyBlockhash: anyBlockhash ? true : undefined,
    fetchedAtSlot: header.fetchedAtSlot,
    sigverify: sigverify === false ? false : undefined,
    served: served ? true : undefined,
  };
  return `${JSON.stringify(record)}\n`;
}

/** As `solana account --output json-compact` prints it. */
export function formatAccount(address: string, account: Account): string {
  const { lamports, data, owner, executable, rentEpoch } = account;
  return (
    `{"pubkey":"${address}","account":{"lamports":${lamports},"data":["${toBase64(data)}","base64"],` +
    `"owner":"${owner}","executable":${executable},"rentEpoch":${rentEpoch},"space":${data.length}}}\n`
  );
}

export function formatProgram(address: string, elf: Uint8Array): string {
  return `{"program":"${address}","elf":"${toBase64(elf)}"}\n`;
}

/** Quickest when `bytes` is a `Buffer`, such as one made once over a whole arena. */
export function formatTransaction(
  bytes: Uint8Array,
  offset?: number,
  length?: number,
  atMs?: number,
): string {
  return `{"transaction":"${toBase64(bytes, offset, length)}"${formatArrival(atMs)}}\n`;
}

/** With its outcome on the cluster, if that is known. */
export function formatFetchedTransaction(bytes: Uint8Array, recorded: Recorded | undefined): string {
  const outcome = recorded && { err: recorded.err, computeUnits: recorded.computeUnits };
  return `${JSON.stringify({ transaction: toBase64(bytes), recorded: outcome })}\n`;
}

export function formatBundle(transactions: readonly Uint8Array[], atMs?: number): string {
  return `{"bundle":[${transactions.map((bytes) => `"${toBase64(bytes)}"`)}]${formatArrival(atMs)}}\n`;
}

export function formatSlot(slot: number): string {
  return `{"slot":${slot}}\n`;
}

export function formatBlockEnd({ slot, blockhash, stateHash, transactionsHash }: BlockEnd): string {
  return `${JSON.stringify({ slot, blockhash, stateHash, transactionsHash })}\n`;
}

/** Recorded transactions are never written, and give no text. */
export function formatRecord(record: LedgerRecord): string {
  switch (record.kind) {
    case "header":
      return formatHeader(record);
    case "account":
      return formatAccount(record.address, record.account);
    case "program":
      return formatProgram(record.address, record.elf);
    case "slot":
      return formatSlot(record.slot);
    case "transaction":
      return formatTransaction(record.bytes, 0, record.bytes.length, record.atMs);
    case "bundle":
      return formatBundle(record.transactions, record.atMs);
    case "blockEnd":
      return formatBlockEnd(record);
    default:
      return "";
  }
}

/** Where the lines of a ledger go. */
export interface TextOutput {
  write(text: string): void;
}
