import type { Account, ErrorCode } from "#bindings";
import {
  type BlockEnd,
  describePlace,
  InputError,
  type InputRecord,
  type LedgerHeader,
  type Place,
  type StateRecord,
  TransactionsHash,
  UNNAMED_RULES,
} from "#ledger";
import { Bank, type Block, type HostOptions, type WorkerOptions } from "#worker";
import { accountsOf, type Feed } from "../ledgers/feed.js";
import { BlockScheduler, type ReplayListener } from "./block-scheduler.js";
import { BankFork } from "./fork.js";
import { RecordQueue } from "./record-queue.js";
import type { ReplayError } from "./replay-error.js";
import { ReplayWorkerPool } from "./replay-worker-pool.js";

/** Reading waits for the workers after this many transactions, so that a block of any size takes bounded memory. */
const READ_AHEAD = 65_536;
/** Checking this many signatures takes about as long as hashing what a full block has changed. */
const VERIFIED_EARLY = 1024;

/** `sigverify` is true unless given, whatever the header says. `onOutcome` gets a transaction's index in its block. */
export interface LedgerReplayOptions
  extends WorkerOptions,
    Pick<HostOptions, "compileTally">,
    ReplayListener {
  /** An account record inside a block has taken effect. */
  onAccount?(address: string, account: Account, slot: number): void;
  /** A block has been verified. No worker uses `bank` during the call. */
  onBlock?(block: Block, bank: Bank): void;
  /** Brings the new bank to where the records after the header start. */
  loadStart?(bank: Bank): Promise<void>;
  /** Ends the replay, which rejects with the signal's reason. */
  signal?: AbortSignal;
}

export interface ReplayedLedger {
  /**
   * No longer used by any worker, and open in the slot after the last block, or in a later one that the ledger names.
   */
  bank: Bank;
  header: LedgerHeader;
  transactions: number;
  /** Blocks that hold a transaction. */
  slots: number;
}

/** The ledger does not verify. The message names the place and the slot. */
export class LedgerMismatch extends Error {
  override readonly name = "LedgerMismatch";
  readonly code: ErrorCode = "ERR_REPLAY_FAILED";

  constructor(problem: string, place: Place, cause?: ReplayError) {
    super(`${describePlace(place)}: ${problem}`, cause && { cause });
  }
}

function notProduced(evidence: string, place: Place): InputError {
  return new InputError(
    `this is not a produced ledger (${evidence}); make one with \`pack run FILE --out PRODUCED\``,
    place,
  );
}

interface OpenBlock {
  scheduler: BlockScheduler;
  /** The line of each transaction. */
  lines: number[];
}

class LedgerReplay {
  transactions = 0;
  slots = 0;
  /** A slot record has come since the last block end. */
  private isInSlot = false;
  private block: OpenBlock | undefined = undefined;
  private readonly hash = new TransactionsHash();
  /** The writer always states the limits; a ledger without them has to show a block end first. */
  private isProduced: boolean;
  private last: Place;

  constructor(
    private readonly pool: ReplayWorkerPool,
    private readonly fork: BankFork,
    private readonly header: LedgerHeader & Place,
    private readonly records: RecordQueue,
    private readonly options: LedgerReplayOptions,
  ) {
    this.last = header;
    this.isProduced = header.limits !== undefined;
  }

  async run(): Promise<void> {
    const { records } = this;
    while (await records.wait()) {
      this.options.signal?.throwIfAborted();
      for (let record = records.shift(); record !== undefined; record = records.shift()) {
        const wait = this.take(record);
        if (wait !== undefined) await wait;
      }
    }
    const { last } = this;
    if (!this.isProduced) throw notProduced("it has no block end", { file: last.file, line: 0 });
    if (this.block) throw this.unclosed(this.block, "the file ends here, so it was cut short", last);
  }

  private take(record: InputRecord): Promise<unknown> | undefined {
    this.last = record;
    if (record.kind === "slot") {
      this.enterSlot(record.slot, record);
      return undefined;
    }
    if (!this.isInSlot) throw this.misplaced("this record stands outside any block", record);
    this.block ??= this.open();
    const { block } = this;
    if (record.kind === "transaction") return this.schedule(block, record.bytes, record.line);
    if (record.kind === "blockEnd") return this.close(block, record);
    if (record.kind === "account" || record.kind === "program") return this.setAccounts(block, record);
    throw this.misplaced(`a block cannot hold a ${record.kind} record`, record);
  }

  // A live leader also records slots that stay empty, and those have no block end.
  private enterSlot(slot: number, place: Place): void {
    if (this.block) throw this.unclosed(this.block, `slot ${slot} starts here`, place);
    const { bank } = this.fork;
    if (slot < bank.slot)
      throw this.misplaced(`slot ${slot} is out of order: the next can be ${bank.slot} or later`, place);
    if (slot > bank.slot) bank.advanceTo(slot);
    this.isInSlot = true;
  }

  private open(): OpenBlock {
    const { pool, fork, options } = this;
    return { scheduler: new BlockScheduler(pool, { slot: fork.slot, fork }, options), lines: [] };
  }

  // After an abort the block is still read to its end, which tells a bad block from a file that is cut short.
  private schedule({ scheduler, lines }: OpenBlock, bytes: Uint8Array, line: number) {
    this.hash.add(bytes);
    scheduler.scheduleExecution(bytes, lines.length);
    return lines.push(line) % READ_AHEAD === 0 ? scheduler.pauseForRecentBlockhash() : undefined;
  }

  private async setAccounts({ scheduler }: OpenBlock, record: StateRecord) {
    const accounts = await accountsOf(record, this.fork.bank);
    if ((await scheduler.pauseForRecentBlockhash()).aborted) return;
    for (const [address, account] of accounts) {
      this.fork.bank.setAccount(address, account);
      this.options.onAccount?.(address, account, scheduler.context.slot);
    }
  }

  private async close({ scheduler, lines }: OpenBlock, end: BlockEnd & Place): Promise<void> {
    void this.records.readAhead(VERIFIED_EARLY);
    const { error, transactions } = await scheduler.waitForTermination();
    if (error) throw this.explain(error, error.index === null ? end : { ...end, line: lines[error.index] });
    const { bank } = this.fork;
    const block = this.fork.lastBlock as Block;
    const { slot, blockhash } = block;
    const transactionsHash = this.hash.finish();
    this.block = undefined;
    this.isInSlot = false;
    this.isProduced = true;
    this.startNextBlock();
    const found = { slot, blockhash, stateHash: bank.stateHash(), transactionsHash };
    const differences = (Object.keys(found) as (keyof BlockEnd)[])
      .filter((key) => end[key] !== undefined && end[key] !== found[key])
      .map(
        (key) => `\n  ${key}: recorded ${JSON.stringify(end[key])}, replayed ${JSON.stringify(found[key])}`,
      );
    if (differences.length > 0)
      throw new LedgerMismatch(`slot ${slot}: the block is not the one recorded${differences.join("")}`, end);
    this.transactions += transactions;
    if (transactions > 0) this.slots++;
    this.options.onBlock?.(block, bank);
  }

  /**
   * Schedules the first transactions of a block that follows directly, so that the workers check their signatures while
   * this thread hashes the state. None of them can run before the event loop turns.
   */
  private startNextBlock(): void {
    const { records } = this;
    const first = records.peek();
    if (first?.kind !== "slot" || first.slot !== this.fork.slot) return;
    void this.take(records.shift() as InputRecord);
    for (let taken = 1; taken < VERIFIED_EARLY && records.peek()?.kind === "transaction"; taken++)
      void this.take(records.shift() as InputRecord);
    this.block?.scheduler.startVerifying();
  }

  private explain(error: ReplayError, place: Place): unknown {
    if (error.reason === "RUNTIME_CLOSED") return error.cause;
    const wasUnchecked = error.reason === "SIGNATURE_FAILURE" && this.header.sigverify === false;
    const hint = wasUnchecked
      ? "\nThe header says that the ledger was produced without signature checks. To accept that, add --no-sigverify."
      : "";
    return new LedgerMismatch(error.message + hint, place, error);
  }

  private unclosed({ scheduler }: OpenBlock, evidence: string, place: Place): Error {
    const problem = `slot ${scheduler.context.slot} has no block end`;
    return this.isProduced
      ? new LedgerMismatch(`${problem}: ${evidence}`, place)
      : notProduced(problem, place);
  }

  private misplaced(problem: string, place: Place): Error {
    return this.isProduced ? new LedgerMismatch(problem, place) : notProduced(problem, place);
  }
}

/**
 * Replays a produced ledger, and verifies each block against its block end. The caller closes `feed`.
 *
 * @throws LedgerMismatch if it does not verify; InputError if it is unreadable, or was never produced
 */
export async function replayLedger(feed: Feed, options: LedgerReplayOptions = {}): Promise<ReplayedLedger> {
  const { signal } = options;
  const header = await feed.peek();
  if (header?.kind !== "header" || header.line === 0)
    throw notProduced("it has no header", { file: header?.file ?? "the input", line: 0 });
  const bank = Bank.create({ ...header, rules: header.rules ?? UNNAMED_RULES });
  // Nothing else needs these workers, so they are kept however slow the input is.
  const pool = new ReplayWorkerPool({ ...options, idleMs: Infinity, abandonedMs: Infinity });
  const replay = new LedgerReplay(pool, new BankFork(bank), header, new RecordQueue(feed.rest()), options);
  const stop = (): void => void pool.close();
  if (!options.loadStart) pool.release(pool.create());
  signal?.addEventListener("abort", stop);
  try {
    await options.loadStart?.(bank);
    await feed.loadStart(bank);
    await replay.run();
  } finally {
    signal?.removeEventListener("abort", stop);
    await pool.close();
    signal?.throwIfAborted();
  }
  return { bank, header, transactions: replay.transactions, slots: replay.slots };
}
