import { type Account, encodeBase58, TransactionView } from "#bindings";
import {
  formatAccount,
  formatArrival,
  formatHeader,
  formatSlot,
  formatTransaction,
  LogFile,
  MAX_AT_MS,
  OutputFile,
  type Warn,
} from "#ledger";
import { type Bank, MAX_BLOCKHASH_AGE, slotBlockhash } from "#worker";
import type { Engine } from "../engine/engine.js";
import type { Observer } from "../results/observer.js";

const FLUSH_MS = 100;
const FLUSH_LENGTH = 2 ** 20;
const ALPHANUMERIC = /^\{"transaction":"[a-z0-9]*"/i;

/** The header of a ledger that starts in the bank's open slot, and whose blocks get the hashes that the bank's will. */
function headerAt(bank: Bank): string {
  const { genesis, slot } = bank;
  const blockhashes: string[] = [];
  // Later hashes follow from the last that is listed, or from there being none.
  if (genesis.blockhashes.length > 0) {
    for (let ended = Math.max(genesis.slot, slot - MAX_BLOCKHASH_AGE - 1); ended < slot; ended++)
      blockhashes.push(slotBlockhash(genesis, ended));
  }
  const isRecent = slot - genesis.slot <= genesis.maxBlockhashAge;
  blockhashes.push(...genesis.blockhashes.slice(isRecent ? 0 : -1));
  return formatHeader({
    ...genesis,
    slot,
    blockhashes,
    rules: undefined,
    wallClock: false,
    unixTime: Math.max(0, Number(bank.time().timeOf(slot))),
  });
}

/**
 * Writes every transaction that reaches an engine, with its time, as a ledger that starts from the engine's state.
 * Lines are appended as they come, so a crash loses only the last moment.
 */
export class Recorder implements Observer {
  /** What stopped the recording. The server goes on. */
  failure: Error | undefined = undefined;
  private readonly start: OutputFile;
  private file: LogFile | undefined = undefined;
  private lines = "";
  private timer: NodeJS.Timeout | undefined = undefined;
  private slot: number;
  private startMs = Number.NaN;
  private readonly view = new TransactionView();

  /** The engine must be paused. The file appears only on `begin`. */
  constructor(
    private readonly path: string,
    private readonly engine: Engine,
    private readonly options: { isInstant: boolean; warn: Warn },
  ) {
    const { bank } = engine;
    this.slot = bank.slot;
    this.start = new OutputFile(path);
    this.start.write(headerAt(bank));
    for (const [address, account] of bank.accounts()) this.start.write(formatAccount(address, account));
  }

  /** Call it as the first slot starts. */
  begin(): void {
    this.start.commit();
    this.file = new LogFile(this.path);
    this.startMs = performance.now();
  }

  readonly arrival = (bytes: Uint8Array): void => {
    // With a clock, a time falls in the slot that it did here, however late the timers were.
    const elapsedMs = this.options.isInstant ? performance.now() - this.startMs : this.engine.clockMs;
    const atMs = Math.min(elapsedMs || 0, MAX_AT_MS);
    const line = formatTransaction(bytes, 0, bytes.length, atMs);
    // A reader guesses the encoding of such text by whether it is a transaction.
    const isAmbiguous = ALPHANUMERIC.test(line) && this.view.parse(bytes) !== 0;
    this.write(
      isAmbiguous
        ? `{"transaction":"${encodeBase58(bytes)}","encoding":"base58"${formatArrival(atMs)}}\n`
        : line,
    );
  };

  account(address: string, account: Account): void {
    this.write(formatAccount(address, account));
  }

  close(): void {
    this.flush();
    this.start.discard();
    this.file?.close();
  }

  /** Slots are named, since a blockhash is valid only once its slot has ended. */
  private write(line: string): void {
    if (this.failure) return;
    const { slot } = this.engine.bank;
    if (slot > this.slot) this.lines += formatSlot(slot);
    this.slot = slot;
    this.lines += line;
    if (this.lines.length >= FLUSH_LENGTH) this.flush();
    else this.timer ??= setTimeout(() => this.flush(), FLUSH_MS);
  }

  private flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.file === undefined || this.lines === "") return;
    try {
      this.file.append(this.lines);
    } catch (error) {
      this.failure = error as Error;
      this.options.warn(`--record has stopped: ${this.failure.message}`);
    }
    this.lines = "";
  }
}
