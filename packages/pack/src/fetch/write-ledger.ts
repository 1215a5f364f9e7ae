import { setImmediate } from "node:timers/promises";
import { type Account, Address } from "#bindings";
import {
  Field,
  formatAccount,
  formatFetchedTransaction,
  formatHeader,
  formatSlot,
  type LedgerHeader,
  readAccount,
  type TextOutput,
  type Warn,
} from "#ledger";
import { bankOfHeader } from "#runtime";
import { ClusterAccounts, readClusterStart } from "#runtime/cloning";
import { parseReply, type RpcClient } from "#tpu";
import { clockAccount } from "#worker";
import { type FetchedTransaction, readResult } from "./fetched-transaction.js";
import type { Reply } from "./history-reader.js";
import { PastState } from "./past-state.js";
import type { SavedReplies } from "./saved-replies.js";

/** Fetched and saved together. Some may be programs of 10 MiB. */
const ACCOUNTS_AT_ONCE = 400;
const ACCOUNT = "account ";
/** Block times are whole seconds, so a Clock that is off by one may be right. */
const CLOCK_TOLERANCE_SECONDS = 1;

export interface LedgerSource {
  readonly rpc: RpcClient;
  readonly saved: SavedReplies;
  readonly replies: readonly Reply[];
  readonly votes: boolean;
  readonly warn: Warn;
  onAccounts(done: number, total: number): void;
}

export interface LedgerCounts {
  transactions: number;
  votes: number;
  /** Besides programs and their data. */
  accounts: number;
  programs: number;
  /** The slot at which accounts were read. */
  stateSlot: number;
}

interface Part {
  slot: number;
  blockTime: number | undefined;
  transactions: FetchedTransaction[];
}

async function* readParts({ rpc, saved, replies, votes, warn }: LedgerSource): AsyncGenerator<Part> {
  for (const { key, slot } of replies) {
    const result = parseReply(saved.get(key) as string)?.result;
    const { blockTime, transactions } = readResult(result, `the ${key} from ${rpc.origin}`, warn);
    yield { slot, blockTime, transactions: transactions.filter(({ isVote }) => votes || !isVote) };
    // Signals are handled between turns of the event loop.
    await setImmediate();
  }
}

async function fetchAccounts(
  cluster: ClusterAccounts,
  addresses: string[],
  { saved, onAccounts }: LedgerSource,
): Promise<void> {
  const missing = addresses.filter((address) => !saved.has(ACCOUNT + address));
  while (missing.length > 0) {
    onAccounts(addresses.length - missing.length, addresses.length);
    const batches = missing.splice(0, ACCOUNTS_AT_ONCE).map(async (address) => {
      // Program data comes before its program, so a saved program always has its data.
      for (const [found, account] of await cluster.get(address))
        saved.set(ACCOUNT + found, account ? formatAccount(found, account) : "null");
    });
    const failed = (await Promise.allSettled(batches)).find((batch) => batch.status === "rejected");
    if (failed) throw failed.reason;
  }
}

function savedAccount(saved: SavedReplies, address: string): Account | null {
  const record = parseReply(saved.get(ACCOUNT + address) ?? "null");
  return record && readAccount(new Field(record).get("account"));
}

function warnOfClosed({ closed }: PastState, warn: Warn): void {
  const some = (addresses: string[]): string =>
    addresses.slice(0, 3).join(", ") + (addresses.length > 3 ? ` and ${addresses.length - 3} more` : "");
  if (closed.tables.length > 0)
    warn(
      `closed lookup tables were rebuilt from the addresses that the transactions loaded: ${some(closed.tables)}`,
    );
  if (closed.accounts.length > 0)
    warn(
      `accounts that have since been closed start as wallets, since any owner and data are lost: ${some(closed.accounts)}`,
    );
}

/** Fetches the accounts that the saved transactions use, and writes all as one ledger. */
export async function writeLedger(output: TextOutput, source: LedgerSource): Promise<LedgerCounts> {
  const { rpc, saved, replies, warn } = source;
  const firstSlot = replies[0].slot;
  const past = new PastState(firstSlot);
  let unixTime: number | undefined;
  for await (const { blockTime, transactions } of readParts(source)) {
    unixTime ??= blockTime;
    for (const transaction of transactions) past.note(transaction);
  }

  const cluster = new ClusterAccounts(rpc);
  const start = await readClusterStart(cluster);
  const lastSlot = replies[replies.length - 1].slot;
  // A node behind a load balancer may not have reached the last block yet.
  const stateSlot = Math.max(start.slot - 1, lastSlot);
  cluster.firstSlot = stateSlot;
  await fetchAccounts(cluster, past.addresses, source);

  const header: LedgerHeader = {
    slot: firstSlot,
    blockhashes: [],
    // This chain's blockhashes are its own, and the cluster has already checked each transaction's.
    anyBlockhash: true,
    lamportsPerByte: start.lamportsPerByte,
    slotsPerEpoch: start.slotsPerEpoch,
    unixTime: unixTime ?? start.unixTime,
    fetchedAtSlot: stateSlot,
  };
  output.write(formatHeader(header));
  const counts: LedgerCounts = { transactions: 0, votes: 0, accounts: 0, programs: 0, stateSlot };
  for (const address of saved
    .keys(ACCOUNT)
    .map((key) => key.slice(ACCOUNT.length))
    .sort()) {
    const account = past.atStart(address, savedAccount(saved, address));
    if (account === null) continue;
    output.write(formatAccount(address, account));
    if (account.executable) counts.programs++;
    else if (account.owner !== Address.UPGRADEABLE_LOADER) counts.accounts++;
  }

  const bank = bankOfHeader(header);
  let [openSlot, secondsAhead] = [firstSlot, 0n];
  for await (const { slot, blockTime, transactions } of readParts(source)) {
    if (transactions.length > 0 && slot > openSlot) {
      openSlot = slot;
      output.write(formatSlot(slot));
      const clock = bank.time().clockAt(slot);
      const ahead = blockTime === undefined ? secondsAhead : BigInt(blockTime) - clock.unixTimestamp;
      if (Math.abs(Number(ahead - secondsAhead)) > CLOCK_TOLERANCE_SECONDS) {
        secondsAhead = ahead;
        const unixTimestamp = clock.unixTimestamp + ahead;
        output.write(
          formatAccount(Address.CLOCK_SYSVAR, clockAccount(bank.genesis, { ...clock, unixTimestamp })),
        );
      }
    }
    for (const transaction of transactions) {
      for (const change of past.changesBefore(transaction, slot, (address) => savedAccount(saved, address)))
        output.write(formatAccount(...change));
      output.write(formatFetchedTransaction(transaction.bytes, transaction.recorded));
      counts.transactions++;
      if (transaction.isVote) counts.votes++;
    }
  }
  warnOfClosed(past, warn);
  return counts;
}
