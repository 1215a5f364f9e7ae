// What a node keeps in its ledger's checkpoint, and when it writes one.

import { Address } from "#bindings";
import type { Checkpoint, Journal, Section } from "#ledger";
import { inSlices } from "#rpc";
import {
  AccountList,
  type Bank,
  type BankCopy,
  type Block,
  loadAccounts,
  loadStatuses,
  packAccount,
  packStatuses,
} from "#worker";
import type { Observer } from "../results/observer.js";
import { VERSION } from "../version.js";
import type { History } from "./history.js";

/** Changes with the layout of any section. */
const FORMAT = `1 ${VERSION}`;
const Kind = { SUMMARY: 2, ACCOUNTS: 3, STATUSES: 4, BLOCK_TIMES: 5, HISTORY: 6 } as const;

/** One is due when the ledger has grown by this much, and by a 64th of the checkpoint's size. */
const MIN_GROWTH_BYTES = 64 * 1024;
const MIN_PAUSE_MS = 1000;
/** Writing takes at most a twentieth of the time. */
const PAUSE_FACTOR = 19;
const MAX_SECTION_WORDS = 2 ** 18;

interface Summary {
  format: string;
  /** The slot in which the ledger goes on. */
  slot: number;
  stateHash: string;
  /** The history's capacity, if it has had to forget anything. */
  fullHistory?: number;
}

const sectionOf = (kind: number, { buffer, byteOffset, byteLength }: ArrayBufferView): Section => ({
  kind,
  bytes: new Uint8Array(buffer, byteOffset, byteLength),
});
const wordsOf = (bytes: Uint8Array): Int32Array =>
  new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);

/** Fills a new bank and an empty history. Throws if the checkpoint is damaged, or does not give its state hash. */
export async function loadCheckpoint(checkpoint: Checkpoint, bank: Bank, history: History): Promise<void> {
  let summary: Summary | undefined;
  const statuses: Uint8Array[] = [];
  for await (const { kind, bytes } of checkpoint.sections()) {
    if (summary === undefined) {
      summary = JSON.parse(Buffer.from(bytes).toString()) as Summary;
      if (summary.format !== FORMAT) throw new Error("another version of Ringpack wrote it");
      if (history.capacity > (summary.fullHistory ?? Infinity))
        throw new Error("it holds less than --history asks for");
      if (summary.slot - 1 > bank.slot) bank.advanceTo(summary.slot - 1);
    } else if (kind === Kind.ACCOUNTS) loadAccounts(bank, wordsOf(bytes));
    else if (kind === Kind.STATUSES) statuses.push(bytes);
    else if (kind === Kind.BLOCK_TIMES) history.times.load(new Float64Array(bytes.buffer));
    else if (kind === Kind.HISTORY) history.load(bytes as Buffer);
  }
  if (summary === undefined) throw new Error("it is empty");
  loadStatuses(bank, wordsOf(Buffer.concat(statuses)));
  bank.advanceTo(summary.slot);
  if (bank.stateHash() !== summary.stateHash)
    throw new Error("its accounts are not those that the ledger recorded");
}

/** Writes checkpoints while the node runs, in time slices. It must observe blocks after the journal has been given them. */
export class CheckpointWriter implements Observer {
  /** Real time moves the Clock in empty slots too, which the ledger leaves out. All other state matches the ledger. */
  private recorded: { clock: Int32Array; stateHash: string };
  private writing: Promise<void> | undefined = undefined;
  private notBeforeMs = 0;

  /** `bank` must be as the ledger leaves it. */
  constructor(
    private readonly bank: Bank,
    private readonly copy: BankCopy,
    private readonly history: History,
    private readonly journal: Journal,
  ) {
    this.recorded = this.readRecorded();
  }

  block({ slot }: Block): void {
    const { lastBlock, checkpoint } = this.journal;
    if (lastBlock === slot) this.recorded = this.readRecorded();
    const isDue = checkpoint.uncoveredBytes >= Math.max(MIN_GROWTH_BYTES, checkpoint.size / 64);
    if (!isDue || this.writing || performance.now() < this.notBeforeMs) return;
    const start = performance.now();
    this.writing = this.write().then(() => {
      const now = performance.now();
      this.notBeforeMs = now + Math.max(MIN_PAUSE_MS, PAUSE_FACTOR * (now - start));
      this.writing = undefined;
    });
  }

  /** Waits for a write that is under way. With `writesLast`, the engine must have closed without a failure. */
  async close(writesLast: boolean): Promise<void> {
    await this.writing;
    if (writesLast && !this.journal.checkpoint.isCurrent) await this.write();
  }

  private readRecorded(): CheckpointWriter["recorded"] {
    return { clock: packAccount(this.bank, Address.CLOCK_SYSVAR), stateHash: this.bank.stateHash() };
  }

  /** Nothing may have happened in the open slot. All that later slots would change is taken before the first wait. */
  private async write(): Promise<void> {
    const { bank, history, journal } = this;
    const { checkpoint, resumeSlot: slot } = journal;
    const { clock, stateHash } = this.recorded;
    const [prefix, count, times, statuses] = [
      checkpoint.ledgerEnd,
      history.count,
      history.times.pack(),
      packStatuses(bank),
    ];
    const accounts = new AccountList();
    const scan = this.copy.scan((account) => account.addTo(accounts));
    scan.next();

    function* sections(): Generator<Section> {
      const fullHistory = history.firstComplete > 0 ? history.capacity : undefined;
      const summary: Summary = { format: FORMAT, slot, stateHash, fullHistory };
      yield sectionOf(Kind.SUMMARY, Buffer.from(JSON.stringify(summary)));
      for (const packed of [...accounts.packed(), clock]) yield sectionOf(Kind.ACCOUNTS, packed);
      for (let at = 0; at < statuses.length; at += MAX_SECTION_WORDS)
        yield sectionOf(Kind.STATUSES, statuses.subarray(at, at + MAX_SECTION_WORDS));
      yield sectionOf(Kind.BLOCK_TIMES, times);
      for (const bytes of history.pack(count)) yield sectionOf(Kind.HISTORY, bytes);
    }
    try {
      await inSlices(scan);
      await journal.synced;
    } catch {
      // The journal has failed, which stops the node, or memory is short. The earlier checkpoint still holds.
      return;
    }
    await inSlices(checkpoint.write(prefix, sections()));
  }
}
