import { Address, decodeBase58, Reason } from "#bindings";
import type { Ticket } from "./pending-transactions.js";

/** Brings accounts into the bank from elsewhere when they are first used. */
export interface AccountLoader {
  /** Whether the transaction is known to need nothing more. */
  hasAccountsOf(transaction: Uint8Array): boolean;
  /** Resolves with 0, or with the `Reason` why the transaction's lookup tables do not name its accounts. */
  loadAccountsOf(transaction: Uint8Array): Promise<number>;
  load(addresses: readonly string[]): Promise<void>;
}

/** One transaction, or a bundle, which has no `tpuFlags`. */
interface Submission {
  members: readonly Uint8Array[];
  tickets: readonly Ticket[];
  tpuFlags?: number;
  source?: Uint8Array;
}

interface HeldOptions {
  /** Keep the order of submission. Otherwise a transaction that needs nothing passes those that wait. */
  inOrder: boolean;
  /** Returns a promise if the submission has to wait for room. */
  accept(submission: Submission): Promise<void> | undefined;
  refuse(bytes: Uint8Array, reason: number, ticket: Ticket): void;
  /** Resolves once all that has been accepted has its outcome. */
  drain(): Promise<void>;
  onError(error: unknown): void;
}

/** A producer waits beyond this many, which is also how far loading runs ahead of execution. */
const MAX_HELD = 8192;

const LOOKUP_TABLE_PROGRAM = Buffer.from(decodeBase58(Address.LOOKUP_TABLE_PROGRAM));

const namesLookupTableProgram = ({ buffer, byteOffset, length }: Uint8Array): boolean =>
  Buffer.from(buffer, byteOffset, length).includes(LOOKUP_TABLE_PROGRAM);

/** Submissions that wait in front of the engine until their accounts are loaded. */
export class HeldTransactions {
  /** Each with a promise of its release. */
  private readonly held = new Map<Submission, Promise<void>>();
  private last: Promise<void> = Promise.resolve();
  private room: Promise<void> | undefined = undefined;
  /** A transaction that may still be pending can create or extend a lookup table. */
  private tablesMayChange = false;

  constructor(
    readonly loader: AccountLoader,
    private readonly options: HeldOptions,
  ) {}

  get count(): number {
    return this.held.size;
  }

  /** Copies what it holds. Returns a promise, which a producer should await, if there is no room for more. */
  submit(given: Submission): Promise<void> | undefined {
    const { held, options } = this;
    const mayPass = !options.inOrder || held.size === 0;
    if (mayPass && given.members.every((member) => this.loader.hasAccountsOf(member)))
      return this.accept(given);
    const submission = { ...given, members: given.members.map((bytes) => new Uint8Array(bytes)) };
    const loaded = this.load(submission);
    this.last = options.inOrder
      ? this.last.then(async () => this.release(submission, await this.retry(submission, await loaded)))
      : loaded.then((reason) => this.release(submission, reason));
    held.set(submission, this.last);
    if (held.size < MAX_HELD) return undefined;
    // Half of them, so that the producer then adds enough for full batches.
    this.room ??= [...held.values()][MAX_HELD / 2].then(() => (this.room = undefined));
    return this.room;
  }

  /** Resolves once those that are held now have been accepted or refused. */
  async released(): Promise<void> {
    await Promise.all(this.held.values());
  }

  refuseAll(reason: number): void {
    for (const submission of this.held.keys()) void this.release(submission, reason);
  }

  private async load(submission: Submission): Promise<number> {
    try {
      const reasons = await Promise.all(submission.members.map((bytes) => this.loader.loadAccountsOf(bytes)));
      return reasons.find((reason) => reason !== Reason.NONE) ?? Reason.NONE;
    } catch (error) {
      if (this.held.has(submission)) this.options.onError(error);
      return Reason.ACCOUNT_FETCH_FAILED;
    }
  }

  /** Lookups are read again in their turn, since an earlier transaction may create or extend the table. */
  private async retry(submission: Submission, reason: number): Promise<number> {
    if (reason === Reason.NONE || reason === Reason.ACCOUNT_FETCH_FAILED) return reason;
    if (this.tablesMayChange) await this.options.drain();
    this.tablesMayChange = false;
    return this.load(submission);
  }

  private async release(submission: Submission, reason: number): Promise<void> {
    const { members, tickets } = submission;
    if (!this.held.delete(submission) || tickets[0].signal?.aborted) return;
    if (reason === Reason.NONE) return this.accept(submission);
    for (const [member, bytes] of members.entries()) this.options.refuse(bytes, reason, tickets[member]);
  }

  private accept(submission: Submission): Promise<void> | undefined {
    this.tablesMayChange ||= submission.members.some(namesLookupTableProgram);
    return this.options.accept(submission);
  }
}
