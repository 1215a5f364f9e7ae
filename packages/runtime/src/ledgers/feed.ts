import { setTimeout as sleep } from "node:timers/promises";
import { type Account, decodeBase58 } from "#bindings";
import { type Batches, InputError, type InputRecord, isState, type StateRecord } from "#ledger";
import { accountsOfProgram, type Bank, MAX_BLOCKHASH_AGE } from "#worker";
import type { Engine } from "../engine/engine.js";
import type { Ticket } from "../engine/pending-transactions.js";
import { warnIfIgnored, warnOfLaterClock } from "./ignored-accounts.js";

/** A wait for the clock notices this soon that the engine is closing. */
const MAX_SLEEP_MS = 100;

/** Where program data has its optional upgrade authority. */
const UPGRADE_AUTHORITY = 12;

/** The accounts that a record sets. */
export async function accountsOf(record: StateRecord, { genesis }: Bank): Promise<[string, Account][]> {
  try {
    const accounts: [string, Account][] =
      record.kind === "account"
        ? [[record.address, record.account]]
        : await accountsOfProgram(record.address, record.elf, genesis);
    if (record.kind === "program" && record.authority) {
      const [[, programData]] = accounts;
      programData.data.set([1, ...decodeBase58(record.authority)], UPGRADE_AUTHORITY);
    }
    for (const [address, account] of accounts) warnIfIgnored(record, address, account);
    return accounts;
  } catch (error) {
    throw error instanceof TypeError ? new InputError(error.message, record) : error;
  }
}

/** Reads a stream of records in two steps: the starting state into a bank, then the rest into an engine. */
export class Feed {
  private batch: InputRecord[] = [];
  private next = 0;
  /** Records that arrive up to this time are due. */
  private dueMs = 0;
  /** Set once the last record has been read. */
  isAtEnd = false;

  constructor(private readonly batches: Batches) {}

  /** A feed of records that are already in memory. */
  static of(records: InputRecord[]): Feed {
    async function* batches(): Batches {
      yield records;
    }
    return new Feed(batches());
  }

  /** The next record, which stays unread; undefined at the end. */
  async peek(): Promise<InputRecord | undefined> {
    while (this.next === this.batch.length) {
      const { done, value } = await this.batches.next();
      this.isAtEnd = done === true;
      if (done) return undefined;
      this.batch = value;
      this.next = 0;
    }
    return this.batch[this.next];
  }

  /** Skips the header, and sets the accounts and programs that come before anything else. */
  async loadStart(bank: Bank): Promise<void> {
    for (
      let record = await this.peek();
      record !== undefined;
      record = this.batch[++this.next] ?? (await this.peek())
    ) {
      if (record.kind === "account") {
        warnIfIgnored(record, record.address, record.account);
        if (bank.state.rules.clockKeepsFields) warnOfLaterClock(record, bank.slot);
        bank.setAccount(record.address, record.account);
      } else if (record.kind === "program") {
        for (const entry of await accountsOf(record, bank)) bank.setAccount(...entry);
      } else if (record.kind !== "header") return;
    }
  }

  /** Submits the rest, waiting for room and for the engine's clock. Stops early if the engine is closing. */
  async into(engine: Engine, ticket?: Ticket): Promise<void> {
    if (engine.slotMs === 0) this.dueMs = Infinity;
    while (!engine.isClosing && (await this.peek()) !== undefined) {
      const wait = this.submitBatch(engine, ticket);
      if (wait !== undefined) await wait;
    }
  }

  /** The batches that are left, for a caller that reads them itself. */
  async *rest(): Batches {
    while ((await this.peek()) !== undefined) {
      const unread = this.batch.slice(this.next);
      this.next = this.batch.length;
      yield unread;
    }
  }

  /** Does not wait: a read from a silent pipe may never return. */
  close(): void {
    this.batches.return(undefined).catch(() => {});
  }

  /** Submits records until the batch ends, or one has to be waited for. */
  private submitBatch(engine: Engine, ticket: Ticket | undefined): Promise<void> | undefined {
    let wait: Promise<void> | undefined;
    for (const { batch } = this; wait === undefined && this.next < batch.length; this.next++) {
      const record = batch[this.next];
      if (this.dueMs !== Infinity && "atMs" in record && (record.atMs ?? 0) > this.dueMs)
        return this.waitUntil(engine, record.atMs ?? 0);
      if (record.kind === "transaction") wait = engine.submit(record.bytes, ticket);
      else if (record.kind === "recorded") wait = engine.submit(record.bytes, record);
      else if (record.kind === "bundle")
        wait = engine.submitBundle(
          record.transactions,
          ticket && new Array(record.transactions.length).fill(ticket),
        );
      else if (record.kind === "slot" && engine.slotMs > 0) wait = waitForSlot(engine, record);
      else if (record.kind === "slot" || isState(record)) wait = applyWhenDrained(engine, record);
    }
    return wait;
  }

  private async waitUntil(engine: Engine, atMs: number): Promise<void> {
    for (this.dueMs = engine.clockMs; this.dueMs < atMs && !engine.isClosing; this.dueMs = engine.clockMs)
      await sleep(Math.min(atMs - this.dueMs, MAX_SLEEP_MS));
  }
}

/** A gap that no blockhash outlives is skipped: a ledger may start far from the slot of its header. */
async function waitForSlot(engine: Engine, record: { kind: "slot"; slot: number }): Promise<void> {
  const { bank, slotMs } = engine;
  if (record.slot - bank.slot > MAX_BLOCKHASH_AGE) return applyWhenDrained(engine, record);
  while (bank.slot < record.slot && !engine.isClosing)
    await sleep(Math.min(slotMs - (engine.clockMs % slotMs), MAX_SLEEP_MS));
}

/** A slot, account or program record takes effect only after every transaction before it. */
async function applyWhenDrained(
  engine: Engine,
  record: StateRecord | { kind: "slot"; slot: number },
): Promise<void> {
  await engine.drain();
  if (engine.isClosing) return;
  if (record.kind !== "slot") await engine.setAccounts(await accountsOf(record, engine.bank));
  else if (record.slot > engine.bank.slot) await engine.endSlot(record.slot);
}
